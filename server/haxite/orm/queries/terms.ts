// What a query can compare, sort, group and add up: a field, a parent's field, or a total.
import { sql } from 'kysely';
import {
  fieldNamed,
  relationNamed,
  type FieldDefinition,
  type RelationDefinition,
} from '../models/definition.js';
import type { Sql, Term } from './comparison.js';
import { aliasAt } from './conditions.js';
import type { Table } from './table.js';
import { translatedColumn } from './translated-column.js';

/** Describes a value that is no column of the model's own table, and so has no place in a stored row. */
export function derived(name: string, like: Omit<FieldDefinition, 'name' | 'position'>): FieldDefinition {
  return { ...like, name, position: -1 };
}

export const isDerived = ({ position }: FieldDefinition): boolean => position < 0;

/** A field, or a field at the end of relations that each lead to one record. It is null where they lead to none. */
export function termAt(table: Table, path: string, depth = 0): Term {
  const { definition } = table;
  const dot = definition.fieldsByName.has(path) ? -1 : path.indexOf('.');
  if (dot < 0) {
    const field = fieldNamed(definition, path);
    const alias = aliasAt(table, depth);
    const column = translatedColumn(table, field, alias);
    return column ? { field: derived(path, field), column } : { field, column: table.column(field, alias) };
  }
  const relation = relationNamed(definition, path.slice(0, dot));
  if (relation.kind === 'hasMany' || relation.kind === 'manyToMany')
    throw new TypeError(
      `${definition.name}.${relation.name} holds many records, so "${path}" is no single value. Use compute() with min, max or sum.`,
    );
  const { other, rows } = reach(table, [relation.name], depth);
  const { field, column } = termAt(other, path.slice(dot + 1), depth + 1);
  // Nothing but a unique key keeps a hasOne from having several rows. The first is the one that with() loads.
  const keys = other.definition.key.map((key) => other.column(key, aliasAt(other, depth + 1)));
  const order = relation.kind === 'hasOne' && keys.length > 0 ? sql`order by ${sql.join(keys)}` : sql``;
  return {
    field: derived(path, { ...field, nullable: true }),
    column: sql`(select ${column} ${rows} ${order} limit 1)`,
  };
}

function follow({ through }: RelationDefinition, theirs: Sql, isOwner: Sql, depth: number): Sql {
  if (!through) return sql`${theirs} ${isOwner}`;
  const link = `haxite_${depth}_link`;
  const links = sql`from ${sql.id(through.table)} as ${sql.id(link)} where ${sql.id(link, through.column)} ${isOwner}`;
  return sql`${theirs} in (select ${sql.id(link, through.targetColumn)} ${links})`;
}

/**
 * The "from … where …" of the visible rows that relations lead to from the current row, each of them once.
 * They have the alias of `depth` plus the number of relations.
 */
export function reach(table: Table, names: readonly string[], depth = 0): { other: Table; rows: Sql } {
  let [owner, rows] = [table, undefined as Sql | undefined];
  for (const [step, name] of names.entries()) {
    const relation = relationNamed(owner.definition, name);
    const [other, next] = [owner.other(relation.target), depth + step + 1];
    const own = termAt(owner, relation.field, next - 1).column;
    const theirs = termAt(other, relation.targetField, next).column;
    const match = follow(relation, theirs, rows ? sql`in (select ${own} ${rows})` : sql`= ${own}`, next);
    rows = sql`from ${other.name} as ${sql.id(aliasAt(other, next))} where ${match} and ${other.visible(next)}`;
    owner = other;
  }
  if (rows) return { other: owner, rows };
  throw new TypeError(`compute() needs a path that starts with a relation of ${table.definition.name}.`);
}
