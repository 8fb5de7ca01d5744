import iconv from 'iconv-lite';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { Item } from './models.js';
import { confirm, formOf, importCsv, preview, textOf, upload } from './pages.js';
import { reset, workshop } from './site.js';

const start = workshop();
let app, admin;
beforeAll(async () => void (app = await start()));
beforeEach(async () => void (admin = await reset(app)));
afterAll(() => app.close());

const plain = 'name,price,made,onSale\nCafé €,1234.5,2024-03-25,true\nThé,-0.25,2024-01-02,false\n';
const french =
  'NAME;Price;Made;On sale\r\nCafé €;1 234,50;25/03/2024;VRAI\r\n;;;\r\n\r\nThé;-0,25;02/01/2024;FAUX\r\n';

test.each(
  Object.entries({
    'a byte-order mark': `\uFEFF${plain}`,
    'UTF-16 with tabs': iconv.encode(plain.replaceAll(',', '\t'), 'utf16le', { addBOM: true }),
    'UTF-16, big-endian, unmarked': iconv.encode(plain, 'utf16be'),
    'Windows-1252, semicolons, decimal commas, empty rows and other cases': iconv.encode(french, 'win1252'),
    'a sep= line': `sep=;\r\n${french}`,
    'a title above the header': `Price list,,,\n\n${plain}`,
    'a space after each comma': plain.replaceAll(',', ', ').replace(/^(.+?), (.+?),/gm, '$2, $1,'),
    exponents: plain.replace('1234.5', '1.2345E+03').replace('-0.25', '-2.5E-01'),
    'old Mac line ends': plain.replaceAll('\n', '\r'),
    'empty columns at the end': plain.replaceAll('\n', ',,\n'),
    'quotes on every cell': plain.replace(/[^,\n]+/g, '"$&"'),
    'American forms':
      'name,price,made,on_sale\nCafé €,"1,234.50",3/25/2024,Yes\nThé,-.25,1/2/2024 12:00 AM,No',
    'months by name': 'name,price,made,onSale\nCafé €,1234.5,"Mar 25, 2024",1\nThé,−0.25,2 janv. 2024,0',
  }),
)('reads a file with %s', async (_, file) => {
  await importCsv(admin, 'items', file);
  expect(await Item.orderBy('id')).toMatchObject([
    { name: 'Café €', price: '1234.500', made: '2024-03-25', onSale: true },
    { name: 'Thé', price: '-0.250', made: '2024-01-02', onSale: false },
  ]);
});

test('says where a date or a number is ambiguous, and takes the answer without a second upload', async () => {
  const page = await preview(admin, 'items', 'name;seen;price\na;01/02/2024 14:30;1.234');
  expect(textOf(page)).toContain(
    '2 Seen “01/02/2024 14:30” is ambiguous: it could be 2024-02-01 or 2024-01-02',
  );
  expect(textOf(page)).toContain('2 Price “1.234” is ambiguous: it could be 1.234 or 1234');
  const settled = await upload(admin, '/db/items/import', {
    ...formOf(page),
    dates: 'dayFirst',
    numbers: 'comma',
  });
  await confirm(admin, 'items', settled);
  expect(await Item.all()).toMatchObject([{ seen: new Date('2024-02-01T14:30Z'), price: '1234.000' }]);
});

test('says which columns and rows it leaves out', async () => {
  const page = await preview(admin, 'items', 'Price list\ncolour,name\nred,Lamp');
  expect(textOf(page)).toMatch(/left out: colour\. What stands above the header, in row 2/);
  await confirm(admin, 'items', page);
  expect(await Item.all()).toMatchObject([{ name: 'Lamp' }]);
});

test('says which code page it assumed, and takes another', async () => {
  const file = iconv.encode('name\nŁódź', 'windows-1250');
  expect(textOf(await preview(admin, 'items', file))).toContain('was read as windows-1252');
  await importCsv(admin, 'items', file, { encoding: 'windows-1250' });
  expect(await Item.all()).toMatchObject([{ name: 'Łódź' }]);
});

test.each(
  [
    ['', 'no rows'],
    ['name\n', 'no rows'],
    ['a,b\n1,2', 'No header was found'],

    ['name,Name\na,b', '“Name” is there twice'],
    ['name\na\n"b\nc', 'in row 3 is never closed'],
    ['PK\x03\x04…', 'This is a workbook'],
    [Buffer.concat([Buffer.from('name\nCafé\n'), Buffer.of(0xff)]), 'Line 3 holds bytes'],
    ['name,made\na,13/01/2024\nb,01/13/2024\nc,01/02/2024', '4 Made “01/02/2024” is ambiguous'],
    ['name,made\na,01/02/24', 'with the whole year'],
    ['name,made\na,2024-01-01 10:00', 'is not a date'],
    ['name,serial\na,1.23457E+11', 'has dropped digits'],
    ['name,price\na,1,5', 'does not line up'],
    ['name\na\0b', 'no null or broken characters'],
    [`name\n${'a\n'.repeat(100_001)}`, 'more than 100,000 rows'],
    [`name${','.repeat(2000)}\na`, 'more than 1,000 columns'],
    ['x'.repeat(30_000_001), 'larger than 30 MB'],
  ].map(([file, message]) => [message, file]),
)('refuses a file, saying “%s”', async (message, file) => {
  const page = await preview(admin, 'items', file as string);
  expect(textOf(page)).toContain(message);
  expect([413, 422]).toContain(page.status);
});

test('refuses a secret column, and does not send the file back', async () => {
  const page = await preview(admin, 'items', 'name,token\na,hush');
  expect(textOf(page)).toContain('“token” is secret');
  expect(page.text).not.toMatch(/hush|name="packed"/);
  expect(textOf(await preview(admin, 'users', 'login,Password\na,hush'))).toContain('“Password” is secret');
});
