import type { Database, OpenDatabase } from '../database/database.js';
import { mysqlCatalog } from './mysql.js';
import { postgresCatalog } from './postgres.js';
import { sqliteCatalog } from './sqlite.js';
import {
  byName,
  caselessPrefix,
  type CatalogColumn,
  type CatalogIndex,
  type CatalogReference,
  type CatalogTable,
  type TablePath,
} from './types.js';

const catalogs = { sqlite: sqliteCatalog, postgres: postgresCatalog, mysql: mysqlCatalog };

export async function listTables(database: OpenDatabase): Promise<string[]> {
  return (await catalogs[database.dialect].tables(database)).map(({ name }) => name).sort();
}

export async function listViews(database: OpenDatabase): Promise<string[]> {
  return (await catalogs[database.dialect].views(database)).map(({ name }) => name).sort();
}

/** What `listTables` and `listViews` leave out. `place` is the schema, where that is the reason. */
export function listOthers(database: OpenDatabase): Promise<{ name: string; place: string | null }[]> {
  return catalogs[database.dialect].others(database);
}

/** Every foreign key that the database enforces, whether or not a model declares it. */
export async function listReferences(database: Database): Promise<CatalogReference[]> {
  const path = (schema: string | null | undefined, table: string): TablePath =>
    schema ? [schema, table] : [table];
  const rows = await catalogs[database.dialect].references(database as OpenDatabase);
  return byName(rows).map((group) => ({
    child: path(group[0].child_schema, group[0].child),
    columns: group.map(({ own }) => own),
    parent: path(group[0].parent_schema, group[0].parent),
    targetColumns: group.map(({ theirs }) => theirs),
    onDelete: group[0].action.toLowerCase(),
    readable: group[0].readable ?? true,
  }));
}

export async function hasTable(database: OpenDatabase, table: string): Promise<boolean> {
  const fold = (name: string): string => (database.dialect === 'sqlite' ? name.toLowerCase() : name);
  return (await listTables(database)).map(fold).includes(fold(table));
}

const isPlain = ({ name }: { name: string }): boolean => !name.startsWith(caselessPrefix);

export async function readColumns(database: OpenDatabase, table: string): Promise<CatalogColumn[]> {
  return (await catalogs[database.dialect].columns(database, table)).filter(isPlain);
}

async function readIndexes(database: OpenDatabase, table: string): Promise<CatalogIndex[]> {
  const catalog = catalogs[database.dialect];
  const caseless = byName(await catalog.caselessIndexes(database, table)).map((group) => ({
    name: group[0].name,
    columns: [...new Set(group.map(({ part }) => part))].sort(),
    unique: true,
    primary: false,
    ignoreCase: true,
  }));
  return [...(await catalog.indexes(database, table)).filter(isPlain), ...caseless];
}

export async function readCatalogTable(database: OpenDatabase, name: string): Promise<CatalogTable> {
  const catalog = catalogs[database.dialect];
  return {
    name,
    columns: await readColumns(database, name),
    indexes: await readIndexes(database, name),
    foreignKeys: await catalog.foreignKeys(database, name),
  };
}
