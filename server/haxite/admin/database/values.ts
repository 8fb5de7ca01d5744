// A value's one exact spelling, as addresses, forms, CSV files and the audit log hold it.
import { parseText, Unreadable } from '../internal.js';
import type { Field } from './table.js';

/** Spells a value; null is ''. An existing table may hold values of another type than its field's. */
export function toText({ kind }: Field, value: unknown): string {
  if (value == null) return '';
  if (kind === 'json') return JSON.stringify(value);
  if (value instanceof Date) return value.toJSON() ?? '?';
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  return typeof value === 'object' ? JSON.stringify(value) : String(value as string);
}

const reasons: Partial<Record<Field['kind'], string>> = {
  integer: 'notInteger',
  bigint: 'notInteger',
  float: 'notNumber',
  decimal: 'notNumber',
  boolean: 'notBoolean',
  date: 'notDate',
  timestamp: 'notTimestamp',
  json: 'notJson',
  bytes: 'notBytes',
};

/** Undoes `toText`, or gives an `Unreadable`. */
export function fromText({ kind }: Pick<Field, 'kind'>, text: string): unknown {
  // PostgreSQL has no year 0.
  const isYearZero = (kind === 'date' || kind === 'timestamp') && text.trim().startsWith('0000');
  const value = isYearZero ? undefined : parseText(kind, text);
  return value === undefined ? new Unreadable(`haxite.model.${reasons[kind]}`) : value;
}

export const isDay = (text: string): boolean => fromText({ kind: 'date' }, text) === text;

/** Browsers and spreadsheets change line ends by themselves, so those never count as an edit. */
export const withPlainLineEnds = (text: string): string => text.replace(/\r\n?/g, '\n');

/** Shortens text without splitting a character. */
export function clip(text: string, length: number): string {
  const kept = text.length > length ? `${text.slice(0, length).replace(/[\uD800-\uDBFF]$/, '')}…` : text;
  return kept.replaceAll('\0', '\uFFFD').toWellFormed();
}
