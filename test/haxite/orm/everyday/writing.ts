import { expect, test } from 'vitest';
import { allowed, NotAllowedError, transaction } from '../../../../server/haxite/orm/index.js';
import { gate } from '../sites.js';
import { runOn, type Context } from '../suite/context.js';
import { refusalOf, seed } from './seed.js';
import { Club, Figure, Poster, Sale, Setting, Show, Ticket } from './shop.js';

const atOnce = <T>(count: number, work: (at: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, at) => work(at)));

export function writingTests(context: Context) {
  test('concurrent increments are all kept, exactly', async () => {
    const { id, modified } = await Figure.create({
      money: '9999999999990.00',
      wide: '123456789012345678901234567890',
      huge: 2n ** 62n,
      modified: new Date(0),
    });
    const amounts = { whole: -1, huge: 1n, real: 0.5, money: '0.1', wide: '-0.0000000001' };
    expect(await atOnce(30, () => Figure.where({ id }).increment(amounts, { words: 'seen' }))).toEqual(
      Array(30).fill(1),
    );
    const sums = {
      whole: -30,
      huge: 2n ** 62n + 30n,
      real: 15,
      money: '9999999999993.00',
      wide: '123456789012345678901234567889.9999999970',
    };
    const figure = await Figure.where(sums).first();
    expect(figure).toMatchObject({ ...sums, words: 'seen' });
    expect(figure!.modified).not.toEqual(modified);
  });

  test('the last seats are sold once, by a condition or by the bounds of the field', async () => {
    const { carmen, elektra, aida } = await seed();
    const sell = (query) => query.increment({ left: -3 });
    const sum = (counts: number[]) => counts.reduce((a, b) => a + b);
    expect(sum(await atOnce(8, () => sell(Ticket.where({ showId: carmen.id }).where('left', '>=', 3))))).toBe(
      3,
    );
    expect(
      sum(
        await atOnce(8, () =>
          sell(Ticket.where({ showId: aida.id, name: 'box' }).where('left', '>=', 3).limit(1)),
        ),
      ),
    ).toBe(3);
    const refused = async (error) => (expect(error.errors.left.args).toEqual({ min: '0', max: '100' }), 0);
    expect(sum(await atOnce(8, () => sell(Ticket.where({ showId: elektra.id })).catch(refused)))).toBe(3);
    expect(await Ticket.where({ left: 1 }).count()).toBe(3);
  });

  test('an increment that one row cannot hold changes no row, and its transaction goes on', async () => {
    await Figure.insertMany([
      {},
      {
        whole: Number.MAX_SAFE_INTEGER,
        huge: -(2n ** 63n),
        real: Number.MAX_VALUE,
        money: '9999999999999.99',
        wide: `-${'9'.repeat(30)}`,
      },
    ]);
    const before = await Figure.orderBy('id');
    await transaction(async () => {
      const cases = {
        whole: [1, 'outOfRange'],
        huge: [-1n, 'outOfRange'],
        real: [1e308, 'notNumber'],
        money: ['0.01', 'tooManyDigits'],
        wide: ['-1', 'tooManyDigits'],
      };
      for (const [name, [amount, reason]] of Object.entries(cases))
        expect(await refusalOf(Figure.all().increment({ fine: '1', [name]: amount }))).toEqual({
          [name]: reason,
        });
    });
    const wrong = [
      { whole: 0.5 },
      { whole: '1; drop' },
      { money: '0.001' },
      { money: 1 },
      { real: NaN },
      { huge: null },
    ];
    for (const amounts of wrong)
      expect(Object.keys(await refusalOf(Figure.all().increment(amounts as never)))).toEqual(
        Object.keys(amounts),
      );
    for (const name of ['id', 'name', 'showId'])
      await expect(Ticket.all().increment({ [name]: 1 })).rejects.toThrow('numbers that are no keys');
    await expect(Figure.all().increment({ whole: 1 }, { whole: 1 })).rejects.toThrow('both add to');
    expect(await Figure.orderBy('id')).toEqual(before);
  });

  test('upsert creates a record or updates it, with its hooks and validation', async () => {
    const upsert = (values, more = {}) => Setting.all().upsert(values, { by: 'name', ...more });
    const made = await upsert({ name: 'a', value: 1, note: 'kept' });
    expect(await upsert({ name: 'a', value: 2 })).toMatchObject({
      id: made.id,
      value: 2,
      note: 'kept',
      created: made.created,
    });
    expect(await upsert({ name: ' a ', value: 3, note: 'no' }, { update: ['value'] })).toMatchObject({
      id: made.id,
      name: 'a',
      value: 3,
      note: 'kept',
    });
    expect(await upsert({ name: 'a', value: 4, code: 'x' }, { update: ['code'] })).toMatchObject({
      value: 3,
      code: 'x',
    });
    expect(await refusalOf(upsert({ name: 'a', value: 1001 }))).toEqual({ value: 'outOfRange' });
    // MariaDB's own upsert would update the row "a".
    expect(await refusalOf(upsert({ name: 'b', code: 'x' }))).toEqual({ code: 'taken' });
    expect(await refusalOf(upsert({ name: 'b', code: 5 }, { by: 'code' }))).toEqual({ code: 'notText' });
    expect(await refusalOf(Setting.where({ value: 0 }).upsert({ name: 'a' }, { by: 'name' }))).toEqual({
      name: 'taken',
    });
    await expect(upsert({ name: 'a' }, { by: 'note' })).rejects.toThrow('which (note) is not');
    await expect(Club.all().upsert({ name: 'a', shows: [] } as never, { by: 'name' })).rejects.toThrow(
      'does not write Club.shows',
    );
    expect(await Setting.all().select('name', 'value')).toEqual([{ name: 'a', value: 3 }]);
  });

  test('concurrent upserts make one row, inside transactions too', async () => {
    for (const [round, around] of [(work) => work(), transaction].entries()) {
      const saved = await atOnce<Setting>(24, (at) =>
        around(() => Setting.all().upsert({ name: `${round}-${at % 2}`, value: at }, { by: 'name' })),
      );
      expect(new Set(saved.map(({ id }) => id)).size).toBe(2);
      expect(await Setting.where('name', 'like', `${round}-%`).count()).toBe(2);
    }
  });

  // On SQLite transactions take turns, so none can lose a race.
  test.skipIf(context.name === 'sqlite')(
    'upserts that all found no row end with one, and no deadlock',
    async () => {
      const [allMissed, allClashed] = [gate(), gate()];
      let [missed, clashed] = [0, 0];
      class Racing extends Setting {
        override beforeSave() {
          if (++missed === 4) allMissed.open();
          return allMissed.opened;
        }
      }
      // The winner commits only once the others' inserts are on their way.
      const stop = context.database.onQuery(
        ({ sql }) => sql.startsWith('insert') && ++clashed === 4 && allClashed.open(),
      );
      const upsert = async (value: number) => {
        // MariaDB frees the locks of a failed step if its transaction has done nothing before.
        await Setting.count();
        const { id } = await Racing.all().upsert({ name: 'raced', value }, { by: 'name' });
        await allClashed.opened;
        return id;
      };
      const ids = await atOnce(4, (at) => transaction(() => upsert(at + 1))).finally(stop);
      expect(new Set(ids).size).toBe(1);
    },
  );

  test('a value that differs only in case is taken, for the database too', async () => {
    const club = await Club.create({ name: 'Éluard ΟΔΟΣ' });
    const other = await Club.create({ name: 'Eluard οδος' });
    await Club.create({ name: 'Éluard ΟΔΟΣ ' });
    const name = 'éLUARD οδος';
    for (const write of [
      () => Club.create({ name }),
      () => other.update({ name }),
      () => Club.insertMany([{ name }]),
      () => Club.where({ id: other.id }).update({ name }),
    ])
      expect(await refusalOf(write())).toEqual({ name: 'taken' });
    await expect(
      runOn(context.database, `update clubs set name = '${name}' where id = ${other.id}`),
    ).rejects.toThrow(/unique|duplicate/i);
    expect(await Club.all().upsert({ name, city: 'Paris' }, { by: 'name' })).toMatchObject({
      id: club.id,
      name: club.name,
      city: 'Paris',
    });
    await club.update({ name });
    await Show.create({ club, title: 'Aida' });
    await Show.create({ clubId: other.id, title: 'AIDA' });
    expect(await refusalOf(Show.create({ club, title: 'AIDA' }))).toEqual({
      clubId: 'taken',
      title: 'taken',
    });
    const results = await Promise.allSettled(
      ['ab', 'Ab', 'aB', 'AB'].map((each) => Club.create({ name: each })),
    );
    expect(
      results
        .map((each) => (each.status === 'rejected' ? Object.keys(each.reason.errors).join() : ''))
        .sort(),
    ).toEqual(['', 'name', 'name', 'name']);
  });

  test('a record is created with its children and theirs, each saved with its hooks', async () => {
    const other = await Show.create({ title: 'Other', club: new Club({ name: 'c' }) });
    const show: any = await Show.create({
      clubId: other.clubId,
      title: 'Aida',
      poster: {} as never,
      tickets: [
        { name: 'a', price: '1.00', showId: other.id, sales: [{ seats: 2 }] },
        new Ticket({ name: 'b', show: other }),
      ],
    });
    expect(show.poster).toMatchObject({ caption: 'Untitled', slug: `${show.id};`, isNew: false });
    const read = await Show.with('tickets.sales', 'poster').get(show.id);
    expect(read!.tickets.map(({ name, sales }) => name + sales.length)).toEqual(['a1', 'b0']);
    expect(JSON.parse(JSON.stringify(show.tickets[0]))).toEqual(JSON.parse(JSON.stringify(read!.tickets[0])));
    await show.update({ views: 1 });
    expect([await Ticket.count(), await Poster.where({ slug: `${show.id};` }).count()]).toEqual([2, 1]);
    expect(() => show.set({ tickets: [] })).toThrow('cannot be assigned');
    for (const tickets of [{}, [null], ['a'], [[]]])
      expect(() => new Show({ tickets } as never)).toThrow('Show.tickets takes a list');
    await expect(Club.insertMany([{ name: 'x', shows: [] } as never])).rejects.toThrow('has children');
  });

  test('an invalid child is named by its path, and nothing is kept', async () => {
    const club = await Club.create({ name: 'c' });
    const tickets = [
      { name: 'a', sales: [{ seats: 0 }] },
      { name: 'b', price: '0.001' },
    ];
    expect(await refusalOf(Show.create({ club, title: 'x'.repeat(61), tickets }))).toEqual({
      title: 'tooLong',
      'tickets.0.sales.0.seats': 'outOfRange',
      'tickets.1.price': 'tooManyDigits',
    });
    const show: any = new Show({
      club,
      title: 'Aida',
      tickets: [{ name: 'a', sales: [{ seats: 1 }] }, { name: 'a' }],
      poster: { caption: 'x'.repeat(21) },
    });
    expect(await refusalOf(show.save())).toEqual({
      'tickets.1.name': 'taken',
      'tickets.1.showId': 'taken',
      'poster.caption': 'tooLong',
    });
    expect([await Show.count(), await Ticket.count(), await Sale.count()]).toEqual([0, 0, 0]);
    expect([show.isNew, show.tickets[0].isNew, show.tickets[0].showId]).toEqual([true, true, undefined]);
    [show.tickets[1].name, show.poster.caption] = ['b', 'x'];
    await show.save();
    expect([await Show.count(), await Ticket.count(), await Sale.count()]).toEqual([1, 2, 1]);
  });

  test('increments, upserts and children obey a policy', async () => {
    const { member, south, aida, elektra } = await seed();
    const [shows, tickets] = [allowed(Show, member), allowed(Ticket, member)];
    expect(await shows.increment({ views: 1 })).toBe(3);
    await expect(tickets.increment({ price: '95' })).rejects.toThrow(NotAllowedError);
    expect(await refusalOf(tickets.increment({ left: -11 }))).toEqual({ left: 'outOfRange' });
    const by = ['clubId', 'title'] as const;
    await expect(shows.upsert({ club: south, title: 'Elektra', views: 9 }, { by })).rejects.toThrow(
      /taken|policy/,
    );
    expect(await shows.upsert({ title: 'AIDA', views: 9 } as never, { by })).toMatchObject({
      id: aida.id,
      views: 9,
    });
    const staff = tickets.upsert({ show: aida, name: 'staff', left: 1 }, { by: ['showId', 'name'] });
    expect(await refusalOf(staff)).toMatchObject({ name: 'taken' });
    await expect(
      shows.create({ title: 'New', tickets: [{ name: 'dear', price: '100' }] } as never),
    ).rejects.toThrow(NotAllowedError);
    await shows.create({ title: 'New', tickets: [{ name: 'cheap' }] } as never);
    expect([
      (await Show.get(elektra.id))!.views,
      await Ticket.all().sum('price'),
      await Ticket.all().min('left'),
      await Ticket.count(),
    ]).toEqual([0, '26.30', 10, 6]);
  });
}
