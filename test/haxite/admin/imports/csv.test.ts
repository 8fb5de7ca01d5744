import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { offeredEncodings } from '../../../../server/haxite/admin/database/csv/encodings.js';
import { confirm, formOf, textOf, upload } from '../pages.js';
import { Country, Item, Maker, Person, Vault } from './models.js';
import { onEachDatabase } from './site.js';

/** One column, with each cell in quotes. */
const column = (name: string, cells: string[], delimiter = ',') =>
  [`name${delimiter}${name}`, ...cells.map((cell) => `a${delimiter}"${cell}"`)].join('\n');
const values = (name: string, list: unknown[]) => list.map((value) => ({ [name]: value }));
const times = (...list: string[]) =>
  values(
    'checked',
    list.map((time) => new Date(time)),
  );

// What the file has; the file; the rows that it gives; the preview's note, or none; the options.
const read: [string, string | Buffer, object[], string?, object?][] = [
  [
    'nothing odd',
    'name,quantity,price\na,1,1.50\nb,2,2\nc,3,3.50',
    values('price', ['1.50', '2.00', '3.50']),
  ],
  [
    'inch marks',
    'name,notes\n5" nail,"Big" lamp\n"a ""b""",""',
    [
      { name: '5" nail', notes: '"Big" lamp' },
      { name: 'a "b"', notes: '' },
    ],
  ],
  ['spaces before quotes', 'name, notes, code\na, " b", ""', [{ notes: ' b', code: '' }]],
  ['a backslash at the end of a cell', 'name,notes\n"C:\\","a\nb"', [{ name: 'C:\\', notes: 'a\nb' }]],
  [
    'two stray quotes',
    'name,notes,quantity\nLamp,"big,1\nShelf,plain,2\nPot,12",3',
    [{ quantity: 3 }],
    'row 2 has several lines that look like rows',
  ],
  [
    'text as a formula',
    'name,code,quantity\nLamp,"=""00123""",="7"\nb,\'="1",',
    [{ code: '00123', quantity: 7 }, { code: '="1"' }],
  ],
  [
    'an exponent in text',
    'name,code\nLamp,4.00638E+12',
    [{ code: '4.00638E+12' }],
    'Row 2 has “4.00638E+12” in “Code”. A spreadsheet may have dropped digits',
  ],
  [
    'an exponent of a narrow column',
    'name;quantity\na;1,23E+08',
    [{ quantity: 123_000_000 }],
    'may have dropped digits',
  ],
  [
    'fifteen digits and zeros',
    'name,serial\na,4111111111111110',
    [{ serial: 4111111111111110n }],
    'may have dropped digits',
  ],
  ['an exponent with every digit', 'name,serial\na,4.006381333931E+12', [{ serial: 4006381333931n }]],
  [
    'a repeated header',
    'name,notes\nLamp,x\nname,notes\nShelf,y\n\uFEFFName,Notes\n',
    values('name', ['Lamp', 'Shelf']),
    'repeat the header, such as row 3, are left out',
  ],
  [
    'a repeated header of one word',
    'name\nLamp\nname',
    values('name', ['Lamp', 'name']),
    'Row 3 repeats the header',
  ],
  [
    'a total',
    'name,quantity,price\nLamp,1,2.00\nShelf,2,3.00\nTotal,3,5.00',
    values('quantity', [1, 2, 3]),
    'Row 4 looks like a total',
  ],
  ['a subtotal', 'notes,name\n,Sous-total :\nx,Total Recall', [{}, {}], 'Row 2 looks like a total'],
  [
    'an empty required text',
    'name,quantity\n,1',
    [{ name: '' }],
    '“Name” is required. Where it is empty, as in row 2',
  ],
  [
    'an error in a text',
    'name,notes\na,#N/A',
    [{ notes: '#N/A' }],
    'Row 2 has “#N/A” in “Notes”, which looks like',
  ],
  [
    'full-width signs',
    'name,price,released,maker,status\nＡ,１２．５,２０２５／３／１４,Ａｃｍｅ,ｌｉｖｅ',
    [{ name: 'Ａ', price: '12.50', released: '2025-03-14', makerId: 1, status: 'live' }],
  ],
  [
    'a dash for no cents',
    column('price', ['1.234,-', 'kr.12'], ';'),
    values('price', ['1234.00', '12.00']),
    'decimal comma',
  ],
  ['Korean', iconv.encode('name\n램프', 'cp949'), [{ name: '램프' }], '', { encoding: 'euc-kr' }],
  ['Arabic', iconv.encode('name\nمصباح', 'cp1256'), [{ name: 'مصباح' }], '', { encoding: 'windows-1256' }],
  [
    'an encoding by another name',
    iconv.encode('name\nλάμπα', 'cp737'),
    [{ name: 'λάμπα' }],
    '',
    { encoding: 'cp737' },
  ],
  ['Japanese in seven bits', 'name\n\x1B$BF|K\\\x1B(B', [{ name: '日本' }]],
  [
    'an unknown code page',
    iconv.encode('name\nمصباح', 'cp1256'),
    [{}],
    'choose another encoding, or save the file as UTF-8',
  ],
  [
    'labels of another language',
    'Titre;Texte;Auteur\nBonjour;Du contenu;1',
    [{ name: 'Bonjour', notes: 'Du contenu', makerId: 1 }],
  ],
  ['a maker by name', 'name,maker\nLamp,Acme\nb, ACME \nc,1\nd,', values('makerId', [1, 1, 1, null])],
  [
    'thousands commas',
    column('quantity', ['1,500', '950', '12,000']),
    values('quantity', [1500, 950, 12_000]),
    '“1,500” was read as 1500',
  ],
  ['thousands commas in a price', column('price', ['1,234']), [{ price: '1234.00' }], 'was read as 1234'],
  [
    'thousands points that no integer has',
    column('quantity', ['1.500'], ';'),
    [{ quantity: 1500 }],
    'was read as 1500',
  ],
  [
    'thousands points, once asked',
    column('quantity', ['1.000', '950']),
    values('quantity', [1000, 950]),
    'decimal comma',
    { numbers: 'comma' },
  ],
  ['three decimals that the field takes', column('weight', ['1.234']), [{ weight: 1.234 }]],
  ['three decimals beside two', column('price', ['1.200', '3.50']), values('price', ['1.20', '3.50'])],
  [
    'dollars',
    'name,price\nLamp,$19.99\nShelf,"$1,234.50"\nc,3',
    values('price', ['19.99', '1234.50', '3.00']),
    'the currency $ is left out',
  ],
  [
    'euros',
    column('price', ['1 234,50\u00A0€', '-3 €', '€ 2,5'], ';'),
    values('price', ['1234.50', '-3.00', '2.50']),
    'currency €',
  ],
  [
    'a currency code',
    column('price', ['CHF 1’234.50', '2 CHF']),
    values('price', ['1234.50', '2.00']),
    'currency CHF',
  ],
  [
    'accounting negatives',
    'name,price\nRefund,(19.99)\nCredit,19.99-',
    values('price', ['-19.99', '-19.99']),
    '“(19.99)” were read as negative',
  ],
  [
    'negative amounts',
    column('price', ['($1,000.5)', ' $(2) ', '-$3', '$-.5']),
    values('price', ['-1000.50', '-2.00', '-3.00', '-0.50']),
    'negative',
  ],
  [
    'years of two digits',
    'name,released,checked\nLamp,3/14/25,3/14/25 9:30\nShelf,14-Mar-50,',
    [{ released: '2025-03-14', checked: new Date('2025-03-14T09:30Z') }, { released: '1950-03-14' }],
    'from 1950 to 2049',
    { century: '1950' },
  ],
  ['a dotted date', 'name;released\nLamp;01.02.2025', [{ released: '2025-02-01' }], 'with the day first'],
  [
    'dotted dates with the month first',
    column('released', ['01.02.2025', '12.31.2025']),
    values('released', ['2025-01-02', '2025-12-31']),
    'month first',
  ],
  [
    'dates in words',
    column('released', [
      '1er mars 2025',
      'Saturday, March 1st, 2025',
      '1. März 2025',
      '1 de marzo de 2025',
      '20250301',
      '2025年3月1日',
    ]),
    values('released', Array(6).fill('2025-03-01')),
  ],
  [
    'times in words',
    column('checked', [
      '14/03/2025 14h30',
      '14 mars 2025 à 9 h',
      'March 14, 2025 at 2pm',
      '2025-03-14 14:30 GMT+1',
      '2025-03-14 14:30:05 -0330',
    ]),
    times(
      '2025-03-14T14:30Z',
      '2025-03-14T09:00Z',
      '2025-03-14T14:00Z',
      '2025-03-14T13:30Z',
      '2025-03-14T18:00:05Z',
    ),
    'day first',
  ],
];

