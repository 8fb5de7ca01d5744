import { sql, type Kysely, type RawBuilder } from 'kysely';
import type { Dialect } from './driver.js';
import type { AnyTables } from './kysely.js';

const countedUpTo = 10_000;

const estimates: Record<Dialect, (table: string) => RawBuilder<{ n: unknown }>> = {
  // Two subqueries, because SQLite reads a lone min() or max() from the end of the index.
  sqlite: (table) =>
    sql`select (select max(rowid) from ${sql.id(table)}) - (select min(rowid) from ${sql.id(table)}) + 1 as n`,
  postgres: (table) =>
    sql`select greatest(reltuples, pg_stat_get_live_tuples(oid)) as n from pg_class where oid = to_regclass(quote_ident(${table}))`,
  mysql: (table) =>
    sql`select table_rows as n from information_schema.tables where table_schema = database() and table_name = ${table}`,
};

export async function estimateRows(
  { dialect, builder }: { dialect: Dialect; builder: Kysely<AnyTables> },
  table: string,
): Promise<{ rows: number; exact: boolean }> {
  const read = async (query: RawBuilder<{ n: unknown }>): Promise<number> =>
    Number((await query.execute(builder)).rows[0]?.n ?? 0);
  const estimate = await read(estimates[dialect](table)).catch((error: Error) => {
    // A SQLite table can be declared without rowids.
    if (error.message.includes('no such column: rowid')) return 0;
    throw error;
  });
  const counted = await read(
    sql`select count(*) as n from (select 1 as one from ${sql.id(table)} limit ${sql.lit(countedUpTo + 1)}) as sample`,
  );
  return counted <= countedUpTo
    ? { rows: counted, exact: true }
    : { rows: Math.max(Math.round(estimate), counted), exact: false };
}
