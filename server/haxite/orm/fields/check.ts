import { refusal, type FieldError } from '../errors.js';
import { decimalDigits } from './decimal.js';
import { Verbatim } from './exact.js';
import type { Kind, ValueType } from './value-type.js';

type Check = (value: unknown, type: ValueType) => FieldError | undefined;

// PostgreSQL cannot store a null character, and no database can store half a surrogate pair.
const isStorableText = (value: unknown): value is string =>
  typeof value === 'string' && !value.includes('\0') && !/\p{Surrogate}/u.test(value);

// Databases count code points, of which a JavaScript string has between half its length and its length.
const isLonger = (text: string, max: number): boolean =>
  text.length > max && (text.length > 2 * max || Array.from(text).length > max);

function isDay(value: unknown): boolean {
  if (typeof value !== 'string' || !/^(?!0000)\d{4}-\d\d-\d\d$/.test(value)) return false;
  const day = new Date(value);
  return !Number.isNaN(day.getTime()) && day.toISOString().startsWith(value);
}

// MariaDB refuses JSON nested deeper than this, and the limit also ends a cycle.
const maxJsonDepth = 31;

function isJson(value: unknown, depth: number): boolean {
  if (typeof value === 'string') return !/\p{Surrogate}/u.test(value);
  if (value === null || typeof value === 'boolean') return true;
  if (typeof value !== 'object') return Number.isFinite(value);
  if (depth >= maxJsonDepth) return false;
  if (Array.isArray(value)) return Array.from(value).every((item) => isJson(item, depth + 1));
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype !== null && Object.getPrototypeOf(prototype) !== null) return false;
  return Object.values(value).every((item) => item === undefined || isJson(item, depth + 1));
}

function checkRange<N extends number | bigint>(value: N, min: N, max: N): FieldError | undefined {
  if (value >= min && value <= max) return undefined;
  return refusal('outOfRange', { min: String(min), max: String(max) });
}

const checks: Record<Kind, Check> = {
  string(value, { length = Infinity, format }) {
    if (!isStorableText(value)) return refusal('notText');
    if (format && !/^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(value)) return refusal('notUuid');
    return isLonger(value, length) ? refusal('tooLong', { max: length }) : undefined;
  },
  text: (value) => (isStorableText(value) ? undefined : refusal('notText')),
  integer: (value, { min = Number.MIN_SAFE_INTEGER, max = Number.MAX_SAFE_INTEGER }) =>
    Number.isInteger(value) ? checkRange(value as number, min, max) : refusal('notInteger'),
  bigint(value, { unsigned }) {
    const min = unsigned ? 0n : -(2n ** 63n);
    return typeof value === 'bigint' ? checkRange(value, min, min + 2n ** 64n - 1n) : refusal('notInteger');
  },
  float: (value) => (Number.isFinite(value) ? undefined : refusal('notNumber')),
  decimal(value, { precision = 0, scale = 0 }) {
    const digits = typeof value === 'string' && decimalDigits(value);
    if (!digits) return refusal('notNumber');
    const whole = precision - scale;
    const fits = digits.whole.length <= whole && digits.fraction.length <= scale;
    return fits ? undefined : refusal('tooManyDigits', { whole, scale });
  },
  boolean: (value) => (typeof value === 'boolean' ? undefined : refusal('notBoolean')),
  date: (value) => (isDay(value) ? undefined : refusal('notDate')),
  timestamp(value) {
    const year = value instanceof Date ? value.getUTCFullYear() : NaN;
    return year >= 1 && year <= 9999 ? undefined : refusal('notTimestamp');
  },
  enum: (value, { values = [] }) =>
    values.includes(value as string) ? undefined : refusal('notInList', { values: values.join(', ') }),
  json: (value) => (isJson(value, 0) ? undefined : refusal('notJson')),
  bytes: (value) => (value instanceof Uint8Array ? undefined : refusal('notBytes')),
  file: (value, { file }) => (file?.owns(value) ? undefined : refusal('notFile')),
  opaque: (value, { native }) => (!native || isStorableText(value) ? undefined : refusal('notText')),
};

/** Says why a value that is not null cannot be stored as `type`, alike for every database. */
export function checkValue(type: ValueType, value: unknown): FieldError | undefined {
  return value instanceof Verbatim ? undefined : checks[type.kind](value, type);
}
