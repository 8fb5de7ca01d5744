import { sql } from 'kysely';
import { readColumns } from '../catalog/catalog.js';
import { foldedText } from '../database/folding-sql.js';
import { isWideDecimal } from '../fields/decimal.js';
import { encode, storedParameter } from '../fields/stored.js';
import { isTextual } from '../fields/value-type.js';
import { hasChanged, Tracked, type Row } from '../models/state.js';
import { couldMatch, sortable, type Sql, type Term } from './comparison.js';
import type { Table } from './table.js';
import { isDerived } from './terms.js';
import type { Direction, Order } from './types.js';

export interface Sort extends Term {
  direction: Direction;
  /** Case and accents are ignored. */
  alphabetical?: boolean;
}

export function sortOf({ definition }: Table, { field, column }: Term, order: Order): Sort {
  if (field.kind === 'json')
    throw new TypeError(`${definition.name}.${field.name} holds JSON, which has no order.`);
  if (order === 'asc' || order === 'desc') return { field, column, direction: order };
  if (order !== 'a-z' && order !== 'z-a')
    throw new TypeError('The direction of orderBy() must be "asc" or "desc", or for text "a-z" or "z-a".');
  if (!isTextual(field))
    throw new TypeError(`"${order}" sorts text, which ${definition.name}.${field.name} is not.`);
  return { field, column, direction: order === 'a-z' ? 'asc' : 'desc', alphabetical: true };
}

/** Ends an order with the key, so that pages neither repeat nor skip rows. */
export function totalOrder(table: Table, sorts: readonly Sort[]): Sort[] {
  const direction = sorts.at(-1)?.direction ?? 'asc';
  const missing = table.definition.key.filter(
    ({ name }) => !sorts.some(({ field, alphabetical }) => field.name === name && !alphabetical),
  );
  return [...sorts, ...missing.map((field) => ({ field, column: table.column(field), direction }))];
}

/** MariaDB sorts by the start of a long value, so a cursor must compare no more than that. */
const sortedLength = 1000;

/** A field, or a value of it, as it is sorted. */
function sortKey({ database: { dialect }, definition }: Table, sort: Sort, given: unknown): Sql {
  const { field, alphabetical } = sort;
  const value = alphabetical ? foldedText(dialect, given) : given;
  const isLong = alphabetical || field.kind === 'text' || (field.length ?? 0) > sortedLength;
  const isCut = dialect === 'mysql' && isLong && (alphabetical || !definition.key.includes(field));
  if (isCut) return sql`left(${value}, ${sql.lit(sortedLength)})`;
  // SQLite takes a numeral for a number only when it compares it with a column.
  const isFloat =
    dialect === 'sqlite' && isDerived(field) && field.kind === 'decimal' && !isWideDecimal(field);
  return isFloat ? sql`cast(${value} as real)` : sortable(dialect, field, value);
}

/** With no key, ties are broken by the rows' own content. Rows that still tie cannot be told apart. */
function contentOrder(table: Table): Sql[] {
  const columns = table.definition.fields.filter(({ secret }) => !secret).map((field) => table.column(field));
  if (columns.length === 0) return [];
  switch (table.database.dialect) {
    case 'postgres':
      return [sql`cast(row(${sql.join(columns)}) as text) collate "C"`];
    case 'mysql':
      return [
        sql`md5(concat_ws(',', ${sql.join(columns.map((column) => sql`ifnull(md5(${column}), '')`))}))`,
      ];
    default:
      // SQLite keeps tied rows in the order that it read them.
      return [];
  }
}

export function sortSql(table: Table, sort: Sort): Sql {
  const { field, column, direction } = sort;
  const placesNulls = table.database.dialect === 'postgres' && field.nullable;
  const nulls = placesNulls ? ` nulls ${direction === 'asc' ? 'first' : 'last'}` : '';
  return sql`${sortKey(table, sort, column)} ${sql.raw(direction + nulls)}`;
}

export function orderSql(table: Table, sorts: readonly Sort[]): Sql[] {
  const terms = totalOrder(table, sorts).map((sort) => sortSql(table, sort));
  return table.definition.key.length === 0 && sorts.length > 0 ? [...terms, ...contentOrder(table)] : terms;
}

/** Keeps pages that have no order in step. PostgreSQL would start a large table wherever its last scan stopped. */
export function inStoredOrder<T>({ database }: Table, read: () => Promise<T>): Promise<T> {
  if (database.dialect !== 'postgres') return read();
  return database.transaction(async () => {
    await database.send(sql`
      select set_config('synchronize_seqscans', 'off', true), set_config('max_parallel_workers_per_gather', '0', true)`);
    return read();
  });
}

/** The encoded values that `position` has in the sorted fields. */
function valuesAt({ definition }: Table, sorts: readonly Sort[], position: Row): unknown[] {
  const stored = position instanceof Tracked ? Tracked.stored(position) : undefined;
  return sorts.map(({ field }) => {
    const read = stored && isDerived(field) ? Tracked.state(position).derived : undefined;
    if (read?.has(field.name)) return storedParameter(field, read.get(field.name));
    if (stored && !isDerived(field) && !hasChanged(position, field))
      return storedParameter(field, stored[field.position]);
    const value = position[field.name];
    if (value === null || (value !== undefined && couldMatch(definition.name, field, value)))
      return encode(field, value);
    throw new RangeError(
      `after() needs a valid value for ${definition.name}.${field.name}, which is part of the order.`,
    );
  });
}

/** What to compare each sorted column with. MariaDB sorts an enum by position, but compares it with text as text. */
export async function cursorOf(table: Table, sorts: readonly Sort[], position: Row): Promise<unknown[]> {
  const { database, definition } = table;
  const values = valuesAt(table, sorts, position);
  const isByPosition = ({ field, alphabetical }: Sort): boolean =>
    field.kind === 'enum' && !alphabetical && !isDerived(field);
  if (database.dialect !== 'mysql' || !sorts.some(isByPosition)) return values;
  // Only the database knows whether an enumeration() is held in an enum or in text.
  const columns = await readColumns(database, definition.table);
  return sorts.map((sort, at) => {
    const { field } = sort;
    if (!isByPosition(sort)) return values[at];
    const listed = columns.find(({ name }) => name.toLowerCase() === field.column.toLowerCase())?.values;
    return listed && values[at] !== null ? sql.lit(listed.indexOf(values[at] as string) + 1) : values[at];
  });
}

/**
 * The rows that come after `cursor`, as ranges that follow each other in the order. An index can find
 * the start of each one, whereas it would have to be scanned for the ranges joined by "or".
 */
export function rangesAfter(
  table: Table,
  [sort, ...ties]: readonly Sort[],
  [value, ...tieValues]: readonly unknown[],
): Sql[] {
  if (!sort) return [];
  const { field, column, direction } = sort;
  const [left, right] = [column, value].map((side) => sortKey(table, sort, side));
  const same = value === null ? sql`${column} is null` : sql`${left} = ${right}`;
  const ranges = rangesAfter(table, ties, tieValues).map((range) => sql`(${same} and ${range})`);
  if (direction === 'asc')
    return [...ranges, value === null ? sql`${column} is not null` : sql`${left} > ${right}`];
  if (value === null) return ranges;
  return [...ranges, sql`${left} < ${right}`, ...(field.nullable ? [sql`${column} is null`] : [])];
}
