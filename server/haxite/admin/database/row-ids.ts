// A row's key as one part of an address: its values, joined by commas.
import { Unreadable } from '../internal.js';
import { exactValue } from './exact-values.js';
import type { Field, Row, Table } from './table.js';
import { fromText, toText } from './values.js';

/** Parts that a browser resolves away, or that name another page of the table. */
const reserved = /^(\.{0,2}|new|export|import|actions)$/;

/** Stands for null in a filter. No value is spelt this way. */
export const nullId = '~none';

export function idOfValue(field: Field, value: unknown): string {
  const part = toText(field, value).replace(/[~,%\r\n]/g, (char) => `~${hex(char)}`);
  return reserved.test(part) ? `${part}~` : part;
}

const hex = (char: string): string => char.charCodeAt(0).toString(16).padStart(2, '0');

/** Undoes `idOfValue`, or gives an `Unreadable`. */
export function valueOfId(field: Field, part: string): unknown {
  const text = part.replace(/~([\da-f]{2})|~$/g, (_, code?: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : '',
  );
  return fromText(field, text);
}

/** The values among `ids` that can be read. */
export function valuesOfIds(field: Field, ids: Iterable<string>): unknown[] {
  return [...ids].map((id) => valueOfId(field, id)).filter((value) => !(value instanceof Unreadable));
}

/** '' for a table with no key. */
export function idOf(table: Table, row: Readonly<Record<string, unknown>> | Row): string {
  return table.key.map((field) => idOfValue(field, exactValue(row, field))).join(',');
}

export function keyOf(table: Table, id: string): Record<string, unknown> | undefined {
  const parts = id.split(',');
  if (parts.length !== table.key.length) return undefined;
  const entries = table.key.map((field, at) => [field.name, valueOfId(field, parts[at] ?? '')] as const);
  return entries.some(([, value]) => value instanceof Unreadable) ? undefined : Object.fromEntries(entries);
}
