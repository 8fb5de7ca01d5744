// Altering a table on PostgreSQL and MariaDB.
import { isDeepStrictEqual } from 'node:util';
import { caselessPrefix } from '../catalog/types.js';
import { isTextual } from '../fields/value-type.js';
import { indexChanges, isRetyped, relinks, restate, setsDefault, type Alteration } from './alteration.js';
import { readColumnDetails } from './column-details.js';
import { mysqlCollation } from './ddl.js';
import { valueTypeOf, withColumn } from './schema.js';
import type { Column } from './steps.js';
import { readTableSql } from './table-sql.js';

function foreignKeyNames({ actual }: Alteration, column: string): string[] {
  return actual.foreignKeys
    .filter(({ columns }) => isDeepStrictEqual(columns, [column]))
    .map(({ name }) => name);
}

/** Adds a column that gives `fill` to the rows that exist, and its own default to later ones. */
function addColumn({ ddl, after, column }: Alteration): { clause: string; afterwards: string[] } | undefined {
  if (!column?.to || column.from) return undefined;
  const { name, to, fill } = column;
  const restore = to.default === undefined ? 'drop default' : `set default ${ddl.value(to, to.default)}`;
  // An adopted table's own character set may not hold all text. A foreign key must be as its parent is.
  const collates = ddl.dialect === 'mysql' && after.adopted && isTextual(valueTypeOf(to)) && !to.references;
  const type = collates ? `${ddl.type(to)} ${mysqlCollation}` : ddl.type(to);
  return {
    clause: `add column ${ddl.column(name, { ...to, default: fill }, type)}`,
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

/** The new type, with the collation that the column has. */
async function postgresType(
  { database, ddl, before }: Alteration,
  name: string,
  to: Column,
): Promise<string> {
  const { collation } =
    (await readColumnDetails(database, before.name)).find((each) => each.name === name) ?? {};
  return ddl.type(to).replace(/(?<= collate )"C"$/, (usual) => collation ?? usual);
}

export async function alterPostgres(alteration: Alteration): Promise<string[]> {
  const { ddl, after, column } = alteration;
  const alter = (clause: string): string => `alter table ${ddl.name(after.name)} ${clause}`;
  const { drop, add } = indexChanges(alteration);
  // The index of a unique constraint goes only with it.
  const statements = drop.flatMap((name) => [
    alter(`drop constraint if exists ${ddl.name(name)}`),
    `drop index if exists ${ddl.name(name)}`,
  ]);
  if (column) {
    const { name, from, to } = column;
    const quoted = ddl.name(name);
    if (relinks(alteration))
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
      const initial = ddl.defaultOf(to);
      if (setsDefault(alteration)) statements.push(set('drop default'));
      if (isRetyped(alteration))
        statements.push(set(`type ${await postgresType(alteration, name, to)} using ${cast}`));
      statements.push(...fillNulls(alteration), set(to.nullable ? 'drop not null' : 'set not null'));
      if (setsDefault(alteration) && initial !== undefined) statements.push(set(`set default ${initial}`));
    }
    if (relinks(alteration) && to)
      statements.push(...ddl.foreignKey(name, to).map((key) => alter(`add ${key}`)));
  }
  return [...statements, ...add.map((index) => ddl.createIndex(after, index))];
}

async function modifyClause(alteration: Alteration, name: string, to: Column): Promise<string> {
  const { database, ddl, before } = alteration;
  const { clauses = [] } =
    (await readTableSql(database, before.name)).columns.find((each) => each.name === name) ?? {};
  return `modify ${restate(alteration, clauses, isRetyped(alteration) ? ddl.type(to) : undefined)}`;
}

/** MariaDB cannot undo a statement, but applies each whole or not at all. So a step is one, where it can be. */
export async function alterMysql(alteration: Alteration): Promise<string[]> {
  const { ddl, after, column } = alteration;
  const alter = (clause: string): string => `alter table ${ddl.name(after.name)} ${clause}`;
  const retyped = !!column?.from && isRetyped(alteration);
  const fills = fillNulls(alteration);
  // The fill has the new type, so the column takes that first.
  if (column?.to && retyped && fills.length > 0) {
    const to = { ...column.to, nullable: true };
    const first = await alterMysql({
      ...alteration,
      after: withColumn(after, column.name, to),
      column: { ...column, to },
    });
    return [...first, ...fills, alter(await modifyClause(alteration, column.name, column.to))];
  }
  const { drop, add } = indexChanges(alteration, retyped ? column?.name : undefined);
  const added = addColumn(alteration);
  const clauses = drop.flatMap((name) => [
    `drop index ${ddl.name(name)}`,
    ...(name.startsWith(caselessPrefix) ? [`drop column ${ddl.name(name)}`] : []),
  ]);
  const remakesKey = relinks(alteration) || (retyped && !!column?.to?.references);
  if (column) {
    const { name, to } = column;
    if (remakesKey)
      clauses.push(...foreignKeyNames(alteration, name).map((key) => `drop foreign key ${ddl.name(key)}`));
    clauses.push(
      added?.clause ?? (to ? await modifyClause(alteration, name, to) : `drop column ${ddl.name(name)}`),
    );
  }
  clauses.push(...add.flatMap((index) => ddl.indexClauses(after, index)).map((clause) => `add ${clause}`));
  if (remakesKey && column?.to)
    clauses.push(...ddl.foreignKey(column.name, column.to).map((key) => `add ${key}`));
  return [
    ...fills,
    ...(clauses.length > 0 ? [clauses.join(', ')] : []).map(alter),
    ...(added?.afterwards ?? []).map(alter),
  ];
}
