// Chooses the field for a column of an existing table.
import type { CatalogColumn } from '../catalog/types.js';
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
  if (/^bigint\b/.test(type)) return { kind: 'bigint' };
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
  const kind = simpleKinds.find(([pattern]) => pattern.test(type))?.[1];
  return kind ? { kind } : (integerType(dialect, type) ?? decimalType(dialect, type));
}

/** SQL that is true of a SQLite value which a field of this type reads and writes faithfully. */
function sqliteTest({ kind, scale = 0, format }: ValueType, value: string, declared: string): string {
  const isText = `typeof(${value}) = 'text'`;
  const isNumber = `typeof(${value}) in ('integer', 'real')`;
  const tests: Partial<Record<Kind, string>> = {
    integer: `typeof(${value}) = 'integer' and ${value} between ${Number.MIN_SAFE_INTEGER} and ${Number.MAX_SAFE_INTEGER}`,
    bigint: `typeof(${value}) = 'integer'`,
    float: isNumber,
    decimal: /text/i.test(declared)
      ? isText
      : `${isNumber} and round(${value}, ${scale}) = ${value} and abs(${value}) < 1e15`,
    boolean: `${value} in (0, 1)`,
    date: `${value} = date(${value})`,
    timestamp: `${isText} and ${value} glob datetime(substr(${value}, 1, 19)) || '*' and substr(${value}, 20) not glob '*[^.0-9]*'`,
    json: `typeof(${value}) != 'blob' and json_valid(${value})`,
    bytes: `typeof(${value}) = 'blob'`,
  };
  return tests[kind] ?? (format ? `${isText} and length(${value}) = 36` : isText);
}

/** The field type for a column, with a remark when it is not what the column declares. */
export async function typeOfColumn(
  database: OpenDatabase,
  table: string,
  column: CatalogColumn,
): Promise<{ type: ValueType; remark?: string }> {
  const opaque: ValueType = { kind: 'opaque', sqlType: column.type };
  const declared = declaredType(database.dialect, column);
  if (!declared) return { type: opaque, remark: `has the unknown type "${column.type}", so it is read-only` };
  if (database.dialect !== 'sqlite') return { type: declared };

  // SQLite lets any column hold anything, so its values have the last word.
  const [from, value] = [quoteName('sqlite', table), quoteName('sqlite', column.name)];
  const others: Kind[] = declared.kind === 'bytes' ? [] : ['integer', 'bigint', 'float', 'text'];
  for (const type of [declared, ...others.map((kind): ValueType => ({ kind }))]) {
    const test = sqliteTest(type, value, column.type);
    const misfits = await database.rows(
      `select 1 from ${from} where ${value} is not null and (${test}) is not true limit 1`,
    );
    if (misfits.length > 0) continue;
    return type === declared
      ? { type }
      : { type, remark: `is declared ${column.type}, but its values make it ${type.kind}()` };
  }
  return {
    type: opaque,
    remark: `is declared ${column.type}, but holds values of other types, so it is read-only`,
  };
}
