import { sql } from 'kysely';
import { encode } from '../fields/stored.js';
import type { FieldDefinition } from '../models/definition.js';
import { hasChanged, Tracked, type Row } from '../models/state.js';
import { couldMatch, sortable, type Sql } from './comparison.js';
import type { Table } from './table.js';
import type { Direction } from './types.js';

export interface Sort {
  field: FieldDefinition;
  direction: Direction;
}

/** Ends an order with the key, so that pages neither repeat nor skip rows. */
export function totalOrder({ definition }: Table, sorts: readonly Sort[]): Sort[] {
  const direction = sorts.at(-1)?.direction ?? 'asc';
  const missing = definition.key.filter((field) => !sorts.some((sort) => sort.field.name === field.name));
  return [...sorts, ...missing.map((field) => ({ field, direction }))];
}

export function orderSql(table: Table, { field, direction }: Sort): Sql {
  const { dialect } = table.database;
  const nulls =
    dialect === 'postgres' && field.nullable ? ` nulls ${direction === 'asc' ? 'first' : 'last'}` : '';
  return sql`${sortable(dialect, field, table.column(field))} ${sql.raw(direction + nulls)}`;
}

/** The encoded values that `position` has in the sorted fields. */
export function cursorOf({ definition }: Table, sorts: readonly Sort[], position: Row): unknown[] {
  const stored = position instanceof Tracked ? Tracked.stored(position) : undefined;
  return sorts.map(({ field }) => {
    // The stored value may be finer than the record's, as with microseconds.
    if (stored && !hasChanged(position, field)) return stored[field.position];
    const value = position[field.name];
    if (value === null || (value !== undefined && couldMatch(definition.name, field, value)))
      return encode(field, value);
    throw new RangeError(
      `after() needs a valid value for ${definition.name}.${field.name}, which is part of the order.`,
    );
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
  const { field, direction } = sort;
  const column = table.column(field);
  const [left, right] = [column, value].map((side) => sortable(table.database.dialect, field, side));
  const same = value === null ? sql`${column} is null` : sql`${left} = ${right}`;
  const ranges = rangesAfter(table, ties, tieValues).map((range) => sql`(${same} and ${range})`);
  if (direction === 'asc')
    return [...ranges, value === null ? sql`${column} is not null` : sql`${left} > ${right}`];
  if (value === null) return ranges;
  return [...ranges, sql`${left} < ${right}`, ...(field.nullable ? [sql`${column} is null`] : [])];
}
