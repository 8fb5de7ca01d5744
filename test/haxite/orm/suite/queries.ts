import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { queryModel } from '../../../../server/haxite/orm/index.js';
import { Book, Sample, Shelf, Writer } from '../library.js';
import { queriesOf } from '../sites.js';
import type { Context } from './context.js';

const titles = async (query: PromiseLike<Book[]>) =>
  (await query)
    .map(({ title }) => title)
    .sort()
    .join('');

async function stock() {
  const [ada, bob] = [await Writer.create({ login: 'ada', level: 5 }), await Writer.create({ login: 'bob' })];
  await Book.create({ title: 'A', pages: 10, author: ada, shelves: [new Shelf({ name: 'top' })] });
  await Book.create({ title: 'B', pages: 20, author: ada });
  await Book.create({ title: 'C', author: bob });
}

export function queryTests(context: Context) {
  test('conditions combine, and reach through relations', async () => {
    await stock();
    expect(await titles(Book.where('pages', '>=', 10).where({ title: 'B' }))).toBe('B');
    expect(
      await titles(
        Book.where((is) =>
          is.or(is('pages', '>', 10), is.and(is('title', '=', 'C'), is('pages', '=', null))),
        ),
      ),
    ).toBe('BC');
    expect(await titles(Book.where('author.level', '>', 1))).toBe('AB');
    expect(await titles(Book.where('shelves.name', '=', 'top'))).toBe('A');
    expect(await titles(Book.where((is) => is.not(is.has('shelves'))))).toBe('BC');
    expect(
      await titles(
        Book.where((is) => is.has('author', (is) => is.has('books', (is) => is('pages', '=', 20)))),
      ),
    ).toBe('AB');
    expect(await titles(Book.where(sql<boolean>`pages = ${10} or pages = ${20}`).where({ title: 'A' }))).toBe(
      'A',
    );
    expect(await titles(Book.where((is) => is.or()))).toBe('');
  });

  test('null is a value like any other to =, != and in', async () => {
    await stock();
    expect(await titles(Book.where('pages', '=', null))).toBe('C');
    expect(await titles(Book.where('pages', '!=', null))).toBe('AB');
    expect(await titles(Book.where('pages', '!=', 10))).toBe('BC');
    expect(await titles(Book.where('pages', 'in', [10, null]))).toBe('AC');
    expect(await titles(Book.where('pages', 'not in', [10, null]))).toBe('B');
  });

  test('in takes no values, or 100,000', async () => {
    await stock();
    const many = Array.from({ length: 100_000 }, (_, index) => index + 15);
    expect(await titles(Book.where('pages', 'in', []))).toBe('');
    expect(await titles(Book.where('pages', 'not in', []))).toBe('ABC');
    expect(await titles(Book.where('pages', 'in', many))).toBe('B');
    expect(
      await titles(Book.where('title', 'in', [...many.map((each) => `${each}'\\?`), 'C']).limit(5)),
    ).toBe('C');
  });

  test('a value that no row could hold matches nothing, and one of the wrong type is refused', async () => {
    await stock();
    for (const operator of ['=', 'like', 'contains'] as const)
      expect(await titles(Book.where('title', operator, 'A\0'))).toBe('');
    expect(() => Book.where({ title: undefined })).toThrow('value of type undefined');
    expect(() => Book.where('title', '=', 0 as any)).toThrow('value of type number');
    expect(() => Book.where('title', '; drop' as any, 'A' as never)).toThrow('is not an operator');
    expect(() => queryModel(Book).where('titel', '=', 'A')).toThrow(
      'Book has no field "titel". Did you mean "title"?',
    );
    expect(() => Book.orderBy('title', 'sideways' as any)).toThrow('"asc" or "desc"');
    expect(() => Book.all().limit(-1)).toThrow('The limit must be a whole number');
  });

  test('contains ignores case and takes % and _ literally; like escapes with a backslash', async () => {
    await Sample.insertMany(['100% ÉTÉ', '100_ ete', 'a\\', 'Жук 😀'].map((long) => ({ long })));
    const found = async (operator, value) =>
      (await Sample.where('long', operator, value as never)).map(({ long }) => long);
    expect(await found('contains', '% été')).toEqual(['100% ÉTÉ']);
    expect(await found('contains', '0_')).toEqual(['100_ ete']);
    expect(await found('contains', 'жУК 😀')).toEqual(['Жук 😀']);
    expect(await found('like', '100\\%%')).toEqual(['100% ÉTÉ']);
    expect(await found('like', 'a\\')).toEqual(['a\\']);
  });

  test('order, limit, count and pages', async () => {
    await stock();
    expect(await Book.orderBy('authorId', 'desc').orderBy('title').offset(1)).toMatchObject([
      { title: 'A' },
      { title: 'B' },
    ]);
    expect([
      await Book.count(),
      await Book.all().limit(2).count(),
      await Book.where({ title: 'Z' }).exists(),
    ]).toEqual([3, 2, false]);
    expect(await Book.orderBy('title').page(2, 2)).toMatchObject({
      items: [{ title: 'C' }],
      page: 2,
      pages: 2,
      total: 3,
    });
    expect(await Book.all().page(9)).toEqual({ items: [], page: 9, pages: 1, total: 3 });
    expect(await Book.orderBy('pages').after({ pages: 10, id: 1e9 })).toMatchObject([{ title: 'B' }]);
  });

  test('bulk writes give their counts, and insertMany is all or nothing', async () => {
    await stock();
    const before = (await Book.where({ title: 'A' }).first())!;
    expect(await Book.where('author.login', '=', 'ada').update({ pages: 20 })).toBe(2);
    expect(+(await Book.get(before.id))!.modified).toBeGreaterThanOrEqual(+before.modified);
    expect(await Book.orderBy('title', 'desc').limit(2).update({ pages: 1 })).toBe(2);
    expect(await Book.where('pages', '=', 1).delete()).toBe(2);
    expect(await titles(Book.all())).toBe('A');
    const rows = Array.from({ length: 2000 }, (_, index) => ({ login: `w${index}` }));
    await expect(Writer.insertMany([...rows, { login: 'ada' }])).rejects.toThrow('login is already taken');
    await expect(Writer.insertMany([...rows, { login: 'x', level: 11 }])).rejects.toThrow(
      'Writer at index 2000 is not valid',
    );
    expect(await Writer.count()).toBe(2);
  });

  test('for await walks in bounded batches, in any order, while the loop writes', async () => {
    await Sample.insertMany(
      Array.from({ length: 1300 }, (_, index) => ({ whole: index % 2 ? null : index % 7 })),
    );
    for (const query of [
      Sample.orderBy('whole'),
      Sample.orderBy('whole', 'desc'),
      Sample.orderBy('id').offset(3).limit(700),
    ]) {
      const ids: number[] = [];
      const queries = await queriesOf(context.database, async () => {
        for await (const { id } of query) ids.push(id);
      });
      expect(ids).toEqual((await query).map(({ id }) => id));
      expect(queries.length).toBeGreaterThanOrEqual(Math.ceil(ids.length / 500));
    }
    let seen = 0;
    for await (const sample of Sample.all()) if (++seen % 100 === 0) await sample.delete();
    expect([seen, await Sample.count()]).toEqual([1300, 1287]);
  });

  test('after gives exactly the rest of any order, from any row', async () => {
    const rows = [1, null, 2].flatMap((whole) => [true, null, false, true].map((flag) => ({ whole, flag })));
    await Sample.insertMany(rows);
    for (const [first, second] of [
      ['asc', 'desc'],
      ['desc', 'asc'],
    ] as const) {
      const query = Sample.orderBy('whole', first).orderBy('flag', second);
      const all = await query;
      for (const [index, { id, whole, flag }] of all.entries()) {
        expect(await query.after({ id, whole, flag }).limit(5)).toEqual(all.slice(index + 1, index + 6));
        expect(await query.after(all[index]).count()).toBe(all.length - index - 1);
      }
    }
  });

  test('estimateRows is exact for a small table, and does not count all of a large one', async () => {
    await stock();
    expect(await context.database.estimateRows('books')).toEqual({ rows: 3, exact: true });
    await Shelf.insertMany(Array.from({ length: 10_500 }, (_, index) => ({ name: `s${index}` })));
    const { rows, exact } = await context.database.estimateRows('shelves');
    expect([exact, rows > 10_000, rows < 15_000]).toEqual([false, true, true]);
  });
}
