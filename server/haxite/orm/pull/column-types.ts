// Chooses the field for a column of an existing table.
import type { CatalogColumn, CatalogTable } from '../catalog/types.js';
import type { OpenDatabase } from '../database/database.js';
import type { Dialect } from '../database/driver.js';
import { quoteName } from '../database/literals.js';
import { maxPrecision } from '../fields/decimal.js';
import { maxScale, maxStringLength } from '../fields/kinds.js';
import type { Kind, ValueType } from '../fields/value-type.js';

const simpleKinds: [RegExp, Kind][] = [
  [/^(boolean|bool|tinyint\(1\))$/, 'boolean'],
  [/^(real|float|double( precision)?)\b/, 'float'],
  [/^date$/, 'date'],
  [/^(datetime|timestamp)\b/, 'timestamp'],
  [/^(jsonb?|json_text)$/, 'json'],
  [/^((tiny|medium|long)?blob|bytea|(var)?binary\(\d+\))$/, 'bytes'],
  [/^((tiny|medium|long|ci|n)?text|clob|n?(var)?char|character varying)$/, 'text'],
];
const integerBits: Record<string, number> = { tinyint: 8, smallint: 16, mediumint: 24, int: 32, integer: 32 };

function integerType(dialect: Dialect, type: string): ValueType | undefined {
  if (dialect === 'sqlite')
    return /\b(tiny|small|medium|big)?int(eger|\d)?\b/.test(type) ? { kind: 'integer' } : undefined;
  if (/^bigint\b/.test(type)) return { kind: 'bigint', unsigned: type.includes('unsigned') };
  const width = dialect === 'mysql' ? Number(/^bit\((\d+)\)$/.exec(type)?.[1]) : NaN;
  if (width <= 53) return { kind: 'integer', min: 0, max: 2 ** width - 1 };
  const bits = integerBits[/^[a-z]+/.exec(type)?.[0] ?? ''];
  if (!bits) return undefined;
  const min = type.includes('unsigned') ? 0 : -(2 ** (bits - 1));
  return { kind: 'integer', min, max: min + 2 ** bits - 1 };
}

function decimalType(dialect: Dialect, type: string): ValueType | undefined {
  const match = /^(?:numeric|decimal(?:_text)?)\b\s*(?:\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)|$)/.exec(type);
  if (!match) return undefined;
  if (match[1] === undefined)
    return dialect === 'sqlite' ? { kind: 'float' } : { kind: 'decimal', precision: maxPrecision, scale: 20 };
  const [precision, scale] = [Number(match[1]), Number(match[2] ?? 0)];
  const supported = precision >= 1 && precision <= maxPrecision && scale <= Math.min(precision, maxScale);
  return supported ? { kind: 'decimal', precision, scale } : undefined;
}

function declaredType(dialect: Dialect, column: CatalogColumn): ValueType | undefined {
  const type = column.type.toLowerCase();
  if (column.values?.length) return { kind: 'enum', values: column.values };
  if (type.endsWith(']')) return undefined;
  if (type === 'uuid') return { kind: 'string', length: 36, format: 'uuid' };
  const length = Number(/^[a-z ]*char[a-z\d ]*\(\s*(\d+)\s*\)$/.exec(type)?.[1]);
  if (length >= 1) return length <= maxStringLength ? { kind: 'string', length } : { kind: 'text' };
  if (dialect === 'mysql' && /^float\b/.test(type)) return { kind: 'float', single: true };
  const kind = simpleKinds.find(([pattern]) => pattern.test(type))?.[1];
  return kind ? { kind } : (integerType(dialect, type) ?? decimalType(dialect, type));
}