// What the file has; the file; what the refusal says; the options.
const refused: [string, string, string, object?][] = [
  [
    'a stray quote',
    'name,notes,quantity\nLamp,"big,1\nShelf,plain,2\nPot,"small",3\nCup,ok,4',
    'quotation mark in row 2 is never closed',
  ],
  ['a stray quote after a long cell', 'name;notes\r\na;"b\r\nc"\r\n"d;e\r\n"f";g', 'row 3 is never closed'],
  ['backslashes', 'name,notes\nLamp,"say \\"hi\\" now"', 'Row 2 has a backslash before a quotation mark'],
  ['a backslash before the last quote', 'name,notes\nLamp,"5\\""\nb,"c"', 'Row 2 has a backslash'],
  [
    'a header in another order',
    'name,notes\na,b\nnotes,name\nc,d',
    'Row 3 repeats the header with its columns in another order',
  ],
  [
    'thousands points',
    'name,quantity,price\nNails,1.000,1.200\nScrews,950,950\nWashers,12.000,12.500',
    '2 Quantity “1.000” is ambiguous: it could be 1 or 1000. Choose a form under “Numbers”. 2 Price “1.200” is ambiguous',
  ],
  ['three decimals after a comma', column('price', ['1,234'], ';'), '2 Price “1,234” is ambiguous'],
  [
    'an exponent in a whole number',
    'name,serial\nLamp,1.23457E+15',
    '2 Serial A spreadsheet has dropped digits of “1.23457E+15”',
  ],
  ['two currencies', column('price', ['$1', '2', '£3']), '4 Price “£3” is in another currency'],
  ['an error in a number', column('price', ['#DIV/0!']), '2 Price The cell holds the error #DIV/0!'],
  ['a power', column('price', ['10²']), '“10²” is not a number'],
  ['the number of a day', column('released', ['45730']), '“45730” is a number, not a date'],
  ['no column for a required field', 'notes\na', 'The file has no column “Name”'],
  ['a unit', column('price', ['3 kg']), '“3 kg” is not a number'],
  ['a percentage', column('price', ['15%']), '“15%” is not a number'],
  ['two signs', column('price', ['(-3)']), '“(-3)” is not a number'],
  ['a credit', column('price', ['3.50 CR']), 'The sign of “3.50 CR”'],
  [
    'a number against the choice',
    column('price', ['3.5']),
    'in the form that is chosen',
    { numbers: 'comma' },
  ],
  [
    'a year of two digits',
    column('released', ['14-Mar-25']),
    '2 Released The century of “14-Mar-25” is not known',
  ],
  ['a time in a date', column('released', ['2025-03-14 09:30']), 'it has a time of day'],
  [
    'a zone by name',
    column('checked', ['2025-03-14 14:30 CET']),
    '2 Checked The time zone in “2025-03-14 14:30 CET”',
  ],
  ['no such day', column('released', ['31/02/2025']), 'is not a day of the calendar'],
  ['no such time', column('checked', ['2025-03-14 25:00']), 'The time of day in'],
  [
    'a date against the choice',
    column('released', ['14/03/2025']),
    'in the order that is chosen',
    { dates: 'monthFirst' },
  ],
  ['an unknown maker', 'name,maker\nLamp,Acne', '2 Maker No row of “Makers” has the name or the key “Acne”'],
  ['an unknown encoding', 'name\na', 'The encoding “base64” is not known', { encoding: 'base64' }],
  ['a value under no header', 'name,,notes\na,b,c', 'a value in column 2, which has no header'],
];

