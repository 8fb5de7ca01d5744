import { expect, test } from 'vitest';
import { allowed } from '../../../../server/haxite/orm/index.js';
import { queriesOf } from '../sites.js';
import type { Context } from '../suite/context.js';
import { randomFrom, seed, titles, walk } from './seed.js';
import { Club, Figure, Genre, Sale, Show, Ticket } from './shop.js';

const withSold = (shows = Show.all()) => shows.compute((of) => ({ sold: of.sum('tickets.sales.seats') }));

export function totalTests(context: Context) {
  test('totals have the type of their field, and leave out null', async () => {
    const [early, late] = [new Date('2020-01-01T10:00:00Z'), new Date('2020-01-01T10:00:00.500Z')];
    await Figure.insertMany([
      {
        whole: 1,
        huge: 2n ** 62n + 1n,
        real: 0.5,
        money: '0.10',
        wide: '9.5',
        day: '2024-02-29',
        instant: late,
        words: 'a',
      },
      {
        whole: 1,
        huge: 2n ** 62n,
        real: 0.25,
        money: '0.20',
        wide: '-10',
        day: '1999-12-31',
        instant: early,
        words: 'Z',
      },
      { whole: 2, huge: 2n ** 62n, wide: '123456789012345678901234567890.0000000001' },
      {},
    ]);
    const all = Figure.all();
    const each = (measure: string, ...names: string[]) =>
      Promise.all(names.map((name) => all[measure](name)));
    const numbers = ['whole', 'huge', 'real', 'money', 'wide'];
    expect(await each('sum', ...numbers)).toEqual([
      4,
      3n * 2n ** 62n + 1n,
      0.75,
      '0.30',
      '123456789012345678901234567889.5000000001',
    ]);
    expect(await each('avg', ...numbers)).toEqual([
      4 / 3,
      2 ** 62,
      0.375,
      '0.150000',
      '41152263004115226300411522629.83333333336667',
    ]);
    const ordered = [...numbers, 'day', 'instant', 'words'];
    expect(await each('min', ...ordered)).toEqual([
      1,
      2n ** 62n,
      0.25,
      '0.10',
      '-10.0000000000',
      '1999-12-31',
      early,
      'Z',
    ]);
    expect(await each('max', ...ordered)).toEqual([
      2,
      2n ** 62n + 1n,
      0.5,
      '0.20',
      '123456789012345678901234567890.0000000001',
      '2024-02-29',
      late,
      'a',
    ]);
    await all.delete();
    expect(await each('sum', ...numbers)).toEqual([0, 0n, 0, '0.00', '0.0000000000']);
    for (const measure of ['avg', 'min', 'max'])
      expect(await each(measure, ...numbers)).toEqual(numbers.map(() => null));
  });

  test('a sum that a number cannot hold is an error, and so is a field of the wrong kind', async () => {
    await Figure.insertMany([{ whole: Number.MAX_SAFE_INTEGER }, { whole: 2 }]);
    await expect(Figure.all().sum('whole')).rejects.toThrow('cannot hold exactly');
    await expect(Figure.all().sum('words' as never)).rejects.toThrow('sum() takes numbers, but Figure.words');
    await expect(Figure.all().max('flag' as never)).rejects.toThrow('max() takes numbers, text');
    expect(() => Figure.all().groupBy('data')).toThrow('holds JSON');
  });

  test('sums and averages of random decimals are exact', async () => {
    const random = randomFrom(16);
    const numeral = (units: bigint, scale: number) =>
      (units < 0n ? '-' : '') +
      String(units < 0n ? -units : units)
        .padStart(scale + 1, '0')
        .replace(new RegExp(`(?=.{${scale}}$)`), '.');
    const draw = (digits: number) =>
      BigInt(Array.from({ length: 1 + random(digits) }, () => random(10)).join('')) * (random(2) ? 1n : -1n);
    const rows = Array.from({ length: 400 }, () => ({
      whole: random(60),
      money: draw(15),
      fine: draw(10),
      wide: draw(40),
    }));
    // An average that ends in exactly a half.
    for (let at = 0; at < 32; at++)
      rows.push({ whole: 60, money: at ? 0n : 1n, fine: at ? 0n : -1n, wide: at ? 0n : -1n });
    const scales = Object.entries({ money: 2, fine: 5, wide: 10 });
    await Figure.insertMany(
      rows.map((row) => ({
        whole: row.whole,
        ...Object.fromEntries(scales.map(([name, scale]) => [name, numeral(row[name], scale)])),
      })),
    );
    for (const [name, scale] of scales) {
      const groups = Figure.all().groupBy('whole', (of) => ({
        sum: of.sum(name as 'money'),
        avg: of.avg(name as 'money'),
      }));
      const expected = [...new Set(rows.map(({ whole }) => whole))].map((whole) => {
        const values: bigint[] = rows.filter((row) => row.whole === whole).map((row) => row[name]);
        const [sum, count] = [values.reduce((a, b) => a + b), BigInt(values.length)];
        const rounded = ((sum < 0n ? -sum : sum) * 20000n + count) / (2n * count);
        return {
          units: sum,
          row: { whole, sum: numeral(sum, scale), avg: numeral(sum < 0n ? -rounded : rounded, scale + 4) },
        };
      });
      const sorted = expected
        .sort((a, b) => Number(a.units - b.units) || a.row.whole! - b.row.whole!)
        .map(({ row }) => row);
      expect(await groups.orderBy('sum')).toEqual(sorted);
      const last = sorted.at(-1)!;
      expect(await groups.where('sum', '>=', last.sum).where('avg', '=', last.avg)).toEqual([last]);
      expect(await groups.where('sum', '>', last.sum)).toEqual([]);
    }
  });

  test('a total keeps to the conditions, order and limit of its query', async () => {
    await seed();
    expect(await Ticket.where('show.club.name', '=', 'North').sum('price')).toBe('19.30');
    expect(await Ticket.orderBy('price', 'desc').limit(2).offset(1).sum('price')).toBe('16.00');
    expect(await Sale.all().max('ticket.price')).toBe('10.00');
    expect(await withSold().avg('sold')).toBe(4);
  });

  test('groups are sorted, filtered and paged on their keys and totals', async () => {
    await seed();
    const groups = Sale.all().groupBy(['ticket.show.club.city', 'ticket.hidden'], (of) => ({
      sales: of.count(),
      seats: of.sum('seats'),
    }));
    const row = (city, hidden, sales, seats) => ({
      'ticket.show.club.city': city,
      'ticket.hidden': hidden,
      sales,
      seats,
    });
    const [open, hidden, south] = [
      row('Zug', false, 3, 7),
      row('Zug', true, 1, 4),
      row('Évian', false, 1, 5),
    ];
    expect(await groups).toEqual([open, hidden, south]);
    expect(await groups.orderBy('ticket.show.club.city', 'a-z').first()).toEqual(south);
    expect(await groups.where('seats', '<', 7).orderBy('seats', 'desc')).toEqual([south, hidden]);
    expect(await groups.orderBy('seats').page(2, 2)).toEqual({ items: [open], page: 2, pages: 2, total: 3 });
    expect(await Sale.all().groupBy([], (of) => ({ n: of.count(), most: of.max('seats') }))).toEqual([
      { n: 5, most: 5 },
    ]);
    expect(await Show.all().groupBy('poster.caption')).toEqual([
      { 'poster.caption': null },
      { 'poster.caption': 'Nile' },
    ]);
    expect(() => groups.orderBy('seat' as never)).toThrow('Did you mean "seats"?');
    expect(() => Sale.all().groupBy('seats', (of) => ({ seats: of.count() }))).toThrow('"seats" twice');
  });

  test('values that differ only at their end are groups of their own', async () => {
    const rows = ['a', 'A', 'a ', 'a'].map((end) => ({
      words: 'x'.repeat(20_000) + end,
      huge: 2n ** 62n,
      flag: true,
      instant: new Date(1),
    }));
    await Figure.insertMany(rows);
    const count = (...names: string[]) => Figure.all().groupBy(names as never[], (of) => ({ n: of.count() }));
    expect((await count('words').orderBy('n')).map(({ n }) => n)).toEqual([1, 1, 2]);
    expect(await count('huge', 'flag', 'instant')).toEqual([
      { huge: 2n ** 62n, flag: true, instant: new Date(1), n: 4 },
    ]);
  });

  test('totals of several relations come in one query, and do not multiply each other', async () => {
    await seed();
    const query = withSold()
      .compute((of) => ({
        kinds: of.count('tickets'),
        cheap: of.count('tickets', (is) => is('price', '<', '1')),
        tags: of.count('genres'),
        worth: of.sum('tickets.price', { hidden: false }),
        least: of.min('tickets.price'),
        alike: of.count('genres.shows'),
      }))
      .orderBy('id');
    expect(await queriesOf(context.database, () => query)).toHaveLength(1);
    const shows = await query;
    expect(shows[0]).toMatchObject({
      sold: 9,
      kinds: 3,
      cheap: 2,
      tags: 2,
      worth: '0.30',
      least: '0.10',
      alike: 3,
    });
    expect(shows[2]).toMatchObject({
      sold: 0,
      kinds: 0,
      cheap: 0,
      tags: 0,
      worth: '0.00',
      least: null,
      alike: 0,
    });
    expect(JSON.parse(JSON.stringify(shows[0]))).toMatchObject({ title: 'Aida', sold: 9 });
    await shows[0].update({ views: 1 });
    expect(await Show.all().sum('views')).toBe(1);
  });

  test('records are sorted, filtered, paged and changed by a total', async () => {
    await seed();
    const best = withSold().orderBy('sold', 'desc');
    expect(titles(await best)).toBe('Aida Elektra Carmen Dido');
    expect(
      titles(await best.where((is) => is.or(is('sold', 'in', [0, 2]), is.not(is('sold', '<', 9))))),
    ).toBe('Aida Carmen Dido');
    const page = await best.where('sold', '>', 0).page(2, 2);
    expect([titles(page.items), page.total]).toEqual(['Carmen', 3]);
    expect(titles(await best.after((await best.first())!).limit(2))).toBe('Elektra Carmen');
    const cheapest = Show.all().compute((of) => ({
      least: of.min('tickets.price'),
      worth: of.sum('tickets.price'),
    }));
    expect(titles(await cheapest.orderBy('least').after({ least: '0.1', id: 2 ** 40 }))).toBe(
      'Elektra Carmen',
    );
    expect(titles(await cheapest.orderBy('worth').after({ worth: '7', id: 2 ** 40 }))).toBe('Aida Carmen');
    expect(titles(await cheapest.where({ worth: '9.3', least: '0.1' }))).toBe('Aida');
    expect(await best.where('sold', '=', 0).delete()).toBe(1);
  });

  test('a walk in the order of a total or of a parent meets each row once', async () => {
    const { north, south } = await seed();
    await Show.insertMany(
      Array.from({ length: 520 }, (_, at) => ({ title: `s${at}`, club: at % 2 ? north : south })),
    );
    for (const query of [
      withSold().orderBy('sold', 'desc'),
      Show.orderBy('club.city', 'z-a').select('title'),
    ])
      expect(titles(await walk<{ title: string }>(query))).toBe(titles(await query));
  });

  test('a total needs a free name and a relation', () => {
    for (const name of ['title', 'tickets', 'save', 'sold', 'then', 'a.b'])
      expect(() => withSold().compute((of) => ({ [name]: of.count('tickets') }))).toThrow(
        `cannot be named "${name}"`,
      );
    expect(() => Show.all().compute((of) => ({ n: of.sum('views' as never) }))).toThrow(
      'starts with a relation',
    );
    expect(() => Show.all().compute(() => ({ n: 1 as never }))).toThrow('"n" must be a total');
  });

  test('under a policy, no total, order or loaded relation counts a hidden row', async () => {
    const { member } = await seed();
    expect((await withSold(allowed(Show, member)).orderBy('id')).map(({ sold }) => sold)).toEqual([5, 2, 0]);
    expect(await allowed(Ticket, member).sum('price')).toBe('10.30');
    const genres = allowed(Genre, member).compute((of) => ({ n: of.count('shows') }));
    expect((await genres.orderBy('id')).map(({ n }) => n)).toEqual([2, 1]);
    expect(await allowed(Sale, member).groupBy('ticket.name', (of) => ({ n: of.count() }))).toEqual([
      { 'ticket.name': null, n: 2 },
      { 'ticket.name': 'stalls', n: 3 },
    ]);
    const clubs = await allowed(Club, member)
      .with('shows', (shows) =>
        shows.limit(1).with('tickets', (tickets) => tickets.orderBy('price', 'desc').limit(1)),
      )
      .orderBy('id');
    expect(clubs.map(({ shows }) => shows.map(({ tickets }) => tickets[0].name))).toEqual([['box'], []]);
    expect(await allowed(Club, member).search('elektra', ['shows.title']).count()).toBe(0);
    expect(await allowed(Show, member).select('title').count()).toBe(3);
    expect(await allowed(Show, member).select('title')).toHaveLength(3);
  });
}
