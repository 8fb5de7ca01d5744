// What an existing table can hold and a record cannot: microseconds, zero dates, infinities, long JSON numbers.
import { parseText, storedValue, Verbatim, withSpelling, type Dialect } from '../internal.js';
import type { Field } from './table.js';

export type ValueField = Pick<Field, 'kind' | 'existingIn' | 'native'>;

const clock = String.raw`( \d\d:\d\d:\d\d(\.\d{1,6})?(\+00)?)?`;
const postgresTime = new RegExp(
  String.raw`^(-?infinity|\d{4}-\d\d-\d\d${clock} BC|\d{5,7}-\d\d-\d\d${clock})$`,
);
const mysqlTime = new RegExp(String.raw`^(0000-\d\d-\d\d|\d{4}-00-\d\d|\d{4}-\d\d-00)${clock}$`);

/** The values that each database has beyond those of a field's type. */
const beyond: Record<Dialect, Partial<Record<Field['kind'], RegExp>>> = {
  postgres: {
    date: postgresTime,
    timestamp: postgresTime,
    float: /^(NaN|-?Infinity|-0)$/,
    decimal: /^(NaN|-?Infinity)$/,
  },
  mysql: { date: mysqlTime, timestamp: mysqlTime },
  sqlite: { float: /^-?Infinity$/ },
};

/** SQLite compares times as text, so there even the zeros that end a fraction matter. */
const sqliteTime = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.(000|\d\d?|\d{4,})$/;

/** The value for text that only the database itself would write; undefined for any other. */
export function databaseValue({ kind, existingIn }: ValueField, text: string): unknown {
  if (existingIn && beyond[existingIn][kind]?.test(text))
    return new Verbatim(text, existingIn === 'sqlite' ? Number(text) : text);
  const time =
    existingIn === 'sqlite' && kind === 'timestamp' && sqliteTime.test(text) && parseText(kind, text);
  return time instanceof Date ? withSpelling(time, text) : undefined;
}

/** Has a value that was parsed from `text` keep the digits which parsing dropped. */
export function withAllDigits({ kind, existingIn }: ValueField, value: unknown, text: string): unknown {
  if (value instanceof Date) {
    const finer = /\.\d{3}(0*[1-9]\d*)/.exec(text)?.[1];
    const spelling = finer && value.toISOString().replace('T', ' ').replace('Z', finer);
    return spelling ? withSpelling(new Date(value), spelling) : value;
  }
  if (kind !== 'json') return value;
  if (typeof value === 'object' && value !== null) return withSpelling(value, text);
  // JSON's null is not SQL's.
  const isLost = value === null || JSON.stringify(value) !== text;
  return isLost && (existingIn || /^-?[\d.]{16}/.test(text)) ? new Verbatim(text) : value;
}

/** A row's value as the database holds it, to be shown, spelt or compared. */
export function exactValue(row: object, field: Field): unknown {
  const { kind, name } = field;
  const value = (row as Record<string, unknown>)[name];
  if (kind !== 'json' && kind !== 'timestamp' && kind !== 'boolean') return value;
  const stored = storedValue(row, name);
  if (typeof stored === 'number' && kind === 'boolean')
    return stored === Number(value) ? value : new Verbatim(String(stored), stored);
  if (typeof stored !== 'string') return value;
  if (!(value instanceof Date)) return new Verbatim(stored);
  const isReal = value.toJSON() !== null && parseText('date', stored.slice(0, 10)) !== undefined;
  return (
    databaseValue(field, stored) ?? (isReal ? withAllDigits(field, value, stored) : new Verbatim(stored))
  );
}
