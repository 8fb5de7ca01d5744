// Follows the database's own foreign keys, which may have several columns, or lead to tables with no model.
import { sql, type RawBuilder, type SqlBool } from 'kysely';
import type { TablePath } from '../catalog/types.js';
import type { Database, OpenDatabase } from '../database/database.js';
import { joined } from './conditions.js';
import { exactly } from './table.js';

/** Matches the rows whose `columns` hold any of `keys`, which are stored values. */
export function holdsAny(columns: readonly string[], keys: readonly unknown[][]): RawBuilder<SqlBool> {
  const matches = keys.map((key) =>
    joined(
      columns.map((column, at) => sql`${sql.id(column)} = ${key[at]}`),
      'and',
    ),
  );
  return joined(matches, 'or').$castTo<SqlBool>();
}

/** Reads whole rows as lists of stored values. Each list starts with the columns in `first`. */
export async function storedRows(
  database: Database,
  table: TablePath,
  { first, where, limit }: { first: readonly string[]; where: RawBuilder<SqlBool>; limit: number },
): Promise<unknown[][]> {
  const named = first.map((column) => exactly(database.dialect, { kind: 'opaque' }, sql.id(column)));
  const list = sql.join([...named, sql`haxite_rows.*`]);
  const query = sql`select ${list} from ${sql.id(...table)} as haxite_rows where ${where} limit ${sql.lit(limit)}`;
  return (await (database as OpenDatabase).send(query)).rows;
}
