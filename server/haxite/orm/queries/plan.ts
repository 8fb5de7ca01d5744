// What a query has been asked for, and the columns that it reads.
import { sql } from 'kysely';
import { decode } from '../fields/stored.js';
import { Tracked, type Row } from '../models/state.js';
import type { Sql, Term } from './comparison.js';
import type { Sort } from './order.js';
import { exactly, type Select, type Table } from './table.js';
import { isDerived } from './terms.js';
import type { DynamicRecord, Page } from './types.js';

/** A relation to load, and which of its rows. */
export interface Load {
  path: string;
  plan?: Plan | undefined;
}

export interface Plan {
  conditions: readonly Sql[];
  loads: readonly Load[];
  sorts: readonly Sort[];
  computed?: ReadonlyMap<string, Term>;
  /** What select() has named. */
  chosen?: readonly Term[];
  after?: Row;
  limit?: number;
  offset?: number;
  forUpdate?: boolean;
  /** Whether the query names its few rows, so that a policy is best tested on each. */
  byKey?: boolean;
}

export const everything: Plan = { conditions: [], loads: [], sorts: [] };

export function requireCount(name: string, count: number, min = 0): number {
  if (Number.isSafeInteger(count) && count >= min) return count;
  throw new RangeError(`${name} must be a whole number from ${min} up, not ${count}.`);
}

export async function readPage<Item>(
  page: number,
  size: number,
  count: () => Promise<number>,
  read: (slice: { limit: number; offset: number }) => PromiseLike<Item[]>,
): Promise<Page<Item>> {
  const offset = (requireCount('The page', page, 1) - 1) * requireCount('The page size', size, 1);
  const total = await count();
  const items = offset < total ? await read({ limit: size, offset }) : [];
  return { items, page, pages: Math.max(1, Math.ceil(total / size)), total };
}

export const headOf = ({ path }: Load): string => path.split('.', 1)[0] ?? '';

/** Reads null for the fields that were not chosen, unless the order or a loaded relation needs them. */
function selectChosen(table: Table, chosen: readonly Term[], { sorts, loads }: Plan): Select {
  const { fields, key, relations } = table.definition;
  const needed = new Set([
    ...[...chosen, ...sorts].map(({ field }) => field.name),
    ...key.map(({ name }) => name),
    ...loads.map((load) => relations.get(headOf(load))?.field),
  ]);
  const columns = fields.map((field) =>
    needed.has(field.name) ? table.readable(field, table.column(field)) : sql`null`.as(field.name),
  );
  return table.from().select(columns);
}

/** The columns to read for a plan, and what makes a record of them. */
export function readingOf(table: Table, plan: Plan): { select: Select; read: Table['read'] } {
  const { computed, chosen, sorts } = plan;
  const select = chosen ? selectChosen(table, chosen, plan) : table.select();
  if (!computed && !chosen && !sorts.some(({ field }) => isDerived(field)))
    return { select, read: table.read };
  const all = [...(computed?.values() ?? []), ...(chosen ?? []), ...sorts];
  const extra = all.filter(
    ({ field }, at) => isDerived(field) && all.findIndex((other) => other.field.name === field.name) === at,
  );

  function read(row: unknown[]): DynamicRecord {
    const stored = row.splice(table.definition.fields.length);
    const record = table.read(row);
    const state = Tracked.state(record);
    state.derived = new Map(extra.map(({ field }, at) => [field.name, stored[at]]));
    for (const [name, { field }] of computed ?? []) record[name] = decode(field, state.derived.get(name));
    state.computed = [...(computed?.keys() ?? [])];
    return record;
  }
  const { dialect } = table.database;
  const columns = extra.map(({ field, column }, at) =>
    exactly(dialect, field, column).as(`haxite_value_${at}`),
  );
  return { select: select.select(columns), read };
}

/** What select() gives for a record: a plain object, so that half a record can never be saved or validated. */
export function chosenValues(record: Row, chosen: readonly Term[], { loads }: Plan): Row {
  const values: Row = {};
  for (const { field } of chosen) {
    const { name } = field;
    values[name] = isDerived(field) ? decode(field, Tracked.state(record).derived?.get(name)) : record[name];
  }
  for (const name of loads.map(headOf)) values[name] = record[name];
  return values;
}