/** SQL that is true of a SQLite value which a field of this type reads and writes faithfully. */
function sqliteTest({ kind, scale = 0, format }: ValueType, value: string, declared: string): string {
  const isText = `typeof(${value}) = 'text'`;
  const isSafe = `typeof(${value}) = 'integer' and ${value} between ${Number.MIN_SAFE_INTEGER} and ${Number.MAX_SAFE_INTEGER}`;
  const isNumber = `(typeof(${value}) = 'real' or ${isSafe})`;
  const tests: Partial<Record<Kind, string>> = {
    integer: isSafe,
    bigint: `typeof(${value}) = 'integer'`,
    float: isNumber,
    decimal: /text/i.test(declared)
      ? isText
      : `${isNumber} and round(${value}, ${scale}) = ${value} and abs(${value}) < 1e15`,
    boolean: `${value} in (0, 1)`,
    date: `${value} = date(${value})`,
    timestamp: `${isText} and ${value} glob datetime(substr(${value}, 1, 19)) || '*' and substr(${value}, 20) not glob '*[^.0-9]*'`,
    json: `(${isText} or ${isNumber}) and json_valid(${value})`,
    bytes: `typeof(${value}) = 'blob'`,
  };
  return tests[kind] ?? (format ? `${isText} and length(${value}) = 36` : isText);
}

interface Choice {
  type: ValueType;
  /** Says why the type is not what the column declares. */
  remark?: string;
}

/** Whether an SQL test is true of each of a column's values. */
type Holds = (test: (value: string) => string) => Promise<boolean>;

const nativeChoice = ({ type }: CatalogColumn): Choice => ({
  type: { kind: 'opaque', sqlType: type, native: true },
  remark: `has the unknown type "${type}", so it is read and written as text, which the database checks`,
});

/** SQLite lets any column hold anything, so its values have the last word. */
async function sqliteChoice(
  column: CatalogColumn,
  declared: ValueType | undefined,
  holds: Holds,
): Promise<Choice> {
  const fits = (type: ValueType): Promise<boolean> => holds((value) => sqliteTest(type, value, column.type));
  if (await fits(declared ?? { kind: 'text' })) return declared ? { type: declared } : nativeChoice(column);
  // These columns store what they are given, and the driver gives every number as a float.
  const keepsFloats = /^$|^any$|blob/i.test(column.type) && !column.computed;
  const kinds: Kind[] = keepsFloats ? [] : ['integer', 'bigint', 'float', 'text'];
  const is = column.type ? `is declared ${column.type}` : 'has no declared type';
  for (const kind of [...kinds, 'bytes'] as const)
    if (await fits({ kind })) return { type: { kind }, remark: `${is}, but its values make it ${kind}()` };
  return {
    type: { kind: 'opaque', sqlType: column.type },
    remark: `${is}, but holds values of other types, so it is read-only`,
  };
}

/** MariaDB's boolean is a tinyint(1), which is also used for small numbers. */
async function isMysqlFlag(
  table: CatalogTable,
  { name, initial = '0' }: CatalogColumn,
  holds: Holds,
): Promise<boolean> {
  const keys = [
    ...table.indexes
      .filter(({ primary, columns }) => primary || columns.length === 1)
      .filter(({ unique }) => unique),
    ...table.foreignKeys,
  ];
  if (keys.some(({ columns }) => columns.includes(name)) || !/^[01]$/.test(initial)) return false;
  return holds((value) => `${value} in (0, 1)`);
}

/** MariaDB's types that have no text of their own. */
const mysqlBinary = /^(bit|geometry\w*|(multi)?(point|linestring|polygon))\b/;

export async function typeOfColumn(
  database: OpenDatabase,
  table: CatalogTable,
  column: CatalogColumn,
): Promise<Choice> {
  const { dialect } = database;
  const [from, value] = [quoteName(dialect, table.name), quoteName(dialect, column.name)];
  const holds: Holds = async (test) => {
    const misfit = `select 1 from ${from} where ${value} is not null and (${test(value)}) is not true limit 1`;
    return (await database.rows(misfit)).length === 0;
  };
  const declared = declaredType(dialect, column);
  if (dialect === 'sqlite') return sqliteChoice(column, declared, holds);
  if (dialect === 'mysql' && declared?.kind === 'boolean' && !(await isMysqlFlag(table, column, holds))) {
    const remark =
      'is declared tinyint(1), but is a key or has other values than 0 and 1, so it is integer()';
    return { type: { kind: 'integer', min: -128, max: 127 }, remark };
  }
  if (declared) return { type: declared };
  if (dialect === 'postgres' || !mysqlBinary.test(column.type)) return nativeChoice(column);
  const remark = `has the unknown type "${column.type}", so it is read-only`;
  return { type: { kind: 'opaque', sqlType: column.type }, remark };
}
