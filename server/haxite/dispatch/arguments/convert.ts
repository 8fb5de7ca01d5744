import { parseText, Unreadable, type Kind } from '../../orm/index.js';
import type { Field } from './shape.js';

const unreadable = (reason: string): Unreadable => new Unreadable(`haxite.argument.${reason}`);

/** How each type is read, and the text that refuses it. */
const readings: Partial<Record<Field['type'], [kind: Kind, reason: string]>> = {
  integer: ['integer', 'integer'],
  bigint: ['bigint', 'integer'],
  number: ['float', 'number'],
  boolean: ['boolean', 'boolean'],
  date: ['timestamp', 'date'],
};

function fromText(text: string, type: Field['type']): unknown {
  if (type === 'file') return unreadable('file');
  const reading = readings[type];
  if (!reading) return text;
  const value = parseText(reading[0], text);
  const isExact =
    type === 'integer' ? Number.isSafeInteger(value) : type !== 'number' || Number.isFinite(value);
  return value !== undefined && isExact ? value : unreadable(reading[1]);
}

/** Text that some database would refuse or change: a NUL, or half a surrogate pair. */
function holdsBrokenText(value: unknown): boolean {
  if (typeof value === 'string') return value.includes('\0') || !value.isWellFormed();
  if (Array.isArray(value)) return value.some(holdsBrokenText);
  if (typeof value !== 'object' || value === null) return false;
  return Object.keys(value).some((key) => holdsBrokenText(key) || holdsBrokenText(Reflect.get(value, key)));
}

function convertOne(value: unknown, type: Field['type']): unknown {
  if (holdsBrokenText(value)) return unreadable('text');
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
    const given: unknown[] = Array.isArray(value) ? value : [value];
    const items = origin === 'json' ? given.slice() : given.filter((item) => item !== '');
    for (let at = 0; at < items.length; at++) {
      items[at] = convertOne(items[at], type);
      if (items[at] instanceof Unreadable) return items[at];
    }
    return items;
  }
  if (Array.isArray(value) && origin !== 'json') return unreadable('repeated');

  const empty = value === '' && (origin !== 'json' || (type !== 'string' && type !== 'unknown'));
  if (value !== undefined && !empty) return convertOne(value, type);
  if (nullable && (empty || (required && origin !== 'json'))) return null;
  // Browsers leave an unticked checkbox out.
  if (type === 'boolean' && !empty && (origin === 'form' || (origin === 'query' && required))) return false;
  return undefined;
}
