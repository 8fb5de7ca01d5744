// Random tables of each database's own column types, with values written as SQL.
import fc from 'fast-check';

type Values = fc.Arbitrary<string>;
interface ColumnType {
  type: string;
  values: Values;
  /** It can be part of a primary key. */
  key?: boolean;
  /** An import cannot write all its values, and must say so. */
  lossy?: boolean;
}

const quote = (text: string) => `'${text.replaceAll("'", "''")}'`;
const oneOf = (...texts: string[]): Values => fc.constantFrom(...texts).map(quote);
const either = (usual: Values, ...rare: string[]): Values => fc.oneof(usual, oneOf(...rare));
const digits = (minLength: number, maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...Array.from('00123456789')), minLength, maxLength });
const whole = (bits: number, unsigned = false): Values => {
  const min = unsigned ? 0n : -(2n ** BigInt(bits - 1));
  return fc.bigInt({ min, max: min + 2n ** BigInt(bits) - 1n }).map(String);
};
const fixed = (before: number, after: number, least = after): Values =>
  fc
    .tuple(fc.constantFrom('', '-'), digits(1, before), digits(least, after))
    .map(([sign, left, right]) => `${sign}${left}${right && '.'}${right}`);
const finite = { noNaN: true, noDefaultInfinity: true };
const double = fc.double(finite).map((number) => number.toExponential());
const single = fc.float(finite).map((number) => number.toExponential());

const pieces = [...Array.from('aZ7 ,;"\'=+-@~%/é😀\t\n'), '\r\n', '007', '1e5', 'null', '2024-01-02'];
const text = (maxLength: number): Values =>
  fc
    .array(fc.constantFrom(...pieces), { maxLength: 5 })
    .map((parts) => quote(Array.from(parts.join('')).slice(0, maxLength).join('')));
const hex = (minLength: number, maxLength: number) =>
  fc.uint8Array({ minLength, maxLength }).map((bytes) => Buffer.from(bytes).toString('hex'));
const blob = (minLength: number, maxLength: number): Values =>
  hex(minLength, maxLength).map((h) => `x'${h}'`);

const instant = (from: string, to: string) =>
  fc.date({ min: new Date(from), max: new Date(to), noInvalidDate: true }).map((date) => date.toISOString());
const day = instant('0001-01-01', '9999-12-30').map((iso) => quote(iso.slice(0, 10)));
const time = (start: number, from = '0001-01-01', to = '9999-12-30'): Values =>
  fc
    .tuple(instant(from, to), digits(0, 6))
    .map(([iso, fraction]) =>
      quote(`${iso.slice(start, 19).replace('T', ' ')}${fraction && '.'}${fraction}`),
    );
const json = oneOf(
  'null',
  '1.0',
  '"a"',
  '-5',
  '[1234567890123456789, 1234567890123456790, 1.10, 1e3]',
  '{"b": 1,\n "2": {"n": 0.1234567890123456789012}, "a": []}',
  ' {} ',
);
const uuid = fc.uuid().map(quote);
const flag = fc.constantFrom('true', 'false');

const keys = (types: Record<string, Values>) =>
  Object.entries(types).map(([type, values]): ColumnType => ({ type, values, key: true }));
const plain = (types: Record<string, Values>) =>
  Object.entries(types).map(([type, values]): ColumnType => ({ type, values }));
const lossy = (types: Record<string, Values>) => plain(types).map((type) => ({ ...type, lossy: true }));

