// A value's one exact spelling, as addresses, forms, CSV files and the audit log hold it.
import type { FieldError } from '../../orm/index.js';
import type { Field } from './table.js';

/** Text that is no value of its field. */
export class Unreadable {
  readonly error: FieldError;

  constructor(message: string, args?: FieldError['args']) {
    this.error = { message, args };
  }
}

const instant = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;
const integer = /^[+-]?\d{1,30}$/;
const decimal = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;
const float = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function isDay(text: string): boolean {
  return /^(?!0000)\d{4}-\d\d-\d\d$/.test(text) && Boolean(new Date(text).toJSON()?.startsWith(text));
}

/** Spells a value; null is ''. An existing table may hold values of another type than its field's. */
export function toText({ kind }: Field, value: unknown): string {
  if (value == null) return '';
  if (kind === 'json') return JSON.stringify(value);
  if (value instanceof Date) return value.toJSON() ?? '?';
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  return typeof value === 'object' ? JSON.stringify(value) : String(value as string);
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

const readers: Partial<Record<Field['kind'], [read: (text: string) => unknown, reason: string]>> = {
  integer: [(text) => (integer.test(text) ? Number(text) : undefined), 'notInteger'],
  bigint: [(text) => (integer.test(text) ? BigInt(text) : undefined), 'notInteger'],
  float: [(text) => (float.test(text) ? Number(text) : undefined), 'notNumber'],
  decimal: [(text) => (decimal.test(text) ? text : undefined), 'notNumber'],
  boolean: [(text) => (text === 'true' || text === 'false' ? text === 'true' : undefined), 'notBoolean'],
  date: [(text) => (isDay(text) ? text : undefined), 'notDate'],
  timestamp: [toTimestamp, 'notTimestamp'],
  json: [toJson, 'notJson'],
  bytes: [
    (text) => (/^[A-Za-z\d+/]*={0,2}$/.test(text) ? new Uint8Array(Buffer.from(text, 'base64')) : undefined),
    'notBytes',
  ],
};

/** Undoes `toText`, or gives an `Unreadable`. A time with no zone is in UTC. */
export function fromText({ kind }: Field, text: string): unknown {
  const reader = readers[kind];
  if (!reader) return text;
  const value = reader[0](text.trim());
  return value === undefined ? new Unreadable(`haxite.model.${reader[1]}`) : value;
}

/** Browsers and spreadsheets change line ends by themselves, so those never count as an edit. */
export const withPlainLineEnds = (text: string): string => text.replace(/\r\n?/g, '\n');

/** Shortens text without splitting a character. */
export function clip(text: string, length: number): string {
  const kept = text.length > length ? `${text.slice(0, length).replace(/[\uD800-\uDBFF]$/, '')}…` : text;
  return kept.replaceAll('\0', '\uFFFD').toWellFormed();
}
