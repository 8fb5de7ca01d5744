import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../problems/problem.js';
import { hasTable, readCatalogTable } from '../catalog/catalog.js';
import type { OpenDatabase } from '../database/database.js';
import { alterMysql, alterPostgres } from './alter-server.js';
import { alterSqlite } from './alter-sqlite.js';
import { protectValues, type Alteration } from './alteration.js';
import { Ddl } from './ddl.js';
import { allIndexes, type Schema, type TableSchema } from './schema.js';
import type { SchemaStep } from './steps.js';

export function creationStatements(ddl: Ddl, table: TableSchema): string[] {
  const indexes = ddl.dialect === 'mysql' ? [] : allIndexes(table);
  return [ddl.createTable(table), ...indexes.map((index) => ddl.createIndex(table, index))];
}

export function tableInTheWay(name: string): SiteError {
  return new SiteError(
    `The database already has a table "${name}" that no migration made, and a migration needs that name. ` +
      `Rename it (alter table ${name} rename to old_${name}); "haxite db pull" can then write a model for it.`,
  );
}

async function alter(
  database: OpenDatabase,
  before: TableSchema,
  after: TableSchema,
  fill: unknown,
): Promise<string[]> {
  const names = [...before.columns.keys(), ...after.columns.keys()];
  const name = names.find((each) => !isDeepStrictEqual(before.columns.get(each), after.columns.get(each)));
  const to = after.columns.get(name ?? '');
  const column =
    name === undefined ? undefined : { name, from: before.columns.get(name), to, fill: fill ?? to?.default };
  const actual = await readCatalogTable(database, before.name);
  const alteration: Alteration = { database, ddl: new Ddl(database.dialect), before, after, actual, column };
  await protectValues(alteration);
  return { sqlite: alterSqlite, postgres: alterPostgres, mysql: alterMysql }[database.dialect](alteration);
}

/** The SQL that takes a database from one side of a step to the other: forwards, or back when `undo` is set. */
export async function statementsFor(
  database: OpenDatabase,
  step: SchemaStep,
  schemas: [Schema, Schema],
  undo: boolean,
): Promise<string[]> {
  const ddl = new Ddl(database.dialect);
  const directed = <T>(from: T, to: T): [T, T] => (undo ? [to, from] : [from, to]);
  if ('renameTable' in step) {
    const [from, to] = directed(step.renameTable, step.to);
    return [`alter table ${ddl.name(from)} rename to ${ddl.name(to)}`];
  }
  if ('renameColumn' in step) {
    const [from, to] = directed(step.renameColumn, step.to);
    return [`alter table ${ddl.name(step.table)} rename column ${ddl.name(from)} to ${ddl.name(to)}`];
  }
  const name = 'createTable' in step ? step.createTable : 'dropTable' in step ? step.dropTable : step.table;
  const [before, after] = directed(schemas[0].get(name), schemas[1].get(name));
  if (!after) return [`drop table ${ddl.name(name)}`];
  if (before) return alter(database, before, after, !undo && 'fill' in step ? step.fill : undefined);
  if (await hasTable(database, name)) throw tableInTheWay(name);
  return creationStatements(ddl, after);
}
