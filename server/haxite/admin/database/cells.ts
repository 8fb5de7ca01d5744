import { offsetAt, type Context, type StoredFile } from '../internal.js';
import { zoneOf } from '../time-zone.js';
import { mayUse } from './access.js';
import { exactValue } from './exact-values.js';
import { rowAnchor, type Anchor } from './labels.js';
import type { Field, Row, Table } from './table.js';
import { clip, isDay, toText } from './values.js';

/** A value, ready to be read. */
export interface Cell extends Anchor {
  look: 'text' | 'number' | 'time' | 'choice' | 'yes' | 'no' | 'none';
}

/** UTC, UTC+2 or UTC-3:30, which also tells apart the hour that a clock change repeats. */
function offsetName(time: Date, zone: string): string {
  const minutes = Math.round(offsetAt(time.getTime(), zone) / 60_000);
  const clock = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  return minutes === 0 ? 'UTC' : `UTC${minutes < 0 ? '-' : '+'}${clock.replace(/^0|:00$/g, '')}`;
}

const formats = new Map<string, Intl.DateTimeFormat>();

/** With no `timeStyle`, this is a day, which no zone moves. */
export function formatTime(c: Context, time: Date, timeStyle?: 'short' | 'medium'): string {
  const { lang } = c;
  const timeZone = timeStyle ? zoneOf(c) : 'UTC';
  const key = `${lang} ${timeStyle} ${timeZone}`;
  const format =
    formats.get(key) ?? new Intl.DateTimeFormat(lang, { dateStyle: 'medium', timeStyle, timeZone });
  formats.set(key, format);
  return timeStyle ? `${format.format(time)} ${offsetName(time, timeZone)}` : format.format(time);
}

export const isNumeric = ({ kind }: Field): boolean =>
  ['integer', 'bigint', 'float', 'decimal'].includes(kind);

export function cellOf(c: Context, field: Field, value: unknown, length: number): Cell {
  const words = c.t.haxite.admin.db;
  if (value == null) return { look: 'none', label: words.noValue };
  if (field.kind === 'boolean' && typeof value === 'boolean')
    return value ? { look: 'yes', label: words.yes } : { look: 'no', label: words.no };
  if (field.file) {
    const { name, url } = value as StoredFile;
    return { look: 'text', label: clip(name, length), href: url };
  }
  if (value instanceof Uint8Array) return { look: 'number', label: words.bytes({ count: value.length }) };
  if (value instanceof Date && value.toJSON()) {
    // Rows may differ by their microseconds alone.
    const fine = /\d\d:\d\d:\d\d\.\d{4,}/.exec(toText(field, value))?.[0];
    return {
      look: 'time',
      label: fine ? `${formatTime(c, value)}, ${fine} UTC` : formatTime(c, value, 'short'),
    };
  }
  const text = clip(toText(field, value), length);
  if (field.kind === 'date' && isDay(text)) return { look: 'time', label: formatTime(c, new Date(text)) };
  return { look: isNumeric(field) ? 'number' : field.kind === 'enum' ? 'choice' : 'text', label: text };
}

/** Gives the function that shows a field of any of `rows`, having read their parents with one query a relation. */
export async function cellsFor(
  c: Context,
  table: Table,
  rows: readonly Row[],
  fields: readonly Field[],
  length: number,
): Promise<(row: Row, field: Field) => Cell> {
  const parents = new Map<Field, Map<string, Anchor>>();
  for (const { field, target, targetField } of table.parents) {
    if (!fields.includes(field) || !mayUse(c, target)) continue;
    const keys = new Set(rows.map((row) => row[field.name]).filter((key) => key != null));
    const found = keys.size > 0 ? await target.query().where(targetField.name, 'in', [...keys]) : [];
    parents.set(
      field,
      new Map(found.map((row) => [toText(targetField, row[targetField.name]), rowAnchor(c, target, row)])),
    );
  }
  return (row, field) => {
    const value = exactValue(row, field);
    const parent = value == null ? undefined : parents.get(field)?.get(toText(field, value));
    return parent ? { ...parent, look: 'text' } : cellOf(c, field, value, length);
  };
}
