import { listTables, readCatalogTable } from '../../../server/haxite/orm/catalog/catalog.js';
import {
  migrate,
  openDatabase,
  type AnyModel,
  type Database,
  type Migration,
  type MigrationSet,
} from '../../../server/haxite/orm/index.js';
import { diffModels } from '../../../server/haxite/orm/migrations/diff.js';

export function siteSets(...migrations: Migration[]): MigrationSet[] {
  return [
    {
      source: 'site',
      migrations: migrations.map((migration, index) => ({ name: `m${index + 1}`, migration })),
    },
  ];
}

/** Opens a database and gives it the tables of `models`. */
export async function openWith(url: string, models: AnyModel[]) {
  const database = await openDatabase(url);
  await migrate(database, siteSets(diffModels(models, []).steps));
  return database;
}

/** The real tables, without what differs between two that were made alike. */
export async function layoutOf(database: any) {
  const sorted = (list: object[]) => list.map((each) => JSON.stringify(each)).sort();
  const layout = {};
  for (const name of await listTables(database)) {
    const { columns, indexes, foreignKeys } = await readCatalogTable(database, name);
    const unnamed = (list: object[]) => sorted(list.map((each) => ({ ...each, name: undefined })));
    layout[name] = [sorted(columns), unnamed(indexes), unnamed(foreignKeys)];
  }
  return layout;
}

/** The SQL that `work` sends. */
export async function queriesOf(database: Database, work: () => unknown) {
  const queries: string[] = [];
  const stop = database.onQuery(({ sql }) => queries.push(sql));
  try {
    await work();
  } finally {
    stop();
  }
  return queries;
}

export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}
