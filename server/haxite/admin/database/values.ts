// A value's one exact spelling, as addresses, forms, CSV files and the audit log hold it.
import { parseText, spellingOf, Unreadable, Verbatim, type StoredFile } from '../internal.js';
import { databaseValue, withAllDigits, type ValueField } from './exact-values.js';
import type { Field } from './table.js';

/** Spells a value; null is ''. An existing table may hold values of another type than its field's. */
export function toText({ kind, existingIn }: Field, value: unknown): string {
  if (value == null) return '';
  if (value instanceof Verbatim) return value.text;
  const spelling = spellingOf(value);
  if (spelling)
    return kind === 'json' || existingIn === 'sqlite' ? spelling : `${spelling.replace(' ', 'T')}Z`;
  if (existingIn === 'postgres' && Object.is(value, -0)) return '-0';
  if (kind === 'file' && typeof value === 'object') return (value as StoredFile).url;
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
export function fromText(field: ValueField, text: string): unknown {
  const { kind } = field;
  const own = databaseValue(field, text);
  if (own !== undefined) return own;
  // PostgreSQL has no year 0.
  const isYearZero = (kind === 'date' || kind === 'timestamp') && text.trim().startsWith('0000');
  const value = isYearZero ? undefined : parseText(kind, text);
  return value === undefined
    ? new Unreadable(`haxite.model.${reasons[kind]}`)
    : withAllDigits(field, value, text);
}

/** Whether text goes to `fromText` just as it is, since no spreadsheet's habits apply to it. */
export function isLiteral(field: ValueField, text: string): boolean {
  if (field.kind === 'json') return text.trim() !== '';
  return Boolean(field.native) || databaseValue(field, text) !== undefined;
}

export const isDay = (text: string): boolean => fromText({ kind: 'date' }, text) === text;

/** Browsers and spreadsheets change line ends by themselves, so those never count as an edit. */
export const withPlainLineEnds = (text: string): string => text.replace(/\r\n?/g, '\n');

/** Shortens text without splitting a character. */
export function clip(text: string, length: number): string {
  const kept = text.length > length ? `${text.slice(0, length).replace(/[\uD800-\uDBFF]$/, '')}…` : text;
  return kept.replaceAll('\0', '\uFFFD').toWellFormed();
}
