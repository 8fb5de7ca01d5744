// The table in which a database records its migrations.
import { hasTable, readCatalogTable } from '../catalog/catalog.js';
import type { OpenDatabase } from '../database/database.js';
import { Ddl } from './ddl.js';
import { recordOf } from './record.js';
import type { Column, Migration, MigrationSet } from './steps.js';

export interface Entry {
  source: MigrationSet['source'];
  name: string;
  /** The order in which migrations were applied, which branches can make differ from that of their names. */
  position: number;
  /** How many steps are in effect, when a failure on MariaDB left only some; otherwise null. */
  steps: number | null;
  applied: Date;
  /** The steps that are in effect, as `recordOf` writes them. Release 0.1.0 kept none. */
  record?: string | null;
}

const name = 'haxite_migrations';
const record: Column = { type: 'text', nullable: true };
const columns = new Map<string, Column>([
  ['source', { type: 'string', length: 20 }],
  ['name', { type: 'string', length: 255 }],
  ['position', { type: 'integer' }],
  ['steps', { type: 'integer', nullable: true }],
  ['applied', { type: 'timestamp' }],
  ['record', record],
]);

export async function readHistory(database: OpenDatabase): Promise<Entry[]> {
  if (!(await hasTable(database, name))) return [];
  return (await database.builder
    .selectFrom(name)
    .selectAll()
    .orderBy('position')
    .execute()) as unknown as Entry[];
}

/** Makes the table, or brings that of an earlier release up to date. */
export async function prepareHistory(database: OpenDatabase): Promise<void> {
  const ddl = new Ddl(database.dialect);
  if (!(await hasTable(database, name)))
    await database.rows(ddl.createTable({ name, columns, primaryKey: ['source', 'name'], indexes: [] }));
  else if (!(await readCatalogTable(database, name)).columns.some((column) => column.name === 'record'))
    await database.rows(`alter table ${name} add column ${ddl.column('record', record)}`);
}

/** Makes an entry say that `file` is what was applied. */
export async function rewriteEntry(
  database: OpenDatabase,
  entry: Entry,
  file: { name: string; migration: Migration },
): Promise<void> {
  await database.builder
    .updateTable(name)
    .set({ name: file.name, record: recordOf(file.migration.slice(0, entry.steps ?? undefined)) })
    .where('source', '=', entry.source)
    .where('position', '=', entry.position)
    .execute();
}

/** Records how many of a migration's steps are in effect. */
export async function recordProgress(
  database: OpenDatabase,
  entry: Pick<Entry, 'source' | 'name' | 'position'> & { migration: Migration },
  done: number,
  undoing: boolean,
): Promise<void> {
  const { builder } = database;
  const { source, position, migration } = entry;
  await builder.deleteFrom(name).where('source', '=', source).where('name', '=', entry.name).execute();
  if (done === 0 && undoing) return;
  await builder
    .insertInto(name)
    .values({
      source,
      name: entry.name,
      position,
      steps: done === migration.length ? null : done,
      applied: new Date(),
      record: recordOf(migration.slice(0, done)),
    })
    .execute();
}
