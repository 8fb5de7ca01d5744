import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { SiteError } from '../problems/problem.js';
import { addFunctions } from './database/sqlite-functions.js';
import { sqliteFile } from './open.js';

function toolFor(url: string, target: string): string {
  return url.startsWith('postgres')
    ? `Back up PostgreSQL with its own tool: pg_dump --format=custom --file ${target} "$DATABASE_URL"`
    : `Back up MariaDB with its own tool: mariadb-dump --single-transaction --hex-blob NAME > ${target}`;
}

/** Copies a SQLite database as it is at one instant, while a site goes on using it. The copy is whole, or absent. */
export async function backUp(url: string, root: string, target: string): Promise<void> {
  const source = sqliteFile(url, root);
  if (source === undefined) throw new SiteError(toolFor(url, target));
  if (!existsSync(source)) throw new SiteError(`There is no database at ${source}. Check DATABASE_URL.`);
  if (existsSync(target))
    throw new SiteError(`${target} exists, and was left as it is. Choose another name.`);

  const { default: Sqlite } = await import('better-sqlite3');
  const scratch = `${target}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(target), { recursive: true });
    // It holds the password hashes, so only its owner may read it.
    const file = openSync(scratch, 'wx', 0o600);
    const database = new Sqlite(source, { fileMustExist: true });
    try {
      // Indexes that ignore case call one of them.
      addFunctions(database);
      database.prepare('vacuum into ?').run(scratch);
      fsyncSync(file);
    } finally {
      database.close();
      closeSync(file);
    }
    renameSync(scratch, target);
  } catch (cause) {
    if (existsSync(scratch)) rmSync(scratch);
    throw new SiteError(`No backup was written to ${target}: ${(cause as Error).message}`, { cause });
  }
}
