import { sql } from 'kysely';
import { expect, onTestFinished, test, vi } from 'vitest';
import { kysely, openDatabase } from '../../../../server/haxite/orm/index.js';
import { Sample, Writer } from '../library.js';
import { queriesOf } from '../sites.js';
import type { Context } from './context.js';

const samples = {
  short: ['', '😀😀😀😀😀', 'a  ', '007', "'\\?$1"],
  long: ['line\r\nend\n', '𝒳 é é 日本語', 'x'.repeat(200_000)],
  whole: [0, -1, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER],
  huge: [0n, 2n ** 53n + 1n, 2n ** 53n, 2n ** 63n - 1n, -(2n ** 63n)],
  real: [0.1 + 0.2, 1, -1.7976931348623157e308, 5e-300],
  money: ['0.10', '9999999999.99', '-19.99', '5.00'],
  wide: [
    '123456789012345678901234567890.0123456789',
    '123456789012345678901234567890.0123456788',
    '-0.0000000001',
    '-20.0000000000',
    '9.0000000000',
  ],
  flag: [false, true],
  day: ['2024-02-29', '0001-01-01', '9999-12-31'],
  instant: [
    '2024-03-31T01:30:00.120Z',
    '2024-03-31T01:30:00Z',
    '1900-01-01T00:00:00Z',
    '0050-06-01T00:00:00Z',
    '9999-12-31T23:59:59.999Z',
  ].map((text) => new Date(text)),
  mood: ['glad', 'sad'],
  data: [[1, 'two', null], [], { list: [1], note: '😀\u0000"' }, 'null', '{"a":1}', 1.5, false],
  blob: [new Uint8Array(), new Uint8Array([0, 255, 39, 92])],
};

