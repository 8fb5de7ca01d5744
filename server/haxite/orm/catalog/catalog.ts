import type { OpenDatabase } from '../database/database.js';
import { mysqlCatalog } from './mysql.js';
import { postgresCatalog } from './postgres.js';
import { sqliteCatalog } from './sqlite.js';
import type { CatalogTable } from './types.js';

const catalogs = { sqlite: sqliteCatalog, postgres: postgresCatalog, mysql: mysqlCatalog };

export async function listTables(database: OpenDatabase): Promise<string[]> {
  return (await catalogs[database.dialect].tables(database)).map(({ name }) => name).sort();
}

export async function hasTable(database: OpenDatabase, table: string): Promise<boolean> {
  const fold = (name: string): string => (database.dialect === 'sqlite' ? name.toLowerCase() : name);
  return (await listTables(database)).map(fold).includes(fold(table));
}

export async function readCatalogTable(database: OpenDatabase, name: string): Promise<CatalogTable> {
  const catalog = catalogs[database.dialect];
  return {
    name,
    columns: await catalog.columns(database, name),
    indexes: await catalog.indexes(database, name),
    foreignKeys: await catalog.foreignKeys(database, name),
  };
}
