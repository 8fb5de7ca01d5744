import { sql } from 'kysely';
import type { Database } from '../../../../server/haxite/orm/index.js';

export interface Context {
  name: 'sqlite' | 'postgres' | 'mariadb';
  server: { fresh(): Promise<string>; stop(): Promise<void> };
  url: string;
  database: Database;
}

/** Runs SQL in which names are in double quotes, and gives the rows of the last statement. */
export async function runOn(database: Database, ...statements: string[]) {
  let rows: any[] = [];
  for (const text of statements)
    ({ rows } = await sql
      .raw(database.dialect === 'mysql' ? text.replaceAll('"', '`') : text)
      .execute(database.kysely));
  return rows;
}
