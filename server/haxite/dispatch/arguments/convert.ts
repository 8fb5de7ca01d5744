import type { Field } from './shape.js';

/** Why a value could not be converted; the last part of a text id below `haxite.argument`. */
export class Unfit {
  constructor(readonly reason: 'integer' | 'number' | 'boolean' | 'date' | 'text' | 'file' | 'repeated') {}
}

const booleans = new Map([
  ...['true', 'on', 'yes', '1'].map((word) => [word, true] as const),
  ...['false', 'off', 'no', '0'].map((word) => [word, false] as const),
]);

const integer = /^[+-]?\d{1,100}$/;
const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const instant = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** A time with no zone is UTC, whatever the server's zone. */
function toDate(text: string): Date | undefined {
  const [, day, time = '00:00', zone = 'Z'] = instant.exec(text) ?? [];
  const date = new Date(`${day}T${time}${zone}`);
  // Date rolls 30 February over into March.
  return day && !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day)
    ? date
    : undefined;
}

function fromText(text: string, type: Field['type']): unknown {
  const trimmed = text.trim();
  switch (type) {
    case 'integer':
      return integer.test(trimmed) && Number.isSafeInteger(+trimmed) ? +trimmed : new Unfit('integer');
    case 'bigint':
      return integer.test(trimmed) ? BigInt(trimmed) : new Unfit('integer');
    case 'number':
      return decimal.test(trimmed) && Number.isFinite(+trimmed) ? +trimmed : new Unfit('number');
    case 'boolean':
      return booleans.get(trimmed.toLowerCase()) ?? new Unfit('boolean');
    case 'date':
      return toDate(trimmed) ?? new Unfit('date');
    case 'file':
      return new Unfit('file');
    default:
      return text;
  }
}

/** Text that some database would refuse or change: a NUL, or half a surrogate pair. */
function holdsBrokenText(value: unknown): boolean {
  if (typeof value === 'string') return value.includes('\0') || !value.isWellFormed();
  return typeof value === 'object' && value !== null && Object.entries(value).flat().some(holdsBrokenText);
}

function convertOne(value: unknown, type: Field['type']): unknown {
  if (holdsBrokenText(value)) return new Unfit('text');
  if (type === 'bigint' && Number.isSafeInteger(value)) return BigInt(value as number);
  return typeof value === 'string' ? fromText(value, type) : value;
}

/** Where a value came from: JSON has types and absence of its own, where a form has only text. */
export type Origin = 'query' | 'form' | 'json';

/** Turns a submitted value into what its field's validator expects. Undefined means no value. */
export function convert(value: unknown, field: Field | undefined, origin: Origin): unknown {
  if (!field) return convertOne(value, 'unknown');
  const { type, list, required, nullable } = field;

  if (list) {
    if (value === undefined) return origin !== 'json' && required ? [] : undefined;
    if (value === null) return null;
    const items = [value].flat().filter((item) => origin === 'json' || item !== '');
    const converted = items.map((item) => convertOne(item, type));
    return converted.find((item) => item instanceof Unfit) ?? converted;
  }
  if (Array.isArray(value) && origin !== 'json') return new Unfit('repeated');

  const empty = value === '' && (origin !== 'json' || (type !== 'string' && type !== 'unknown'));
  if (value !== undefined && !empty) return convertOne(value, type);
  if (nullable && (empty || (required && origin !== 'json'))) return null;
  // Browsers leave an unticked checkbox out.
  if (type === 'boolean' && !empty && (origin === 'form' || (origin === 'query' && required))) return false;
  return undefined;
}