export function valueTests(context: Context) {
  test.each(Object.entries(samples))(
    '%s reads back equal, is found, and is then unchanged',
    async (field, values: unknown[]) => {
      for (const value of [...values, null]) {
        const { id } = await Sample.create({ [field]: value });
        const read = (await Sample.get(id))!;
        expect(read[field]).toEqual(value);
        expect(await queriesOf(context.database, () => read.save())).toEqual([]);
        expect(Sample.revive(JSON.parse(JSON.stringify(read)))).toEqual(read);
        if (field !== 'data')
          expect((await Sample.where({ [field]: value })).map((each) => each.id)).toEqual([id]);
      }
      if (field !== 'data')
        expect(await Sample.where(field as any, 'in', values.slice(0, 2)).count()).toBe(2);
    },
  );

  test.each(['whole', 'huge', 'real', 'money', 'wide', 'day', 'instant', 'short'] as const)(
    '%s sorts and compares by value, after null',
    async (field) => {
      const rank = (value) => (['money', 'wide'].includes(field) ? BigInt(value.replace('.', '')) : value);
      const sorted = (samples[field] as any[]).toSorted((a, b) => (rank(a) < rank(b) ? -1 : 1));
      await Sample.insertMany([...samples[field], null].map((value) => ({ [field]: value })));
      expect((await Sample.orderBy(field)).map((each) => each[field])).toEqual([null, ...sorted]);
      expect((await Sample.orderBy(field, 'desc')).map((each) => each[field])).toEqual([
        ...sorted.toReversed(),
        null,
      ]);
      expect(await Sample.where(field, '>', sorted.at(-2)).count()).toBe(1);
    },
  );

  test('days and instants stay put when the process and the server are in other time zones', async () => {
    const values = { day: '2024-01-01', instant: new Date('2024-01-01T00:30:00.5Z') };
    onTestFinished(() => {
      vi.unstubAllEnvs();
    });
    const move = {
      postgres: `alter role current_user set timezone = 'Asia/Kathmandu'`,
      mariadb: `set global time_zone = '+05:45'`,
      sqlite: 'select 1',
    };
    await sql.raw(move[context.name]).execute(context.database.kysely);
    vi.stubEnv('TZ', 'Pacific/Kiritimati');
    const { id } = await Sample.create(values);
    vi.stubEnv('TZ', 'America/Los_Angeles');
    expect(values.instant.getDate()).toBe(31);
    const later = await openDatabase(context.url);
    onTestFinished(() => later.close());
    expect(await later.run(() => Sample.get(id))).toMatchObject(values);
  });

  test.each([
    ['short', 'abcdef', 'tooLong'],
    ['short', 'abcde ', 'tooLong'],
    ['long', 'a\0b', 'notText'],
    ['long', '\ud800', 'notText'],
    ['whole', 1.5, 'notInteger'],
    ['whole', 2 ** 53, 'outOfRange'],
    ['whole', '1', 'notInteger'],
    ['huge', 2n ** 63n, 'outOfRange'],
    ['real', NaN, 'notNumber'],
    ['money', '1.005', 'tooManyDigits'],
    ['money', '10000000000', 'tooManyDigits'],
    ['money', '1e3', 'notNumber'],
    ['flag', 0, 'notBoolean'],
    ['day', '2023-02-29', 'notDate'],
    ['instant', new Date(NaN), 'notTimestamp'],
    ['mood', 'Glad', 'notInList'],
    ['data', { at: new Date() }, 'notJson'],
    ['data', [NaN], 'notJson'],
    ['blob', 'text', 'notBytes'],
  ])('%s refuses %o', async (field, value, reason) => {
    const errors = { [field]: { message: `haxite.model.${reason}` } };
    await expect(Sample.create({ [field]: value })).rejects.toMatchObject({
      name: 'ValidationError',
      errors,
    });
    await expect(Sample.all().update({ [field]: value })).rejects.toMatchObject({ errors });
    expect(await Sample.count()).toBe(0);
  });

  test('=, unique and like tell case, accents and trailing spaces apart', async () => {
    await Writer.insertMany(['alice', 'Alice', 'alice ', 'alicé'].map((login) => ({ login })));
    expect(await Writer.where('login', '=', 'alice').count()).toBe(1);
    expect(await Writer.where('login', 'in', ['ALICE', 'alice']).count()).toBe(1);
    expect((await Writer.where('login', 'like', 'A%')).map(({ login }) => login)).toEqual(['Alice']);
  });

  test('a decimal is found by the value that it reads as, after arithmetic in SQL', async () => {
    await Sample.insertMany([{ money: '0.10' }, { money: '0.70' }]);
    await kysely(Sample)
      .updateTable('samples')
      .set({ money: sql`money + 0.20` })
      .execute();
    expect(await Sample.orderBy('money')).toMatchObject([{ money: '0.30' }, { money: '0.90' }]);
    const counts = { '=': [1, 1], '!=': [1, 1], '<': [0, 1], '<=': [1, 2], '>': [1, 0], '>=': [2, 1] };
    for (const [operator, expected] of Object.entries(counts)) {
      const count = (value: string) => Sample.where('money', operator as '=', value).count();
      expect([await count('0.30'), await count('0.9')], operator).toEqual(expected);
    }
    expect(await Sample.where('money', 'in', ['0.30', '0.90', '0.31']).count()).toBe(2);
    expect(await Sample.where('money', '=', '0.301').count()).toBe(0);
  });

  test('Kysely reads and writes the same values', async () => {
    const values = {
      flag: false,
      instant: new Date(1500),
      huge: 2n ** 53n + 1n,
      whole: 7,
      money: '1.50',
      day: '2020-01-02',
    };
    const now = new Date();
    const db = kysely(Sample);
    await db
      .insertInto('samples')
      .values({ ...values, data: '[1]', created: now, modified: now })
      .execute();
    expect(await db.selectFrom('samples').selectAll().execute()).toMatchObject([{ ...values, data: [1] }]);
    expect(await Sample.all()).toMatchObject([{ ...values, data: [1] }]);
    const find = context.database.prepare((argument) =>
      db
        .selectFrom('samples')
        .select('flag')
        .where('day', '=', '2020-01-02')
        .where('whole', '=', argument(0)),
    );
    expect([await find(7), await find(8)]).toEqual([[{ flag: false }], []]);
  });
}
