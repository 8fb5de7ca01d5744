// A rule in the form that suits a list. Databases plan badly for "the rows of this user's organisations": they cannot
// tell a user who has 100 of a million rows from one who has half, and a plan that suits one reads everything for the other.
import { sql } from 'kysely';
import { decode } from '../fields/stored.js';
import { isAmong, type Sql } from '../queries/comparison.js';
import { joined, stepOf } from '../queries/conditions.js';
import type { Table } from '../queries/table.js';
import type { Condition } from '../queries/types.js';
import type { Permitted } from './permissions.js';
import { leadsTo, ruleSql } from './row-sets.js';

const mostKeys = 1000;

/** How many relations deep a rule goes. */
function reachOf(rule: Permitted): number {
  if (typeof rule === 'boolean') return 0;
  if ('conditions' in rule) return Math.max(0, ...rule.conditions.map(reachOf));
  return rule.test === 'has' ? 1 + reachOf(rule.condition ?? true) : 0;
}

async function throughRelation(table: Table, rule: Condition & { test: 'has' }, depth: number): Promise<Sql> {
  const { database } = table;
  const step = stepOf(table, rule.relation, depth);
  const { other, ownField, own, theirs, from } = step;
  if (ownField.native || !['integer', 'bigint', 'string'].includes(ownField.kind))
    return ruleSql(table, rule, depth);

  const test = await listSql(other, rule.condition ?? true, depth + 1);
  // The last relation of a longer path names the user's own few rows, and needs no query of its own.
  if (depth > 0 && reachOf(rule) === 1) return sql`${own} in (select ${theirs} from ${from} where ${test})`;

  const keys = sql`select ${table.readable(ownField, theirs)} from ${from} where ${test} and ${theirs} is not null`;
  const { rows } = await database.send(sql`${keys} limit ${sql.lit(mostKeys + 1)}`);
  // With the keys in the query, its index and its statistics apply.
  if (rows.length <= mostKeys)
    return isAmong(
      database.dialect,
      own,
      ownField,
      rows.map(([key]) => decode(ownField, key)),
    );
  // With so many, the list's own order soon meets them.
  return leadsTo(step, test);
}

/** `table` has no policy. */
export async function listSql(table: Table, rule: Permitted, depth = 0): Promise<Sql> {
  if (typeof rule === 'boolean' || reachOf(rule) === 0) return ruleSql(table, rule, depth);
  if (!('conditions' in rule)) return throughRelation(table, rule as Condition & { test: 'has' }, depth);
  const parts: Sql[] = [];
  for (const each of rule.conditions) parts.push(await listSql(table, each, depth));
  return joined(parts, rule.test);
}
