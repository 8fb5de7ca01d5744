import { sql, type SqlBool } from 'kysely';
import { toJson } from '../fields/json.js';
import { decode } from '../fields/stored.js';
import { fieldNamed, relationNamed, type RelationDefinition } from '../models/definition.js';
import { Tracked, type Row } from '../models/state.js';
import { isAmong, type Sql } from './comparison.js';
import { joined } from './conditions.js';
import { orderSql } from './order.js';
import { everything, headOf, readingOf, type Load, type Plan } from './plan.js';
import type { Select, Table } from './table.js';

const identify = (key: unknown): string => String(toJson(key));

/** Keeps the rows from `offset` to `limit` of each owner. Each row ends with its place among them. */
function sliceForEach(query: Select, owner: Sql, order: readonly Sql[], { limit, offset = 0 }: Plan): Sql {
  const orderBy = order.length > 0 ? sql`order by ${sql.join(order)}` : sql``;
  const ranked = query.select(sql`row_number() over (partition by ${owner} ${orderBy})`.as('haxite_place'));
  const last = Math.min(offset + (limit ?? Infinity), Number.MAX_SAFE_INTEGER);
  return sql`select * from ${ranked} as ranked where haxite_place > ${offset} and haxite_place <= ${last} order by haxite_place`;
}

/** Reads, in one query, the targets of the records that have these keys, and groups them by key. */
async function readTargets(
  table: Table,
  relation: RelationDefinition,
  keys: unknown[],
  plan: Plan,
): Promise<Map<string, Row[]>> {
  const { database } = table;
  const { through } = relation;
  const other = table.other(relation.target);
  const ownField = fieldNamed(table.definition, relation.field);
  const targetField = fieldNamed(other.definition, relation.targetField);
  const owner = through ? sql.id('haxite_link', through.column) : other.column(targetField);
  const { select, read } = readingOf(other, plan);
  const condition = joined([isAmong(database.dialect, owner, ownField, keys), ...plan.conditions], 'and');
  let query = select.where(condition.$castTo<SqlBool>());
  if (through) {
    query = query
      .innerJoin(sql.id(through.table).as('haxite_link'), (join) =>
        join.on(sql<SqlBool>`${sql.id('haxite_link', through.targetColumn)} = ${other.column(targetField)}`),
      )
      .select(other.readable({ ...ownField, name: 'haxite_owner' }, owner)) as unknown as typeof query;
  }
  const order = relation.kind === 'belongsTo' ? [] : orderSql(other, plan.sorts);
  const isSliced = plan.limit !== undefined || plan.offset !== undefined;
  const statement = isSliced
    ? sliceForEach(query, owner, order, plan)
    : order.reduce((sorted, term) => sorted.orderBy(term), query);

  const groups = new Map<string, Row[]>();
  for (const row of (await database.send(statement)).rows) {
    if (isSliced) row.pop();
    const linkedFrom = through && decode(ownField, row.pop());
    const target = read(row);
    const key = identify(through ? linkedFrom : target[targetField.name]);
    const group = groups.get(key);
    if (group) group.push(target);
    else groups.set(key, [target]);
  }
  return groups;
}

/** Loads dotted relation paths onto `records`, with one query for each relation. */
export async function loadRelations(
  table: Table,
  records: readonly Row[],
  loads: readonly Load[],
): Promise<void> {
  for (const name of new Set(loads.map(headOf))) {
    const relation = relationNamed(table.definition, name);
    const plan = loads.findLast((load) => load.path === name && load.plan)?.plan ?? everything;
    const keys = [...new Set(records.map((record) => record[relation.field]))].filter((key) => key != null);
    const groups =
      keys.length > 0 ? await readTargets(table, relation, keys, plan) : new Map<string, Row[]>();
    const single = relation.kind === 'belongsTo' || relation.kind === 'hasOne';
    for (const record of records) {
      const key = record[relation.field];
      const group = (key == null ? undefined : groups.get(identify(key))) ?? [];
      Tracked.state(record).related.set(name, single ? (group[0] ?? null) : group);
    }
    const deeper = loads
      .filter(({ path }) => path.startsWith(`${name}.`))
      .map((load) => ({ ...load, path: load.path.slice(name.length + 1) }));
    await loadRelations(table.other(relation.target), [...groups.values()].flat(), deeper);
  }
}
