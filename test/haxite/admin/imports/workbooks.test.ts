import { expect, test } from 'vitest';
import { textOf } from '../pages.js';
import { Item } from './models.js';
import { onEachDatabase } from './site.js';
import { sheet, styled, workbook } from './workbook.js';

const book = (rows: Parameters<typeof sheet>[0], options = {}) => workbook({ Items: sheet(rows) }, options);

/** Sets the unpacked size that the archive's directory gives for its last file. */
function claiming(bytes: Buffer, size: number) {
  bytes.writeUInt32LE(size, bytes.lastIndexOf('PK\x01\x02') + 24);
  return bytes;
}

onEachDatabase((the) => {
  test('reads a workbook’s text, numbers, dates, booleans and results', async () => {
    const strings =
      '<si><r><t>Caf</t></r><r><t>é &amp; </t></r><rPh><t>カ</t></rPh></si><si><t>a_x000D_\nb</t></si>';
    const notes = await the.import(
      book(
        [
          [
            'Name',
            'Notes',
            'Quantity',
            'Price',
            'Active',
            'Released',
            'Checked',
            'Maker',
            'Code',
            'Serial',
            'Weight',
          ],
          [
            '<c t="s"><v>0</v></c>',
            '<c t="s"><v>1</v></c>',
            '<c><f>1+2</f><v>3</v></c>',
            styled('money', 0.1 + 0.2),
            '<c t="b"><v>1</v></c>',
            styled('date', 45730),
            styled('dateTime', 45730.39583333333),
            'Acme',
            styled('postcode', 123),
            4006381333931,
            1.234,
          ],
          [
            7,
            styled('time', 0.5),
            '1 500',
            '19,99',
            0,
            '14/03/2025',
            '<c t="d"><v>2025-03-14T09:30:00</v></c>',
            1,
            '<c t="str"><f>""</f><v></v></c>',
          ],
          '<row r="9"><c r="A9" t="inlineStr"><is><t>Sparse</t></is></c><c r="K9"><v>1E-7</v></c><c r="XFD9" s="1"/></row>',
        ],
        { strings },
      ),
    );
    const [released, checked] = ['2025-03-14', new Date('2025-03-14T09:30Z')];
    expect(await Item.orderBy('id')).toMatchObject([
      {
        name: 'Café & ',
        notes: 'a\r\nb',
        quantity: 3,
        price: '0.30',
        active: true,
        released,
        checked,
        makerId: 1,
        code: '00123',
        serial: 4006381333931n,
        weight: 1.234,
      },
      {
        name: '7',
        notes: '12:00:00',
        quantity: 1500,
        price: '19.99',
        active: false,
        released,
        checked,
        makerId: 1,
        code: null,
      },
      { name: 'Sparse', notes: null, weight: 1e-7 },
    ]);
    expect(notes).toBe('Dates were read with the day first.\nNumbers were read with a decimal comma.');
  });

  test('reads dates from 1904 and from early 1900, and tags with a prefix', async () => {
    const dated = (day: number) =>
      sheet([
        ['name', 'released'],
        ['a', styled('date', day)],
      ]);
    await the.import(workbook({ a: dated(44268) }, { properties: 'date1904="1"' }));
    await the.import(workbook({ a: dated(1).replace(/<(\/?)/g, '<$1x:') }));
    expect(await Item.orderBy('id')).toMatchObject([{ released: '2025-03-14' }, { released: '1900-01-01' }]);
  });

  test('takes the visible sheet that fits best, and says what a reader of it would not expect', async () => {
    const hiddenRow = '<row hidden="1"><c t="inlineStr"><is><t>Desk</t></is></c></row>';
    const sheets = {
      Old: sheet([['name', 'notes', 'code'], ['old']]),
      Cover: sheet([['Name'], ['Price list']]),
      Stock: sheet(
        [['name', 'notes'], ['Lamp', 'x'], hiddenRow],
        '<mergeCells><mergeCell ref="B2:B3"/></mergeCells>',
      ),
    };
    const notes = await the.import(workbook(sheets, { hidden: 'Old' }));
    expect(notes).toMatch(/Only “Stock” was read.*Hidden rows, such as row 3.*merged cells, as in row 2/s);
    expect(await Item.orderBy('id')).toMatchObject([{ name: 'Lamp' }, { name: 'Desk' }]);
  });

  test('names each cell that holds no value to trust', async () => {
    const page = await the.preview(
      book([
        ['name', 'notes', 'quantity', 'released', 'code'],
        ['a', '<c t="e"><v>#N/A</v></c>', '<c><f>1+2</f><v/></c>', 45730, 4.11111111111111e15],
        ['b', null, styled('date', 45730)],
      ]),
    );
    for (const error of [
      '2 Notes The cell holds the error #N/A',
      '2 Quantity The cell’s formula has no stored result',
      '2 Released “45730” is a number, not a date',
      '2 Code A spreadsheet has dropped digits',
      '3 Quantity “2025-03-14” is not a number',
    ])
      expect(textOf(page)).toContain(error);
  });

  const small = () => book([['name'], ['a'.repeat(100)]]);
  const shared = '<row><c t="s"><v>0</v></c></row>';
  const wide = '<row><c r="ALL1"><v>1</v></c></row>';
  if (the.name === 'sqlite')
    test.each([
      ['unpacks past the limit', 'larger than 150 MB once unpacked', () => claiming(small(), 150_000_000)],
      ['unpacks to more than it says', 'cannot be read', () => claiming(small(), 50)],
      ['is cut short', 'cannot be read', () => small().subarray(0, 900)],
      ['has broken XML', 'cannot be read', () => workbook({ a: sheet([['name'], ['a']]).slice(0, -5) })],
      [
        'nests without end',
        'cannot be read',
        () => book([['name'], ['a'], '<a>'.repeat(200) + '</a>'.repeat(200)]),
      ],
      ['is padded', 'cannot be read', () => book([['name'], ['a'], ' '.repeat(3e6)])],
      ['is of the older format', 'cannot be read', () => Buffer.from('d0cf11e0a1b11ae1', 'hex')],
      [
        'has too many rows',
        'more than 100,000 rows',
        () => book([['name'], '<row><c><v>1</v></c></row>'.repeat(100_001)]),
      ],
      [
        'has too many columns',
        'more than 1,000 columns',
        () => book([['name'], '<row><c r="XFD2"><v>1</v></c></row>']),
      ],
      ['has too many cells', 'more than 3,000,000 cells', () => book([['name'], wide.repeat(3001)])],
      [
        'repeats a long text',
        'larger than 30 MB',
        () => book([['name'], shared.repeat(1001)], { strings: `<si><t>${'a'.repeat(30_000)}</t></si>` }),
      ],
    ])('refuses a workbook that %s', async (_, message, file) => {
      const page = await the.preview(file());
      expect(textOf(page)).toContain(message);
      expect([413, 422]).toContain(page.status);
    });
});
