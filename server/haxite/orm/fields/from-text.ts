// The one converter from text to a value, for routes' arguments, variables, the admin's forms and imports.
import { plainNumber } from '../../texts/local-numbers.js';
import type { FieldError } from '../errors.js';
import type { Kind } from './value-type.js';

/** Stands in for a value that could not be read, and says why. */
export class Unreadable {
  readonly error: FieldError;

  constructor(message: string, args?: FieldError['args']) {
    this.error = { message, args };
  }
}

const booleans = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);

const integer = /^[+-]?\d{1,100}$/;
const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;
const float = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const instant = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;
const base64 = /^[A-Za-z\d+/]*={0,2}$/;

/** `Date` rolls 30 February over into March, so the day is written out again and compared. */
function isDay(text: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(text) && Boolean(new Date(text).toJSON()?.startsWith(text));
}

function toTimestamp(text: string): Date | undefined {
  const [, day = '', time = '00:00', zone = 'Z'] = instant.exec(text) ?? [];
  const date = new Date(`${day}T${time}${zone}`);
  return isDay(day) && !Number.isNaN(date.getTime()) ? date : undefined;
}

function toJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const readers: Partial<Record<Kind, (text: string) => unknown>> = {
  integer: (text) => (integer.test(text) ? Number(text) : undefined),
  bigint: (text) => (integer.test(text) ? BigInt(text) : undefined),
  float: (text) => (float.test(text) ? Number(text) : undefined),
  decimal: (text) => (decimal.test(text) ? text : undefined),
  boolean: (text) => booleans.get(text.toLowerCase()),
  date: (text) => (isDay(text) ? text : undefined),
  timestamp: toTimestamp,
  json: toJson,
  bytes: (text) => (base64.test(text) ? new Uint8Array(Buffer.from(text, 'base64')) : undefined),
};

const numericKinds = new Set<Kind>(['integer', 'bigint', 'float', 'decimal']);

/**
 * Gives undefined for text that is no value of this kind. A time with no zone is in UTC. Ranges are not checked.
 * With `lang`, a number that is not written plainly may be written as in that language.
 */
export function parseText(kind: Kind, text: string, lang?: string): unknown {
  const read = readers[kind];
  if (!read) return text;
  const value = read(text.trim());
  return value === undefined && lang && numericKinds.has(kind) ? read(plainNumber(text, lang) ?? '') : value;
}
