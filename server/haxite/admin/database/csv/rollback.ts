// A preview writes and rolls back, which MariaDB's MyISAM, Aria and MEMORY tables cannot do.
import { sql } from 'kysely';
import { tablesWithoutTransactions, type Database } from '../../internal.js';
import type { Table } from '../table.js';
import { SheetError } from './source.js';

const wordsIn = (text: string): string => ` ${text.toLowerCase().replace(/[^\p{L}\p{N}_$]+/gu, ' ')} `;

/** Refuses a table that cannot roll back, or whose triggers lead to one. */
export async function requireRollback(database: Database, table: Table): Promise<void> {
  const lasting = await tablesWithoutTransactions(database);
  if (lasting.length === 0) return;
  const { rows: programs } = await sql<{ name: string; code: string | null }>`
    select event_object_table as name, action_statement as code from information_schema.triggers
      where trigger_schema = database() and event_manipulation != 'DELETE'
    union all select routine_name, routine_definition from information_schema.routines where routine_schema = database()
    union all select table_name, view_definition from information_schema.views where table_schema = database()`.execute(
    database.kysely,
  );
  // Any name in the code counts, since telling a read from a write would take a parser.
  const reached = new Set([table.name]);
  for (const from of reached) {
    const code = wordsIn(programs.flatMap((each) => (each.name === from ? each.code : [])).join(' '));
    for (const { name } of [...lasting, ...programs]) if (code.includes(wordsIn(name))) reached.add(name);
  }
  const found = lasting.find(({ name }) => reached.has(name));
  if (found)
    throw new SheetError(found.name === table.name ? 'noRollback' : 'triggerWithoutRollback', { ...found });
}
