import {
  foreignKeysOf,
  indexesOf,
  type Catalog,
  type CatalogColumn,
  type ForeignKeyRow,
  type IndexRow,
} from './types.js';

const theTable = 'to_regclass(quote_ident($1))';
/** Where the site's tables are. That need not be the first schema on the path, if that one was made later. */
const siteSchema = `coalesce(
  (select relnamespace from pg_class where oid = to_regclass('haxite_migrations')),
  to_regnamespace(quote_ident(current_schema()))::oid)`;

export const postgresCatalog: Catalog = {
  tables: (database) =>
    database.rows(
      `select relname as name from pg_class
       where relnamespace = ${siteSchema} and relkind in ('r', 'p') and not relispartition`,
    ),

  async columns(database, table) {
    const rows = await database.rows<Omit<CatalogColumn, 'values'> & { values: string[] | null }>(
      `select attname as name, not attnotnull as nullable,
         case typtype when 'd' then format_type(typbasetype, typtypmod) else format_type(atttypid, atttypmod) end as type,
         atthasdef or attidentity != '' as generated, attgenerated != '' or attidentity = 'a' as computed,
         (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = atttypid) as "values"
       from pg_attribute join pg_type on pg_type.oid = atttypid
       where attrelid = ${theTable} and attnum > 0 and not attisdropped order by attnum`,
      table,
    );
    return rows.map((row) => ({ ...row, values: row.values ?? undefined }));
  },

  async indexes(database, table) {
    const rows = await database.rows<IndexRow>(
      `select relname as name, attname as part, indisunique as is_unique, indisprimary as is_primary
       from pg_index join pg_class on pg_class.oid = indexrelid
       cross join unnest(indkey) with ordinality as parts(number, place)
       left join pg_attribute on attrelid = indrelid and attnum = number
       where indrelid = ${theTable} and indpred is null and place <= indnkeyatts order by relname, place`,
      table,
    );
    return indexesOf(rows);
  },

  async foreignKeys(database, table) {
    const rows = await database.rows<ForeignKeyRow>(
      `select conname as name, own.attname as own, theirs.attname as theirs,
         case when pg_table_is_visible(confrelid) then cast(relname as text) else cast(cast(confrelid as regclass) as text) end as parent,
         case confdeltype when 'c' then 'cascade' when 'n' then 'set null' when 'r' then 'restrict' else 'no action' end as action
       from pg_constraint join pg_class on pg_class.oid = confrelid
       cross join unnest(conkey, confkey) with ordinality as parts(own_number, their_number, place)
       join pg_attribute as own on own.attrelid = conrelid and own.attnum = own_number
       join pg_attribute as theirs on theirs.attrelid = confrelid and theirs.attnum = their_number
       where conrelid = ${theTable} and contype = 'f' and conparentid = 0 order by conname, place`,
      table,
    );
    return foreignKeysOf(rows);
  },
};
