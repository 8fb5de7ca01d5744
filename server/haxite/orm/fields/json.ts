// Between a record's values and JSON, for browsers and for the defaults in migration files.
import type { ValueType } from './value-type.js';

export function toJson(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Date) return value.toJSON();
  if (value instanceof Uint8Array)
    return btoa(Array.from(value, (byte) => String.fromCharCode(byte)).join(''));
  return value;
}

/** Undoes `toJson`. What it cannot read it leaves as it is, for validation to refuse. */
export function fromJson({ kind }: ValueType, json: unknown): unknown {
  if (kind === 'bigint' && Number.isSafeInteger(json)) return BigInt(json as number);
  if (typeof json !== 'string') return json;
  if (kind === 'bigint' && /^-?\d{1,30}$/.test(json)) return BigInt(json);
  if (kind === 'timestamp' && /^\d{4}-\d\d-\d\dT.*(Z|[+-]\d\d:\d\d)$/.test(json)) return new Date(json);
  if (kind === 'bytes' && json.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(json))
    return Uint8Array.from(atob(json), (character) => character.charCodeAt(0));
  return json;
}