export const columnTypes: Record<string, ColumnType[]> = {
  sqlite: [
    ...keys({ bigint: whole(64), int: whole(32), 'varchar(8)': text(8), date: day, datetime: time(0) }),
    ...keys({ time: time(11), blob: blob(1, 6), 'decimal(10, 2)': fixed(8, 2) }),
    ...plain({ text: text(99), real: fc.oneof(double, fc.constantFrom('9e999', '-9e999')), boolean: flag }),
    ...plain({ numeric: fixed(6, 6, 0), json, tinyint: whole(8), year: whole(11), '': text(9), uuid }),
    ...plain({ timestamp: whole(32), bool: whole(3), longblob: blob(0, 4) }),
    ...lossy({ any: fc.oneof(whole(64), text(3), blob(1, 2)), 'char(2)': text(6) }),
  ],
  postgres: [
    ...keys({ smallint: whole(16), integer: whole(32), bigint: whole(64), 'numeric(30, 10)': fixed(20, 10) }),
    ...keys({
      'varchar(8)': text(8),
      'char(4)': text(4),
      text: text(99),
      uuid,
      mood: oneOf('sad', '', '=ok'),
    }),
    ...keys({ date: either(day, 'infinity', '0044-03-15 BC', '12345-01-01'), time: time(11) }),
    ...keys({ timestamp: either(time(0), '-infinity', '0044-03-15 10:00:00.5 BC') }),
    ...keys({ timestamptz: either(time(0), 'infinity', '2024-01-01 10:00:00.000001+05:45', '12345-01-01') }),
    ...keys({ inet: oneOf('10.0.0.1', '10.0.0.0/8', '::1'), bytea: hex(1, 6).map((h) => `'\\x${h}'`) }),
    ...plain({
      real: either(single.map(quote), 'NaN', '-0'),
      'double precision': either(double.map(quote), '-Infinity'),
    }),
    ...plain({ numeric: either(fixed(20, 20, 0), 'NaN', '1.500'), boolean: flag, json, jsonb: json }),
    ...plain({
      interval: oneOf('-1 day', '1 mon 00:00:00.000001'),
      timetz: oneOf('09:00+05:45'),
      money: fixed(9, 2),
    }),
    ...plain({
      'text[]': oneOf('{}', '{a,"b c",NULL}'),
      'int[]': oneOf('{{1,2},{3,4}}'),
      'bit(3)': oneOf('001', '110'),
    }),
    ...plain({
      point: oneOf('(1.5,-2)'),
      tstzrange: oneOf('empty', '[2024-01-01,)'),
      tsvector: oneOf('', 'a:1 b'),
    }),
    ...plain({ xml: oneOf('<a b="c"/>', ' text '), macaddr: oneOf('08:00:2b:01:02:03'), small: whole(8) }),
    ...lossy({ 'numeric ': fixed(50, 30, 0) }),
  ],
  mariadb: [
    ...keys({
      'tinyint(1)': whole(2),
      'smallint unsigned': whole(16, true),
      mediumint: whole(24),
      int: whole(32),
    }),
    ...keys({ bigint: whole(64), 'bigint unsigned': whole(64, true), 'decimal(30, 10)': fixed(20, 10) }),
    ...keys({ 'varchar(8)': text(8), 'binary(4)': blob(4, 4), "enum('z', 'a', '')": oneOf('z', 'a', '') }),
    ...keys({ date: either(day, '0000-00-00', '2020-00-00', '0000-01-01'), 'bit(12)': whole(12, true) }),
    ...keys({
      'datetime(6)': either(time(0), '0000-00-00', '2020-01-00 10:00:00.5'),
      year: oneOf('0000', '1901', '2155'),
    }),
    ...keys({
      'time(6)': either(time(11), '-838:59:59', '100:00:00.000001'),
      uuid,
      inet6: oneOf('::1', '2001:db8::1'),
    }),
    ...plain({
      float: single,
      'float(6, 2)': fixed(4, 2),
      double,
      boolean: flag,
      'int(5) zerofill': whole(16, true),
    }),
    ...plain({
      datetime: either(time(0), '0000-00-00'),
      'timestamp(3)': either(time(0, '1971-01-01', '2037-01-01'), '0000-00-00'),
    }),
    ...plain({ text: text(99), 'char(4)': text(4), json, blob: blob(0, 6), 'bit(1)': whole(1, true) }),
    ...plain({ "set('a', 'b')": oneOf('', 'b', 'a,b') }),
    ...lossy({ point: fc.constant('point(1, 2)'), 'bit(64)': whole(64, true) }),
  ],
};

export const preludes: Record<string, string> = {
  sqlite: '',
  postgres: `create type mood as enum ('sad', '', '=ok'); create domain short as smallint; create domain small as short;`,
  mariadb: `set sql_mode = '';`,
};

export interface RandomTable {
  columns: ColumnType[];
  /** The statements that make and fill it, with `TABLE` for its name. */
  sql: string;
}

/** A table that has a column of the type `wanted`, among others. */
export function randomTable(database: string, wanted: ColumnType): fc.Arbitrary<RandomTable> {
  const exact = columnTypes[database].filter((type) => !type.lossy);
  const key = fc.array(fc.constantFrom(...exact.filter((type) => type.key)), { maxLength: 2 });
  const others = fc.array(fc.constantFrom(...exact), { maxLength: 4 });
  return fc.tuple(key, others, fc.boolean(), wanted.values).chain(([someKey, rest, isRequired, initial]) => {
    const keyed = wanted.key ? [wanted, ...someKey.slice(1)] : someKey;
    const columns = [...keyed, wanted, ...rest];
    const isNullable = (at: number) => at >= keyed.length && !(isRequired && at === keyed.length);
    const row = fc.tuple(
      ...columns.map(({ values }, at) => (isNullable(at) ? fc.option(values, { nil: 'null' }) : values)),
    );
    const parts = columns.map(({ type }, at) => `c${at} ${type} ${isNullable(at) ? 'null' : 'not null'}`);
    // A null in the file must not become the default.
    if (!wanted.lossy) parts[keyed.length] += ` default ${initial}`;
    parts.push('n int');
    if (keyed.length > 0) parts.push(`primary key (${keyed.map((_, at) => `c${at}`).join()})`);
    const insert = { sqlite: 'insert or ignore', postgres: 'insert', mariadb: 'insert ignore' }[database];
    return fc.array(row, { minLength: 4, maxLength: 8 }).map((rows) => ({
      columns,
      // Every row has a value, since an import takes a line of empty cells for no row.
      sql: `create table TABLE (${parts.join(', ')});
        ${insert} into TABLE values ${rows.map((values, n) => `(${values.join(', ')}, ${n})`).join(', ')}
        ${database === 'postgres' ? 'on conflict do nothing' : ''};`,
    }));
  });
}
