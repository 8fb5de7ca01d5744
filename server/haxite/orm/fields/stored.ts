// Between a record's values and what drivers send and receive.
import { padDecimal } from './decimal.js';
import { spellingOf, Verbatim } from './exact.js';
import type { StoredFile } from './file-codec.js';
import { parseKeepingDigits, restoreDigits } from './json-text.js';
import type { Kind, ValueType } from './value-type.js';

export type Decoder = (stored: unknown, type: ValueType) => unknown;

/** `2024-02-29 10:30:00.000`, as Haxite writes it, from the year 1000 on. */
const usualTimestamp =
  /^[1-9]\d{3}-(0[1-9]|1[0-2])-(0[1-9]|[12]\d|3[01]) ([01]\d|2[0-3]):[0-5]\d:[0-5]\d\.\d{3}$/;

/** Several times faster than Date's parser, and every request reads a user's two timestamps. */
function decodeUsualTimestamp(text: string): Date {
  const digit = (at: number): number => text.charCodeAt(at) - 48;
  const pair = (at: number): number => digit(at) * 10 + digit(at + 1);
  const milliseconds = pair(20) * 10 + digit(22);
  return new Date(
    Date.UTC(pair(0) * 100 + pair(2), pair(5) - 1, pair(8), pair(11), pair(14), pair(17), milliseconds),
  );
}

function decodeTimestamp(stored: unknown): Date {
  if (typeof stored !== 'string') return new Date(stored as Date | number);
  if (usualTimestamp.test(stored)) return decodeUsualTimestamp(stored);
  const iso = stored.length === 10 ? `${stored}T00:00` : stored.replace(' ', 'T');
  if (iso.endsWith('+00')) return new Date(`${iso}:00`);
  // A time with no zone is in UTC, whatever the zone of this process.
  return new Date(/Z$|[+-]\d\d:\d\d$/.test(iso) ? iso : `${iso}Z`);
}

function decodeInteger(stored: unknown): unknown {
  if (typeof stored === 'number' && Math.abs(stored) <= Number.MAX_SAFE_INTEGER) return stored;
  // MariaDB sends a bit column as bytes.
  if (stored instanceof Uint8Array) return stored.reduce((sum, byte) => sum * 256 + byte, 0);
  if (Number.isSafeInteger(Number(stored))) return Number(stored);
  throw new RangeError(
    `An integer() field holds ${String(stored)}, which a number cannot hold exactly. Declare it bigint().`,
  );
}

/** The shortest number that has the same single-precision value: 1.1 for 1.100000023841858. */
function decodeSingle(stored: number): number {
  for (let digits = 1; digits <= 9; digits++) {
    const short = Number(stored.toPrecision(digits));
    if (Math.fround(short) === stored) return short;
  }
  return stored;
}

// Values that can be changed in place are copied, so that the stored row shows what they were.
export const decoders: Partial<Record<Kind, Decoder>> = {
  integer: decodeInteger,
  bigint: (stored) => BigInt(stored as string),
  float: (stored, { single }) => (single ? decodeSingle(stored as number) : stored),
  decimal: (stored, { scale }) => (typeof stored === 'number' ? stored.toFixed(scale) : String(stored)),
  boolean: (stored) => Boolean(stored),
  timestamp: decodeTimestamp,
  json: (stored) => (typeof stored === 'string' ? (JSON.parse(stored) as unknown) : stored),
  bytes: (stored) => new Uint8Array(stored as Uint8Array),
  file: (stored, { file }) => file?.read(String(stored)),
  opaque: (stored, { native }) => (native ? String(stored) : stored),
};

export function decode(type: ValueType, stored: unknown): unknown {
  if (stored == null) return null;
  const decoder = decoders[type.kind];
  return decoder ? decoder(stored, type) : stored;
}

function encodeJson(value: unknown, stored: unknown): string {
  const [text, spelling] = [JSON.stringify(value), spellingOf(value)];
  if (spelling !== undefined && sameJson(JSON.parse(spelling), value)) return spelling;
  const source = spelling ?? stored;
  const restored = typeof source === 'string' ? restoreDigits(text, source) : text;
  if (restored !== undefined) return restored;
  throw new RangeError(
    'This JSON holds long numbers that JavaScript cannot tell apart, so saving the change would lose their digits. Write it as text, with kysely().',
  );
}

/** Gives the parameter for a valid value, which replaces `stored` if there is one. `decode` reads it back. */
export function encode(type: ValueType, value: unknown, stored?: unknown): unknown {
  if (value == null) return null;
  if (value instanceof Verbatim) return value.parameter;
  switch (type.kind) {
    case 'float':
      return type.single ? Math.fround(value as number) : value;
    case 'decimal':
      return padDecimal(value as string, type.scale);
    case 'timestamp':
      return spellingOf(value) ?? new Date(value as Date);
    case 'json':
      return encodeJson(value, stored);
    case 'bytes':
      return new Uint8Array(value as Uint8Array);
    case 'file':
      return type.file?.write(value as StoredFile);
    default:
      return value;
  }
}

function sameJson(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  if (Array.isArray(a) !== Array.isArray(b) || 'toJSON' in a !== 'toJSON' in b) return false;
  const [left, right] = [a, b] as [Record<string, unknown>, Record<string, unknown>];
  return (
    (left.length === right.length || !Array.isArray(a)) &&
    Object.keys({ ...a, ...b }).every((key) => sameJson(left[key], right[key]))
  );
}

/** Whether the digits that only a value's spelling holds are those of `stored`. */
function sameDigits(type: ValueType, value: unknown, stored: unknown): boolean {
  const spelling = spellingOf(value);
  if (spelling === undefined) return true;
  if (type.kind === 'json')
    return sameJson(parseKeepingDigits(encodeJson(value, stored)), parseKeepingDigits(String(stored)));
  const finer = (text: unknown): string | undefined => /\.\d{3}(\d*[1-9])/.exec(String(text))?.[1];
  return finer(spelling) === finer(stored);
}

/** Whether `value`, which may be invalid, equals what the database holds. */
export function isStored(type: ValueType, value: unknown, stored: unknown): boolean {
  if (value instanceof Verbatim) return value.text === stored || Object.is(value.parameter, stored);
  const old = decode(type, stored);
  if (old === null || value == null) return old === (value ?? null);
  if (type.file) return (old as StoredFile).id === (value as StoredFile).id;
  if (type.kind === 'json') return sameJson(old, value) && sameDigits(type, value, stored);
  if (type.kind === 'decimal' && typeof value === 'string')
    return padDecimal(value) === padDecimal(old as string);
  if (old instanceof Date && value instanceof Date)
    return Object.is(old.getTime(), value.getTime()) && sameDigits(type, value, stored);
  if (old instanceof Uint8Array && value instanceof Uint8Array)
    return old.length === value.length && old.every((byte, index) => byte === value[index]);
  return old === value || Object.is(old, value);
}

/** The parameter that finds a stored value again. It may be finer than the record's, as with microseconds. */
export function storedParameter(type: ValueType, stored: unknown): unknown {
  return type.kind === 'integer' ? decode(type, stored) : stored;
}
