// One field compared with a value, so that it means the same on every database.
import { sql, type RawBuilder } from 'kysely';
import { asBuffer, sqlTimestamp, type Dialect } from '../database/driver.js';
import { holdsFolded } from '../database/folding-sql.js';
import { literal } from '../database/literals.js';
import { explain } from '../errors.js';
import { checkValue } from '../fields/check.js';
import { decimalDigits, isWideDecimal } from '../fields/decimal.js';
import { Verbatim } from '../fields/exact.js';
import { encode } from '../fields/stored.js';
import { isComparable, isTextual, type Kind, type ValueType } from '../fields/value-type.js';
import type { FieldDefinition } from '../models/definition.js';
import type { Operator } from './types.js';

export type Sql = RawBuilder<unknown>;
export const always = sql`1 = 1`;
export const never = sql`1 = 0`;

/** A value that each row has, and what it holds. */
export interface Term {
  field: FieldDefinition;
  column: Sql;
}

export interface Operand extends Term {
  dialect: Dialect;
  /** The model's name, for errors. */
  label: string;
}

const jsTypes: Partial<Record<Kind, string>> = {
  integer: 'number',
  float: 'number',
  bigint: 'bigint',
  boolean: 'boolean',
  timestamp: 'Date',
  bytes: 'Uint8Array',
};

function jsTypeOf(value: unknown): string {
  if (value instanceof Date) return 'Date';
  return value instanceof Uint8Array ? 'Uint8Array' : typeof value;
}

/** Whether some row could hold `value`. One of the wrong type is a mistake in the code, so it throws. */
export function couldMatch(model: string, field: FieldDefinition, value: unknown): boolean {
  if (field.file && value instanceof Verbatim) return true;
  if (!isComparable(field)) throw new TypeError(`${model}.${field.name} can only be compared with null.`);
  if (value instanceof Verbatim) return true;
  const expected = jsTypes[field.kind] ?? 'string';
  if (jsTypeOf(value) !== expected)
    throw new TypeError(
      `${model}.${field.name} is compared with a value of type ${jsTypeOf(value)}, but its type is ${expected}.`,
    );
  const error = checkValue(field, value);
  // An existing SQLite table can hold more than it declares.
  return !error || /\.(tooLong|tooManyDigits)$/.test(error.message);
}

/** An expression that sorts as the field's values do. */
export function sortable(dialect: Dialect, field: FieldDefinition, value: unknown): Sql {
  return dialect === 'sqlite' && isWideDecimal(field) ? sql`haxite_decimal(${value})` : sql`${value}`;
}

function asSqliteJson(value: unknown): unknown {
  if (value instanceof Date) return sqlTimestamp(value);
  if (value instanceof Uint8Array) return asBuffer(value).toString('hex');
  return typeof value === 'bigint' ? String(value) : value;
}

/** Tests for any of some values, with no parameter for each, as databases limit their number. */
export function isAmong(dialect: Dialect, column: Sql, type: ValueType, given: readonly unknown[]): Sql {
  const values = given.map((value) => encode(type, value));
  if (values.length === 0) return never;
  if (values.length === 1) return sql`${column} = ${values[0]}`;
  if (dialect === 'postgres') return sql`${column} = any(${values})`;
  if (dialect === 'mysql') {
    // MariaDB would compare quoted numerals as floating-point numbers.
    const isNumeral = (value: unknown): boolean =>
      type.kind === 'decimal' && Boolean(decimalDigits(String(value)));
    const literals = values.map((value) => (isNumeral(value) ? String(value) : literal(dialect, value)));
    return sql`${column} in (${sql.raw(literals.join(','))})`;
  }
  const item = sql.raw(values[0] instanceof Uint8Array ? 'unhex(value)' : '+value');
  return sql`${column} in (select ${item} from json_each(${JSON.stringify(values.map(asSqliteJson))}))`;
}

/**
 * SQLite holds a short decimal as a float, which arithmetic in SQL leaves a little off. A record reads it rounded,
 * so it is compared with the floats that round to `value`. Unlike round(), such bounds can use an index.
 */
function floatBounds({ dialect, field }: Operand, value: unknown): [low: number, high: number] | undefined {
  if (dialect !== 'sqlite' || field.kind !== 'decimal' || isWideDecimal(field) || checkValue(field, value))
    return undefined;
  const half = 0.5 / 10 ** (field.scale ?? 0);
  return [Number(value) - half, Number(value) + half];
}

