import { expect, test } from 'vitest';
import { Item, Label, Shelf, Word } from '../models.js';
import { formOf, idsOf, linkOf, namesOf, textOf } from '../pages.js';

const range = (length: number) => Array.from({ length }, (_, at) => at);

export function lists(the) {
  const names = async (query: string) => namesOf(await the.admin.get(`/db/items?sort=name&${query}`));

  /** The ids of every page, following one kind of link. */
  async function walk(path: string | undefined, rel: 'next' | 'prev') {
    const pages: string[][] = [];
    while (path) {
      const page = await the.admin.get(path);
      pages.push(idsOf(page));
      path = linkOf(page, rel);
    }
    return (rel === 'next' ? pages : pages.reverse()).flat();
  }

  test('the overview has counts, columns, relations and migrations', async () => {
    await Shelf.insertMany([{ name: 'a' }, { name: 'b' }]);
    const text = textOf(await the.admin.get('/db'));
    expect(text).toMatch(/Shelves Add 2 rows Referred to by Users Referred to by Items 4 columns/);
    expect(text).toContain('price decimal(10, 3) optional');
    expect(text).toMatch(/Every migration is applied.*haxite\/0003-audit Applied/);
  });

  test('search takes % and _ literally, needs every word, and finds a key', async () => {
    await Item.insertMany(['100% wool', '100 wool', 'a_b', 'axb', 'Élan'].map((name) => ({ name })));
    expect(await names('q=%25')).toEqual(['100% wool']);
    expect(await names('q=a_')).toEqual(['a_b']);
    expect(await names('q=WOOL+100')).toEqual(['100 wool', '100% wool']);
    expect(await names(`q=${encodeURIComponent('éLAN')}`)).toEqual(['Élan']);
    expect(await names(`q=%23${(await Item.where({ name: 'axb' }).first())!.id}`)).toEqual(['axb']);
  });

  test('search ignores accents, and text is sorted alphabetically until the table is large', async () => {
    await Item.insertMany(['Zola', 'Éluard', 'de Staël'].map((name) => ({ name })));
    expect(await names('q=eluard')).toEqual(['Éluard']);
    expect(await names('')).toEqual(['de Staël', 'Éluard', 'Zola']);
    expect((await the.admin.get('/db/items/export?sort=-name')).text).toMatch(/Zola[^]*Éluard[^]*de Staël/);
    await Item.insertMany(range(5000).map(() => ({ name: 'ü' })));
    expect((await names('')).slice(0, 3)).toEqual(['Zola', 'de Staël', 'Éluard']);
  });

  test('filters by boolean, enum, days and relations', async () => {
    const [shelf, label] = [await Shelf.create({ name: 'Top' }), await Label.create({ name: 'New' })];
    await Item.create({ name: 'a', onSale: true, shelf, seen: new Date('2024-03-01T23:59:59.999Z') });
    await Item.create({
      name: 'b',
      size: 'large',
      labels: [label],
      seen: new Date('2024-03-02'),
      made: '2020-01-01',
    });
    for (const [query, found] of Object.entries({
      'is.onSale=true': 'a',
      'is.size=large': 'b',
      'from.seen=2024-03-01&to.seen=2024-03-01': 'a',
      'from.made=2020-01-01&is.size=': 'b',
      [`is.shelf=${shelf.id}`]: 'a',
      'is.shelf=~none': 'b',
      'has.shelf=top': 'a',
      [`is.labels=${label.id}`]: 'b',
      'has.labels=ne': 'b',
    }))
      expect(await names(query), query).toEqual([found]);
    expect((await the.admin.get('/db/items')).text).toContain(`<a href="/db/shelves/${shelf.id}">Top</a>`);
    for (const query of [
      'is.onSale=maybe',
      'from.seen=2024-02-30',
      'sort=extra',
      'is.nothing=1',
      'has.name=a',
    ])
      expect((await the.admin.get(`/db/items/export?${query}`)).status, query).toBe(422);
  });

  test('pages meet every row once, both ways, through ties and nulls', async () => {
    const rows = range(130).map((n) => ({
      name: `n${n % 3}`,
      stock: n % 2 ? null : n % 7,
      seen: new Date(n % 5),
    }));
    await Item.insertMany(rows);
    for (const sort of ['id', 'name', 'stock', '-stock', '-seen', 'onSale', 'size']) {
      const sorted = await Item.orderBy(sort.replace('-', '') as 'id', sort[0] === '-' ? 'desc' : 'asc');
      const ids = sorted.map(({ id }) => `${id}`);
      expect(await walk(`/db/items?sort=${sort}`, 'next'), sort).toEqual(ids);
      const back = await walk(linkOf(await the.admin.get(`/db/items?sort=${sort}`), 'last'), 'prev');
      // Going back ends on a whole first page, which may overlap the one after it.
      expect([...new Set(back)], sort).toEqual(ids);
    }
  });

  test('a page keeps its place and its search when the row before it is deleted', async () => {
    await Item.insertMany(range(120).map((n) => ({ name: n % 2 ? 'odd' : 'even', stock: n })));
    const first = await the.admin.get('/db/items?sort=stock&q=odd');
    const expected = idsOf(await the.admin.get(linkOf(first, 'next')));
    await Item.where({ id: Number(idsOf(first).at(-1)) }).delete();
    expect(expected).toHaveLength(10);
    expect(idsOf(await the.admin.get(linkOf(first, 'next')))).toEqual(expected);
    for (const query of ['after=x', 'before=1,2', `after=${'9'.repeat(25)}`, 'sort=size&after=1&at=huge'])
      expect((await the.admin.get(`/db/items?${query}`)).status, query).toBe(200);
  });

  test('composite text keys can be paged and opened, whatever they hold', async () => {
    const odd = ['', '.', '..', 'new', 'a,b', 'a/b?c#d', '~', '~none', '100%', '%2F', ' é ', 'x\ny'];
    await Word.insertMany([...odd, ...range(60).map(String)].map((spelling) => ({ lang: 'en', spelling })));
    const ids = await walk('/db/words', 'next');
    const opened = [];
    for (const id of ids)
      opened.push(formOf(await the.admin.get(`/db/words/${encodeURIComponent(id)}`)).spelling[0]);
    expect(opened.filter((text) => !/^\d+$/.test(text)).sort()).toEqual(
      odd.map((text) => text.replace('\n', '\r\n')).sort(),
    );
    expect(ids).toHaveLength(72);
  });

  test('no query on the way to a page has an offset or counts a whole table', async () => {
    await Item.insertMany(range(120).map((n) => ({ name: 'x', stock: n })));
    const queries: string[] = [];
    const stop = the.app.database.onQuery(({ sql }) => queries.push(sql));
    await walk('/db/items?sort=-stock', 'next');
    await walk('/db/items?q=x&page=last', 'prev');
    stop();
    expect(queries.filter((sql) => /count\(/.test(sql)).length).toBeGreaterThan(0);
    expect(
      queries.filter((sql) => /offset/.test(sql) || (/count\(/.test(sql) && !/limit/.test(sql))),
    ).toEqual([]);
  });
}
