// Pages start after a row, never at an offset, so the last of a million rows costs what the first does.
import { isMisfit, Unreadable, type DynamicQuery } from '../../internal.js';
import { findRow } from '../access.js';
import { exactValue } from '../exact-values.js';
import { idOf, idOfValue, keyOf, nullId, valueOfId } from '../row-ids.js';
import { textIn, type Submission } from '../submission.js';
import type { Field, Row, Table } from '../table.js';
import type { Order, Selection } from './selection.js';

type Position = Record<string, unknown>;
type Arguments = Record<string, string>;

export interface Page {
  rows: Row[];
  /** The arguments that lead to the pages around this one. */
  previous?: Arguments | undefined;
  next?: Arguments | undefined;
  last?: Arguments | undefined;
}

const pageSize = 50;
const longestValueInAddress = 200;

function sortedBy(query: DynamicQuery, { field, descending, alphabetical }: Order): DynamicQuery {
  const [up, down] = alphabetical ? (['a-z', 'z-a'] as const) : (['asc', 'desc'] as const);
  return field ? query.orderBy(field.name, descending ? down : up) : query;
}

/**
 * The rest of an order, as queries to read one after another. Each is one range of an index, which a
 * single condition over ties and nulls would not be.
 */
function rangesAfter(table: Table, { query, order }: Selection, position?: Position): DynamicQuery[] {
  const { field, descending } = order;
  const direction = descending ? 'desc' : 'asc';
  const byKey = (rows: DynamicQuery): DynamicQuery =>
    table.key.reduce((sorted, { name }) => sorted.orderBy(name, direction), rows);
  if (!field) return [position ? byKey(query).after(position) : byKey(query)];

  const { name, nullable } = field;
  const nulls = nullable ? [byKey(query.where(name, '=', null))] : [];
  const filled = sortedBy(nullable ? query.where(name, '!=', null) : query, order);
  if (!position) return descending ? [filled, ...nulls] : [...nulls, filled];
  if (position[name] === null)
    return [...nulls.map((rows) => rows.after(position)), ...(descending ? [] : [filled])];
  return descending ? [filled.after(position), ...nulls] : [filled.after(position)];
}

export async function rowsAfter(
  table: Table,
  selection: Selection,
  position: Position | undefined,
  count: number,
): Promise<Row[]> {
  const rows: Row[] = [];
  for (const range of rangesAfter(table, selection, position))
    if (rows.length < count) rows.push(...(await range.limit(count - rows.length)));
  return rows;
}

/** A table with no key has nothing to start after. */
export async function rowsFrom({ query, order }: Selection, offset: number, count: number): Promise<Row[]> {
  return sortedBy(query, order).offset(offset).limit(count);
}

const sortedValue = (field: Field, row: Row): string =>
  row[field.name] === null ? nullId : idOfValue(field, exactValue(row, field));

/** The address has the row's sorted value too, so that it keeps its place when that row is changed or deleted. */
async function positionOf(
  table: Table,
  field: Field | undefined,
  id: string,
  at?: string,
): Promise<Position | undefined> {
  const key = keyOf(table, id);
  if (!key || !field) return key;
  const row = await findRow(table, id);
  if (at === undefined || (row && sortedValue(field, row) === at)) return row ?? undefined;
  const value = at === nullId ? null : valueOfId(field, at);
  return value instanceof Unreadable ? undefined : { ...key, [field.name]: value };
}

async function pageByOffset(selection: Selection, sent: Submission): Promise<Page> {
  const skip = Number(/^\d{1,12}$/.exec(textIn(sent, 'skip') ?? '')?.[0] ?? 0);
  const rows = await rowsFrom(selection, skip, pageSize + 1);
  return {
    rows: rows.slice(0, pageSize),
    previous: skip > 0 ? { skip: String(Math.max(0, skip - pageSize)) } : undefined,
    next: rows.length > pageSize ? { skip: String(skip + pageSize) } : undefined,
  };
}

export async function pageOf(table: Table, selection: Selection, sent: Submission): Promise<Page> {
  if (table.key.length === 0) return pageByOffset(selection, sent);
  const { field, descending } = selection.order;
  const [after, before] = [textIn(sent, 'after'), textIn(sent, 'before')];
  const anchor = before ?? after;
  const position = anchor ? await positionOf(table, field, anchor, textIn(sent, 'at')) : undefined;
  const backwards = position ? before !== undefined : textIn(sent, 'page') === 'last';

  const order = { ...selection.order, descending: descending !== backwards };
  const found = await rowsAfter(table, { ...selection, order }, position, pageSize + 1).catch(
    (error: unknown) => {
      // The address holds a value that no row could have.
      if (position && (error instanceof RangeError || isMisfit(error))) return [];
      throw error;
    },
  );
  const more = found.length > pageSize;
  if (position && backwards && !more) return pageOf(table, selection, {});
  if (position && found.length === 0) return pageOf(table, selection, { page: 'last' });

  const rows = backwards ? found.slice(0, pageSize).reverse() : found.slice(0, pageSize);
  const beside = (side: 'after' | 'before', row: Row): Arguments => {
    const at = field && sortedValue(field, row);
    return { [side]: idOf(table, row), ...(at && at.length <= longestValueInAddress && { at }) };
  };
  const [hasPrevious, hasNext] = backwards ? [more, Boolean(position)] : [Boolean(position), more];
  return {
    rows,
    previous: hasPrevious ? beside('before', rows[0] as Row) : undefined,
    next: hasNext ? beside('after', rows.at(-1) as Row) : undefined,
    last: hasNext ? { page: 'last' } : undefined,
  };
}