function amongFloats(operand: Operand, values: readonly unknown[]): Sql | undefined {
  const { column } = operand;
  const bounds = values.map((value) => floatBounds(operand, value));
  if (!bounds[0] || bounds.includes(undefined)) return undefined;
  if (bounds.length === 1) return sql`(${column} > ${bounds[0][0]} and ${column} < ${bounds[0][1]})`;
  const scale = sql.lit(operand.field.scale ?? 0);
  return sql`round(${column}, ${scale}) in (select round(value, ${scale}) from json_each(${JSON.stringify(values)}))`;
}

function membership(operand: Operand, values: unknown): Sql {
  const { dialect, label, field, column } = operand;
  if (!Array.isArray(values))
    throw new TypeError(`"in" needs an array of values for ${label}.${field.name}.`);
  const possible = values.filter((value) => value !== null && couldMatch(label, field, value));
  const among = amongFloats(operand, possible) ?? isAmong(dialect, column, field, possible);
  return values.includes(null) ? sql`(${column} is null or ${among})` : among;
}

const lowered: Record<Dialect, (text: unknown) => Sql> = {
  sqlite: (text) => sql`haxite_lower(${text})`,
  postgres: (text) => sql`lower(cast(${text} as text) collate "default")`,
  mysql: (text) =>
    sql`lower(convert(${text} using utf8mb4) collate utf8mb4_unicode_520_ci) collate utf8mb4_bin`,
};

function textMatch(
  { dialect, label, field, column }: Operand,
  operator: 'like' | 'contains',
  text: unknown,
): Sql {
  if (typeof text !== 'string' || (operator === 'like' && !isTextual(field)))
    throw new TypeError(`"${operator}" compares text, which ${label}.${field.name} or its value is not.`);
  if (checkValue({ kind: 'text' }, text)) return never;
  if (operator === 'contains') {
    const position = sql.raw(dialect === 'postgres' ? 'strpos' : 'instr');
    return sql`${position}(${lowered[dialect](column)}, ${lowered[dialect](text)}) > 0`;
  }
  // Databases disagree on a pattern that ends in a lone backslash, so it is made literal.
  const pattern = text.replace(/\\(.|$)/gs, (escape, next) => (next ? escape : '\\\\'));
  if (dialect === 'postgres') return sql`cast(${column} as text) like ${pattern}`;
  return sql`${column} like ${pattern}${sql.raw(dialect === 'sqlite' ? " escape '\\'" : '')}`;
}

/** The one place where a field is searched. */
function wordMatch({ dialect, label, field, column }: Operand, text: unknown): Sql {
  if (typeof text !== 'string')
    throw new TypeError(`"matches" needs text to look for in ${label}.${field.name}.`);
  return checkValue({ kind: 'text' }, text) ? never : holdsFolded(dialect, column, text);
}

function order(operand: Operand, operator: Operator, value: unknown): Sql {
  const { dialect, label, field, column } = operand;
  const bounds = { ...field, min: undefined, max: undefined };
  const error = !couldMatch(label, bounds, value) && checkValue(bounds, value);
  if (error) throw new RangeError(`${explain(`The value compared with ${label}.${field.name}`, error)}.`);
  const edge = floatBounds(operand, value)?.[operator === '<' || operator === '>=' ? 0 : 1];
  if (edge !== undefined) return sql`${column} ${sql.raw(operator)} ${edge}`;
  return sql`${sortable(dialect, field, column)} ${sql.raw(operator)} ${sortable(dialect, field, encode(field, value))}`;
}

export function compare(operand: Operand, operator: Operator, value: unknown): Sql {
  switch (operator) {
    case '=':
      return value === null ? sql`${operand.column} is null` : membership(operand, [value]);
    case 'in':
      return membership(operand, value);
    case 'like':
    case 'contains':
      return textMatch(operand, operator, value);
    case 'matches':
      return wordMatch(operand, value);
    case '!=':
      return value === null ? sql`${operand.column} is not null` : negate(compare(operand, '=', value));
    case 'not in':
      return negate(compare(operand, 'in', value));
    case 'not like':
      return negate(compare(operand, 'like', value));
    case '<':
    case '<=':
    case '>':
    case '>=':
      return order(operand, operator, value);
    default:
      throw new TypeError(
        `"${String(operator)}" is not an operator. Use =, !=, <, <=, >, >=, in, not in, like, not like, contains or matches.`,
      );
  }
}

/** Exactly the rows that `condition` leaves out. SQL's own "not" would leave out null on both sides. */
export function negate(condition: Sql): Sql {
  return sql`(${condition}) is not true`;
}
