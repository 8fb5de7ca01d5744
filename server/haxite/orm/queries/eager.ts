import { sql, type SqlBool } from 'kysely';
import { toJson } from '../fields/json.js';
import { decode } from '../fields/stored.js';
import { fieldNamed, relationNamed, type RelationDefinition } from '../models/definition.js';
import { Tracked, type Row } from '../models/state.js';
import { isAmong } from './comparison.js';
import type { Table } from './table.js';

const identify = (key: unknown): string => String(toJson(key));

/** Reads, in one query, the targets of the records that have these keys, and groups them by key. */
async function readTargets(
  table: Table,
  relation: RelationDefinition,
  keys: unknown[],
): Promise<Map<string, Row[]>> {
  const { database } = table;
  const { through } = relation;
  const other = table.other(relation.target);
  const ownField = fieldNamed(table.definition, relation.field);
  const targetField = fieldNamed(other.definition, relation.targetField);
  const owner = through ? sql.id('haxite_link', through.column) : other.column(targetField);
  let query = other.select(true).where(isAmong(database.dialect, owner, ownField, keys).$castTo<SqlBool>());
  if (through) {
    query = query
      .innerJoin(sql.id(through.table).as('haxite_link'), (join) =>
        join.on(sql<SqlBool>`${sql.id('haxite_link', through.targetColumn)} = ${other.column(targetField)}`),
      )
      .select(other.readable({ ...ownField, name: 'haxite_owner' }, owner)) as unknown as typeof query;
  }
  if (relation.kind !== 'belongsTo')
    for (const field of other.definition.key) query = query.orderBy(other.column(field));

  const groups = new Map<string, Row[]>();
  for (const row of (await database.send(query)).rows) {
    const linkedFrom = through && decode(ownField, row.pop());
    const target = other.read(row);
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
  paths: readonly string[],
): Promise<void> {
  const split = paths.map((path) => path.split('.'));
  for (const name of new Set(split.map(([head = '']) => head))) {
    const relation = relationNamed(table.definition, name);
    const keys = [...new Set(records.map((record) => record[relation.field]))].filter((key) => key != null);
    const groups = keys.length > 0 ? await readTargets(table, relation, keys) : new Map<string, Row[]>();
    const single = relation.kind === 'belongsTo' || relation.kind === 'hasOne';
    for (const record of records) {
      const key = record[relation.field];
      const group = (key == null ? undefined : groups.get(identify(key))) ?? [];
      Tracked.state(record).related.set(name, single ? (group[0] ?? null) : group);
    }
    const deeper = split
      .filter(([head, next]) => head === name && next !== undefined)
      .map((path) => path.slice(1).join('.'));
    await loadRelations(table.other(relation.target), [...groups.values()].flat(), deeper);
  }
}
