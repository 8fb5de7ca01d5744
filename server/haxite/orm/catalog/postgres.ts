import {
  caselessPrefix,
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

const deleteRule = `case confdeltype when 'c' then 'cascade' when 'n' then 'set null' when 'd' then 'set default'
  when 'r' then 'restrict' else 'no action' end`;
const schemaOf = (table: string): string =>
  `(select nspname from pg_namespace where oid = ${table}.relnamespace and not pg_table_is_visible(${table}.oid))`;

export const postgresCatalog: Catalog = {
  tables: (database) =>
    database.rows(
      `select relname as name from pg_class
       where relnamespace = ${siteSchema} and relkind in ('r', 'p') and not relispartition`,
    ),

  // An extension's views, such as pg_stat_statements, are not the site's.
  views: (database) =>
    database.rows(
      `select relname as name from pg_class where relnamespace = ${siteSchema} and relkind in ('v', 'm')
         and not exists (select from pg_depend where objid = pg_class.oid and deptype = 'e')`,
    ),

  others: (database) =>
    database.rows(
      `select relname as name, case when relnamespace != ${siteSchema} then nspname end as place
       from pg_class join pg_namespace on pg_namespace.oid = relnamespace
       where nspname !~ '^(pg_|information_schema$)' and not relispartition
         and (relkind = 'f' or relkind in ('r', 'p', 'v', 'm') and relnamespace != ${siteSchema})
       order by nspname, relname`,
    ),

  references: (database) =>
    database.rows(
      `select cast(pg_constraint.oid as text) as name, own.attname as own, theirs.attname as theirs, ${deleteRule} as action,
         child.relname as child, ${schemaOf('child')} as child_schema, parent.relname as parent, ${schemaOf('parent')} as parent_schema,
         has_table_privilege(conrelid, 'select') and has_schema_privilege(child.relnamespace, 'usage') as readable
       from pg_constraint join pg_class as child on child.oid = conrelid join pg_class as parent on parent.oid = confrelid
       cross join unnest(conkey, confkey) with ordinality as parts(own_number, their_number, place)
       join pg_attribute as own on own.attrelid = conrelid and own.attnum = own_number
       join pg_attribute as theirs on theirs.attrelid = confrelid and theirs.attnum = their_number
       where contype = 'f' and conparentid = 0 order by pg_constraint.oid, place`,
    ),

  async columns(database, table) {
    const rows = await database.rows<
      Omit<CatalogColumn, 'values' | 'initial'> & { values: string[] | null; initial: string | null }
    >(
      `select attname as name, not attnotnull as nullable,
         format_type(base.id, base.modifier) as type,
         (select pg_get_expr(adbin, adrelid) from pg_attrdef where adrelid = attrelid and adnum = attnum) as initial,
         atthasdef or attidentity != '' or typdefault is not null as generated, attgenerated != '' or attidentity = 'a' as computed,
         (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = base.id) as "values"
       from pg_attribute join pg_type on pg_type.oid = atttypid
       cross join lateral (
         with recursive domains(id, modifier, depth) as (
           select atttypid, atttypmod, 0
           union all select typbasetype, typtypmod, depth + 1 from domains join pg_type on oid = id and typtype = 'd')
         select * from domains order by depth desc limit 1) as base
       where attrelid = ${theTable} and attnum > 0 and not attisdropped order by attnum`,
      table,
    );
    return rows.map((row) => ({
      ...row,
      values: row.values ?? undefined,
      initial: row.initial ?? undefined,
    }));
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

  caselessIndexes: (database, table) =>
    database.rows(
      `select relname as name, attname as part from pg_depend
       join pg_class on classid = to_regclass('pg_class') and pg_class.oid = objid
       join pg_attribute on attrelid = refobjid and attnum = refobjsubid
       where refclassid = classid and refobjid = ${theTable} and starts_with(relname, '${caselessPrefix}')`,
      table,
    ),

  async foreignKeys(database, table) {
    const rows = await database.rows<ForeignKeyRow>(
      `select conname as name, own.attname as own, theirs.attname as theirs,
         case when pg_table_is_visible(confrelid) then cast(relname as text) else cast(cast(confrelid as regclass) as text) end as parent,
         ${deleteRule} as action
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