onEachDatabase((the) => {
  for (const [what, file, rows, note, options] of read) {
    test(`reads a file with ${what}`, async () => {
      const notes = await the.import(file, options);
      expect(await Item.orderBy('id')).toMatchObject(rows);
      expect(notes).toEqual(note ? expect.stringContaining(note) : '');
    });
  }

  for (const [what, file, message, options] of refused) {
    test(`refuses a file with ${what}`, async () => {
      const page = await the.preview(file, options);
      expect([textOf(page), page.status]).toEqual([expect.stringContaining(message), 422]);
    });
  }

  test('reads every encoding that it offers', async () => {
    expect(textOf(await the.admin.get('/db/items/import'))).toContain(offeredEncodings.join(' '));
    for (const encoding of offeredEncodings.filter((name) => name !== 'iso-2022-jp'))
      expect(
        (await the.preview(Buffer.from('name\n\xE0\xE1', 'latin1'), { encoding })).status,
        encoding,
      ).toBe(200);
  });

  test('takes the century without a second upload', async () => {
    const form = formOf(await the.preview(column('released', ['3/14/25'])));
    await confirm(
      the.admin,
      'items',
      await upload(the.admin, '/db/items/import', { ...form, century: '1900' }),
    );
    expect(await Item.all()).toMatchObject([{ released: '1925-03-14' }]);
  });

  test('does not replace a stored code with what a spreadsheet made of it', async () => {
    const item = await Item.create({ name: 'Lamp', code: '4006381333931' });
    expect(textOf(await the.preview(`id,code\n${item.id},4.00638E+12`))).toContain(
      '2 Code A spreadsheet has dropped digits',
    );
    await item.update({ code: '00123' });
    expect(textOf(await the.preview(`id,code\n${item.id},123`))).toContain('Row 2 changes “00123” to “123”');
  });

  test('finds a related row by a unique text, and refuses a name that several rows have', async () => {
    const other = await Maker.create({ name: 'acme', code: 'AC' });
    await Maker.create({ name: '1' });
    const page = textOf(await the.preview('name,maker\na,Acme\nb,1'));
    expect(page).toMatch(/2 Maker “Acme” names more than one row.* 3 Maker “1” names more than one row/);
    await the.import('name,maker\na,AC\nb,#1');
    await the.import('name,maker\nc,1');
    expect(await Item.orderBy('id')).toMatchObject(values('makerId', [other.id, 1, 1]));
  });

  test('finds rows of the same file by name, and prefers a text key to a name', async () => {
    await Country.insertMany([
      { code: 'FR', name: 'France' },
      { code: 'XX', name: 'FR' },
    ]);
    const chain = Array.from({ length: 30 }, (_, n) => `C,${n + 1},C ${n},`);
    await the.import(
      ['firstName,lastName,boss,country', 'A,a,B b,France', 'B,b,,FR', 'C,0,A a,', ...chain].join('\n'),
      {},
      'people',
    );
    const people = await Person.with('boss').orderBy('firstName').limit(2);
    expect(people).toMatchObject([
      { boss: { firstName: 'B' }, countryId: 'FR' },
      { bossId: null, countryId: 'FR' },
    ]);
    expect(await Person.count()).toBe(33);
  });

  test('takes a key of a later row for that row, and not for an earlier row’s name', async () => {
    await the.import('code,name,within\nA,B,\nC,c,B\nB,b,\nD,dee,\nE,e,dee', {}, 'countries');
    expect((await Country.orderBy('code')).map(({ withinId }) => withinId)).toEqual([
      null,
      null,
      'B',
      null,
      'D',
    ]);
  });

  test('does not look up names in a table above the user’s level', async () => {
    await Vault.create({ name: 'Gold' });
    const page = await the.preview('firstName,lastName,vault\na,b,Gold', {}, 'people');
    expect(textOf(page)).toContain('“Gold” is not a key. This column takes the key of a row of “Vaults”');
  });

  test('a confirmation does not follow a name to another row', async () => {
    const first = await Maker.create({ name: 'Bolt' });
    const page = await the.preview('name,maker\na,Bolt');
    await first.update({ name: 'Nut' });
    await Maker.create({ name: 'Bolt' });
    expect([(await confirm(the.admin, 'items', page)).status, await Item.count()]).toEqual([409, 0]);
  });
});
