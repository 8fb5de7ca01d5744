import { expect, test } from 'vitest';
import { awkwardItems } from '../awkward.js';
import { Item, mailed, Part, Shelf, Word } from '../models.js';
import { confirm, importCsv, preview, textOf } from '../pages.js';

export function csv(the) {
  const exported = async (table: string, query = '') =>
    (await the.admin.get(`/db/${table}/export${query}`)).text;

  test('an export follows the list, and keeps formulas as text and negative numbers as numbers', async () => {
    await Word.insertMany(
      ['=1', '+1', '-1', '@a', '\tb', 'c;=2'].map((spelling, n) => ({ lang: 'en', spelling, uses: -n })),
    );
    await Word.create({ lang: 'fr', spelling: 'x' });
    expect((await exported('words', '?is.lang=en&sort=-uses')).split('\r\n')).toEqual([
      '\uFEFFlang,spelling,uses',
      "en,'=1,0",
      "en,'+1,-1",
      "en,'-1,-2",
      "en,'@a,-3",
      'en,"\'\tb",-4',
      'en,"c;=2",-5',
      '',
    ]);
  });

  test('an export of several batches has every row once', async () => {
    await Item.insertMany(Array.from({ length: 700 }, (_, n) => ({ name: 'x', stock: n % 3 || null })));
    const ids = (await exported('items', '?sort=-stock'))
      .trim()
      .split('\r\n')
      .slice(1)
      .map((line) => parseInt(line));
    expect(ids).toEqual((await Item.orderBy('stock', 'desc')).map(({ id }) => id));
  });

  test('an export imports back unchanged, over its rows or into an empty table', async () => {
    await Item.insertMany(awkwardItems as never);
    const [before, file] = [await Item.orderBy('id'), await exported('items')];
    expect(textOf(await preview(the.admin, 'items', file))).toContain('0 to add, 0 to change, 7 unchanged');
    await Item.all().delete();
    await importCsv(the.admin, 'items', file);
    expect(await Item.orderBy('id')).toEqual(before);
  });

  test('rows may refer to later ones, and new rows take no key that the file gives', async () => {
    const item = await Item.create({ name: 'Lamp' });
    const next = (await Part.create({ name: 'first', item })).id + 1;
    const rows = [
      ['', 'loose', ''],
      [next + 2, 'c', next + 1],
      [next + 1, 'b', next],
      [next, 'a', ''],
    ];
    await importCsv(
      the.admin,
      'parts',
      `id,name,within,item\n${rows.map((row) => `${row.join()},${item.id}`).join('\n')}`,
    );
    expect((await Part.orderBy('id')).map(({ name }) => name)).toEqual(['first', 'a', 'b', 'c', 'loose']);
  });

  test('errors are listed by row and column, and nothing is imported', async () => {
    const page = await preview(
      the.admin,
      'items',
      'name,stock,shelf,origin\nok,1,,\n\n,many,,\nb,1,99999,\nc,1,,forged\nd,1\n',
    );
    expect(page.status).toBe(422);
    for (const error of [
      '4 Name An item needs a name',
      '4 Stock “many” is not a number',
      '5 Shelf This refers to a record that does not exist',
      '6 Origin This cannot be changed',
      '7 This row does not line up',
    ])
      expect(textOf(page)).toContain(error);
    expect(textOf(await preview(the.admin, 'shelves', 'name\na\na'))).toMatch(
      /\d Name This is already taken/,
    );
    expect(textOf(await preview(the.admin, 'words', 'lang,spelling\nen,a\nen,a'))).toContain(
      '3 Lang Row 2 has the same key',
    );
    expect([await Item.count(), await Shelf.count(), await Word.count()]).toEqual([0, 0, 0]);
  });

  test('a preview saves nothing and runs no afterSave; its confirmation counts once', async () => {
    const { id } = await Item.create({ name: 'Lamp', stock: 1 });
    mailed.length = 0;
    const page = await preview(the.admin, 'items', `id,name,stock\n${id},Lamp,2\n,Desk,3`);
    expect(textOf(page)).toMatch(/1 to add, 1 to change.* 2 Change Lamp Stock 1 2/);
    expect([mailed, await Item.count()]).toEqual([[], 1]);
    expect((await confirm(the.admin, 'items', page)).status).toBe(303);
    expect(textOf(await the.admin.get(`/db/items/${id}`))).toContain('Changed by admin File import');

    const adding = await preview(the.admin, 'items', 'name\nChair');
    const twice = await Promise.all([1, 2].map(() => confirm(the.admin, 'items', adding)));
    expect(twice.map(({ status }) => status).sort((a, b) => a - b)).toEqual([303, 409]);
    expect([mailed, await Item.count()]).toEqual([['Lamp', 'Desk', 'Chair'], 3]);
  });

  test('a confirmation does not overwrite what changed after the preview', async () => {
    const item = await Item.create({ name: 'Lamp', stock: 1 });
    const page = await preview(the.admin, 'items', `id,stock\n${item.id},2`);
    await item.update({ stock: 7 });
    const again = await confirm(the.admin, 'items', page);
    expect([again.status, (await Item.get(item.id))!.stock]).toEqual([409, 7]);
    expect(textOf(again)).toContain('Stock 7 2');
  });
}
