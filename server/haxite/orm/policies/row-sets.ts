// Asks the database which of some rows a rule lets through.
import { sql, type SqlBool } from 'kysely';
import { always, never, type Sql } from '../queries/comparison.js';
import { joined, stepOf, toSql, type Step } from '../queries/conditions.js';
import { storedRowSql } from '../queries/keys.js';
import type { Table } from '../queries/table.js';
import type { Permitted } from './permissions.js';

/** A row's stored values by position. Only those of its key are needed. */
export type StoredKey = readonly unknown[];

// Well within the depth that SQLite allows a condition.
const keysAtOnce = 200;

/** Unlike "exists", this is never turned into a join, which might start by reading all of a user's rows. */
export const leadsTo = ({ from, theirs, own }: Step, test: Sql): Sql =>
  sql`(select 1 from ${from} where ${theirs} = ${own} and ${test} limit 1) is not null`;

/** A rule as a test of one row. `table` has no policy: a rule sees every related row. */
export function ruleSql(table: Table, rule: Permitted, depth = 0): Sql {
  if (typeof rule === 'boolean') return rule ? always : never;
  if ('conditions' in rule)
    return joined(
      rule.conditions.map((each) => ruleSql(table, each, depth)),
      rule.test,
    );
  if (rule.test !== 'has') return toSql(table, rule, depth);
  const step = stepOf(table, rule.relation, depth);
  return leadsTo(step, ruleSql(step.other, rule.condition ?? true, depth + 1));
}

/** The keys of the rows that meet `condition`. With `lock`, nobody else changes them until the transaction ends. */
export async function keysWhere(table: Table, condition: Sql, lock = false): Promise<StoredKey[]> {
  const { database, definition } = table;
  const query = table
    .from()
    .select(definition.key.map((field) => table.readable(field, table.column(field))))
    .where(condition.$castTo<SqlBool>());
  const { rows } = await database.send(lock && database.dialect !== 'sqlite' ? query.forUpdate() : query);
  return rows.map((row) => {
    const key: unknown[] = [];
    for (const [index, { position }] of definition.key.entries()) key[position] = row[index];
    return key;
  });
}

/** Conditions that together match the rows with these keys. */
export function* amongKeys(table: Table, keys: readonly StoredKey[]): Generator<Sql> {
  for (let from = 0; from < keys.length; from += keysAtOnce) {
    const each = keys.slice(from, from + keysAtOnce).map((key) => storedRowSql(table, key));
    yield joined(each, 'or');
  }
}

export async function keysPassing(
  table: Table,
  rule: Permitted,
  keys: readonly StoredKey[],
  lock = false,
): Promise<readonly StoredKey[]> {
  if (typeof rule === 'boolean') return rule ? keys : [];
  const passing: StoredKey[] = [];
  for (const among of amongKeys(table, keys))
    passing.push(...(await keysWhere(table, sql`${among} and ${ruleSql(table, rule)}`, lock)));
  return passing;
}
