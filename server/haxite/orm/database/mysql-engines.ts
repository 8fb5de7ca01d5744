import { sql } from 'kysely';
import type { Database } from './database.js';

export interface StoredTable {
  name: string;
  engine: string;
}

/** MariaDB's MyISAM, Aria and MEMORY tables, whose changes a rollback leaves in place. */
export async function tablesWithoutTransactions({ dialect, kysely }: Database): Promise<StoredTable[]> {
  if (dialect !== 'mysql') return [];
  const { rows } = await sql<StoredTable>`
    select table_name as name, engine from information_schema.tables join information_schema.engines using (engine)
    where table_schema = database() and transactions != 'YES' and table_type != 'SEQUENCE'`.execute(kysely);
  return rows;
}
