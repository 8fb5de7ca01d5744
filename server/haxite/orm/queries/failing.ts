// Lets a statement undo itself when it meets a row that it must not write. No database has a word for that.
import { sql } from 'kysely';
import type { Dialect } from '../database/driver.js';
import type { Sql } from './comparison.js';

/**
 * A value that is an error to work out: two rows where one is expected. It names a column of the row being written,
 * since PostgreSQL works out a constant subquery, needed or not, whenever it has had to wait for a row.
 */
export function failing(dialect: Dialect, column: Sql): Sql {
  return dialect === 'sqlite' ? sql`haxite_fail()` : sql`(select ${column} union all select ${column})`;
}

export function hasFailed(error: unknown): boolean {
  return ['HAXITE_FAIL', '21000', 'ER_SUBQUERY_NO_1_ROW'].includes(
    String((error as { code?: unknown }).code),
  );
}
