// Altering a table on PostgreSQL and MariaDB.
import { isDeepStrictEqual } from 'node:util';
import { isTextual } from '../fields/value-type.js';
import { indexChanges, type Alteration } from './alteration.js';
import { valueTypeOf } from './schema.js';

function foreignKeyNames({ actual }: Alteration, column: string): string[] {
  return actual.foreignKeys
    .filter(({ columns }) => isDeepStrictEqual(columns, [column]))
    .map(({ name }) => name);
}

/** Adds a column that gives `fill` to the rows that exist, and its own default to later ones. */
function addColumn({ ddl, column }: Alteration): { clause: string; afterwards: string[] } | undefined {
  if (!column?.to || column.from) return undefined;
  const { name, to, fill } = column;
  const restore = to.default === undefined ? 'drop default' : `set default ${ddl.value(to, to.default)}`;
  return {
    clause: `add column ${ddl.column(name, { ...to, default: fill })}`,
    afterwards: isDeepStrictEqual(fill, to.default) ? [] : [`alter column ${ddl.name(name)} ${restore}`],
  };
}

function fillNulls({ ddl, before, column }: Alteration): string[] {
  if (!column?.from?.nullable || !column.to || column.to.nullable || column.fill === undefined) return [];
  const name = ddl.name(column.name);
  return [
    `update ${ddl.name(before.name)} set ${name} = ${ddl.value(column.to, column.fill)} where ${name} is null`,
  ];
}

export function alterPostgres(alteration: Alteration): string[] {
  const { ddl, after, column } = alteration;
  const alter = (clause: string): string => `alter table ${ddl.name(after.name)} ${clause}`;
  const { drop, add } = indexChanges(alteration);
  const statements = drop.map((name) => `drop index ${ddl.name(name)}`);
  if (column) {
    const { name, from, to } = column;
    const quoted = ddl.name(name);
    const relinks = !isDeepStrictEqual(from?.references, to?.references);
    if (relinks)
      statements.push(
        ...foreignKeyNames(alteration, name).map((key) => alter(`drop constraint ${ddl.name(key)}`)),
      );
    const added = addColumn(alteration);
    if (added) statements.push(...[added.clause, ...added.afterwards].map(alter));
    if (!to) statements.push(alter(`drop column ${quoted}`));
    if (from && to && to.type !== 'id') {
      const set = (change: string): string => alter(`alter column ${quoted} ${change}`);
      // An explicit cast to varchar(n) would cut a value short without a word.
      const cast = `cast(${quoted} as ${isTextual(valueTypeOf(to)) ? 'text' : ddl.type(to)})`;
      statements.push(set('drop default'));
      if (ddl.type(from) !== ddl.type(to)) statements.push(set(`type ${ddl.type(to)} using ${cast}`));
      statements.push(...fillNulls(alteration), set(to.nullable ? 'drop not null' : 'set not null'));
      if (to.default !== undefined) statements.push(set(`set default ${ddl.value(to, to.default)}`));
    }
    if (relinks && to) statements.push(...ddl.foreignKey(name, to).map((key) => alter(`add ${key}`)));
  }
  return [...statements, ...add.map((index) => ddl.createIndex(after, index))];
}

/** MariaDB cannot undo a statement, but applies each whole or not at all. So a step is one, where it can be. */
export function alterMysql(alteration: Alteration): string[] {
  const { ddl, after, column } = alteration;
  const alter = (clause: string): string => `alter table ${ddl.name(after.name)} ${clause}`;
  const { from, to } = column ?? {};
  const retyped = from && to && ddl.type(from) !== ddl.type(to);
  const { drop, add } = indexChanges(alteration, retyped ? column?.name : undefined);
  const added = addColumn(alteration);
  const clauses = drop.map((name) => `drop index ${ddl.name(name)}`);
  if (column) {
    const { name } = column;
    clauses.push(...foreignKeyNames(alteration, name).map((key) => `drop foreign key ${ddl.name(key)}`));
    clauses.push(added?.clause ?? (to ? `modify ${ddl.column(name, to)}` : `drop column ${ddl.name(name)}`));
  }
  clauses.push(...add.map((index) => `add ${ddl.indexClause(after, index)}`));
  if (column && to) clauses.push(...ddl.foreignKey(column.name, to).map((key) => `add ${key}`));
  const fills = fillNulls(alteration);
  // The fill has the new type, so the column takes that first.
  if (column && retyped && fills.length > 0) {
    const stillNullable = { ...to, nullable: true };
    const columns = new Map(after.columns).set(column.name, stillNullable);
    const statements = alterMysql({
      ...alteration,
      after: { ...after, columns },
      column: { ...column, to: stillNullable },
    });
    return [...statements, ...fills, alter(`modify ${ddl.column(column.name, to)}`)];
  }
  return [
    ...fills,
    ...(clauses.length > 0 ? [clauses.join(', ')] : []).map(alter),
    ...(added?.afterwards ?? []).map(alter),
  ];
}
