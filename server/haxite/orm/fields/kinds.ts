import { maxPrecision } from './decimal.js';
import { Field } from './field.js';

export const maxStringLength = 10_485_760;
export const maxScale = 38;
export const enumLength = 255;

function requireBetween(name: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max)
    throw new RangeError(`${name} must be a whole number from ${min} to ${max}, not ${value}.`);
}

/** Text of at most `length` characters. */
export function string(length: number): Field<string> {
  requireBetween('The length of string()', length, 1, maxStringLength);
  return new Field({ kind: 'string', length });
}

/** A UUID, as text. */
export function uuid(): Field<string> {
  return new Field({ kind: 'string', length: 36, format: 'uuid' });
}

/** Text of any length. */
export function text(): Field<string> {
  return new Field({ kind: 'text' });
}

/** A whole number that a JavaScript number holds exactly, within `bounds` if given. */
export function integer(bounds: { min?: number; max?: number } = {}): Field<number> {
  return new Field({ kind: 'integer', ...bounds });
}

/** A 64-bit whole number. It is signed, unless it is an `unsigned` column of an existing MariaDB table. */
export function bigint(column: { unsigned?: boolean } = {}): Field<bigint> {
  return new Field({ kind: 'bigint', ...(column.unsigned && { unsigned: true }) });
}

/** A finite number. It has double precision, unless it is a `single` column of an existing MariaDB table. */
export function float(column: { single?: boolean } = {}): Field<number> {
  return new Field({ kind: 'float', ...(column.single && { single: true }) });
}

/** An exact number such as `'12.50'`, with `precision` digits of which `scale` follow the point. */
export function decimal(precision: number, scale: number): Field<string, 'decimal'> {
  requireBetween('The precision of decimal()', precision, 1, maxPrecision);
  requireBetween('The scale of decimal()', scale, 0, Math.min(precision, maxScale));
  return new Field({ kind: 'decimal', precision, scale });
}

/** True or false. */
export function boolean(): Field<boolean> {
  return new Field({ kind: 'boolean' });
}

/** A calendar day such as `'2024-02-29'`, which no time zone moves. */
export function date(): Field<string> {
  return new Field({ kind: 'date' });
}

/** An instant, to the millisecond. */
export function timestamp(): Field<Date> {
  return new Field({ kind: 'timestamp' });
}

/** One of a fixed list of strings. */
export function enumeration<const Value extends string>(values: readonly Value[]): Field<Value> {
  if (values.length === 0 || values.some((value) => value.length > enumLength))
    throw new RangeError(`enumeration() needs at least one value, each of at most ${enumLength} characters.`);
  return new Field({ kind: 'enum', values });
}

/** Plain JSON data of type `Value`. */
export function json<Value = unknown>(): Field<Value, 'json'> {
  return new Field({ kind: 'json' });
}

/** Binary data. */
export function bytes(): Field<Uint8Array> {
  return new Field({ kind: 'bytes' });
}

/**
 * A column of an existing table, read and written as the database's own text. The database checks it.
 *
 * @example starts: native('time')
 */
export function native(sqlType: string): Field<string> {
  return new Field({ kind: 'opaque', sqlType, native: true });
}

/** A read-only column of a type that Haxite does not know, as the driver gives it. */
export function opaque(sqlType: string): Field<unknown, 'optional' | 'readOnly'> {
  return new Field({ kind: 'opaque', sqlType }).readOnly();
}
