// What the database says of an existing column, beyond what a model can.
import type { OpenDatabase } from '../database/database.js';
import { readTableSql } from './table-sql.js';

export interface ColumnDetails {
  name: string;
  /** PostgreSQL only, as SQL. */
  collation?: string | null;
  /** An expression. */
  default?: string | null;
  /** The whole `generated always as …` clause. */
  computed?: string | null;
}

export async function readColumnDetails(database: OpenDatabase, table: string): Promise<ColumnDetails[]> {
  if (database.dialect === 'postgres')
    return database.rows(
      `select attname as name, cast(cast(nullif(attcollation, 0) as regcollation) as text) as "collation",
         case attgenerated when '' then pg_get_expr(adbin, adrelid) end as "default",
         case attgenerated when 's' then 'generated always as (' || pg_get_expr(adbin, adrelid) || ') stored' end as computed
       from pg_attribute left join pg_attrdef on adrelid = attrelid and adnum = attnum
       where attrelid = to_regclass(quote_ident($1)) and attnum > 0 and not attisdropped`,
      table,
    );
  return (await readTableSql(database, table)).columns.map(({ name, clauses }) => {
    const text = (wanted: string): string | undefined => clauses.find(({ kind }) => kind === wanted)?.text;
    return {
      name,
      default: text('default')?.replace(/^[^]*?\bdefault\s*/i, ''),
      computed: text('generated'),
    };
  });
}
