import { sql } from 'kysely';
import { encode } from '../fields/stored.js';
import type { FieldDefinition } from '../models/definition.js';
import { hasChanged, Tracked, type Row } from '../models/state.js';
import { couldMatch, never, sortable, type Sql } from './comparison.js';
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

/** The rows that come after `cursor`, in a form that lets an index find the first. */
export function afterSql(table: Table, sorts: readonly Sort[], cursor: readonly unknown[]): Sql {
  const { dialect } = table.database;
  return sorts.reduceRight<Sql>((rest, { field, direction }, index) => {
    const column = table.column(field);
    const ascending = direction === 'asc';
    if (cursor[index] === null)
      return ascending ? sql`(${column} is not null or ${rest})` : sql`(${column} is null and ${rest})`;
    const [left, right] = [column, cursor[index]].map((side) => sortable(dialect, field, side));
    const beyond = sql.raw(ascending ? '>' : '<');
    const later =
      rest === never
        ? sql`${left} ${beyond} ${right}`
        : sql`(${left} ${beyond}= ${right} and (${left} ${beyond} ${right} or ${rest}))`;
    return field.nullable && !ascending ? sql`(${later} or ${column} is null)` : later;
  }, never);
}
