// The table in which a database records its migrations.
import { hasTable } from '../catalog/catalog.js';
import type { OpenDatabase } from '../database/database.js';
import { Ddl } from './ddl.js';
import type { Column, MigrationSet } from './steps.js';

export interface Entry {
  source: MigrationSet['source'];
  name: string;
  /** The order in which migrations were applied, which branches can make differ from that of their names. */
  position: number;
  /** How many steps are in effect, when a failure on MariaDB left only some; otherwise null. */
  steps: number | null;
  applied: Date;
}

const name = 'haxite_migrations';
const columns = new Map<string, Column>([
  ['source', { type: 'string', length: 20 }],
  ['name', { type: 'string', length: 255 }],
  ['position', { type: 'integer' }],
  ['steps', { type: 'integer', nullable: true }],
  ['applied', { type: 'timestamp' }],
]);

export async function readHistory(database: OpenDatabase): Promise<Entry[]> {
  if (!(await hasTable(database, name))) return [];
  return (await database.builder
    .selectFrom(name)
    .selectAll()
    .orderBy('position')
    .execute()) as unknown as Entry[];
}

export async function createHistory(database: OpenDatabase): Promise<void> {
  if (await hasTable(database, name)) return;
  await database.rows(
    new Ddl(database.dialect).createTable({ name, columns, primaryKey: ['source', 'name'], indexes: [] }),
  );
}

/** Records how many of a migration's `total` steps are in effect. */
export async function recordProgress(
  database: OpenDatabase,
  entry: Pick<Entry, 'source' | 'name' | 'position'>,
  done: number,
  total: number,
  undoing: boolean,
): Promise<void> {
  const { builder } = database;
  const { source, position } = entry;
  await builder.deleteFrom(name).where('source', '=', source).where('name', '=', entry.name).execute();
  if (done === 0 && undoing) return;
  await builder
    .insertInto(name)
    .values({ source, name: entry.name, position, steps: done === total ? null : done, applied: new Date() })
    .execute();
}
