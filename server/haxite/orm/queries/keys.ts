import { sql } from 'kysely';
import { Verbatim } from '../fields/exact.js';
import { encode, storedParameter } from '../fields/stored.js';
import type { Definition } from '../models/definition.js';
import { couldMatch, type Sql } from './comparison.js';
import { joined } from './conditions.js';
import type { Table } from './table.js';
import type { DynamicRecord } from './types.js';

function requireKey({ name, key }: Definition): void {
  if (key.length === 0)
    throw new TypeError(`${name} has no key, so its rows cannot be told apart. Use where().`);
}

/** What was given to `get`, as one value for each field of the key. */
export function keyValues(definition: Definition, given: unknown): unknown[] {
  const { name, key } = definition;
  if (key.length === 1) return [given];
  requireKey(definition);
  if (Array.isArray(given) && given.length === key.length) return given;
  throw new TypeError(`${name}.get() takes a list: [${key.map((field) => field.name).join(', ')}].`);
}

/** Whether the database could not read a value as its column's type. */
export function isMisfit(error: unknown): boolean {
  return /^22(P02|00[3789]|015)$/.test(String((error as { code?: unknown }).code));
}

/** Text that is no value of a `native()` key finds no row. PostgreSQL would make an error of it. */
export async function findByKey<R>(
  { database, definition }: Table,
  values: readonly unknown[],
  find: () => Promise<R | null>,
): Promise<R | null> {
  const isUnchecked = definition.key.some(({ native }, at) => native || values[at] instanceof Verbatim);
  if (database.dialect !== 'postgres' || !isUnchecked) return find();
  try {
    return await database.transaction(find);
  } catch (error) {
    if (isMisfit(error)) return null;
    throw error;
  }
}

export async function getRecord(table: Table, given: unknown): Promise<DynamicRecord | null> {
  const { definition } = table;
  const values = keyValues(definition, given);
  for (const [index, field] of definition.key.entries()) {
    if (values[index] === null || !couldMatch(definition.name, field, values[index])) return null;
  }
  const result = table.database.execute(
    table.byKey,
    definition.key.map((field, index) => encode(field, values[index])),
  );
  const row = (result instanceof Promise ? await result : result).rows[0];
  return row ? table.read(row) : null;
}

/** Matches the row that was read as `stored`, even when the record's key has been changed since. */
export function storedRowSql(table: Table, stored: readonly unknown[]): Sql {
  requireKey(table.definition);
  return joined(
    table.definition.key.map(
      (field) => sql`${table.column(field)} = ${storedParameter(field, stored[field.position])}`,
    ),
    'and',
  );
}
