// A page of a list starts after a row and is not counted, so it costs the same however many rows there are.
import { Refusal, type Context } from '../dispatch/index.js';
import { checkValue, fromJson, parseText, toJson } from '../orm/index.js';
import type { DynamicQuery, DynamicRecord, FieldDescription } from '../orm/index.js';

export interface Listing extends Record<string, unknown> {
  sort: string;
  limit: number;
  after?: string;
}

const cursorOf = (record: DynamicRecord, fields: readonly FieldDescription[]): string =>
  Buffer.from(JSON.stringify(fields.map(({ name }) => toJson(record[name])))).toString('base64url');

function positionOf(
  cursor: string,
  fields: readonly FieldDescription[],
): Record<string, unknown> | undefined {
  const given = parseText('json', Buffer.from(cursor, 'base64url').toString());
  if (!Array.isArray(given) || given.length !== fields.length) return undefined;
  const values = fields.map((field, at) => fromJson(field, given[at]));
  const fits = (field: FieldDescription, at: number): boolean =>
    values[at] === null
      ? field.nullable
      : !checkValue({ ...field, min: undefined, max: undefined }, values[at]);
  return fields.every(fits)
    ? Object.fromEntries(fields.map(({ name }, at) => [name, values[at]]))
    : undefined;
}

export async function pageOf(
  c: Context,
  all: DynamicQuery,
  key: FieldDescription,
  indexed: readonly FieldDescription[],
  { sort, limit, after, ...filters }: Listing,
): Promise<{ records: DynamicRecord[]; after: string | null }> {
  let query = all;
  for (const field of indexed) {
    const value = filters[field.name];
    if (value === undefined) continue;
    const error = value !== null && checkValue(field, value);
    query = error ? query.where(field.name, 'in', []) : query.where(field.name, '=', value);
  }
  const order = [...new Set([...indexed.filter(({ name }) => name === sort.replace(/^-/, '')), key])];
  for (const { name } of order) query = query.orderBy(name, sort.startsWith('-') ? 'desc' : 'asc');
  if (after !== undefined) {
    const position = positionOf(after, order);
    if (!position) throw new Refusal(c.invalid('after', 'haxite.argument.choice'));
    query = query.after(position);
  }
  const found = await query.limit(limit + 1);
  const last = found.length > limit && found[limit - 1];
  return { records: found.slice(0, limit), after: last ? cursorOf(last, order) : null };
}
