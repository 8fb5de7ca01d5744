import {
  caselessPrefix,
  foreignKeysOf,
  indexesOf,
  quotedNames,
  type Catalog,
  type ForeignKeyRow,
  type IndexRow,
} from './types.js';

interface ColumnRow {
  name: string;
  type: string;
  notnull: number;
  dflt_value: string | null;
  pk: number;
  hidden: number;
}

// A foreign key can spell names in any case, and leave out the parent's key.
const linkedColumns = `
  join sqlite_schema as parent on parent.type = 'table' and parent.name = link."table" collate nocase
  join pragma_table_info(parent.name) as target on coalesce(target.name = link."to" collate nocase, target.pk = link.seq + 1)`;
const linkParts =
  'link."from" as own, parent.name as parent, target.name as theirs, link.on_delete as action';

export const sqliteCatalog: Catalog = {
  tables: (database) =>
    database.rows(
      `select name from pragma_table_list where schema = 'main' and type = 'table' and name not glob 'sqlite_*'`,
    ),

  views: (database) => database.rows(`select name from sqlite_schema where type = 'view'`),

  others: (database) =>
    database.rows(
      `select name, null as place from pragma_table_list where schema = 'main' and type = 'virtual'`,
    ),

  references: (database) =>
    database.rows(
      `select link.id || '.' || child.name as name, child.name as child, ${linkParts}
       from sqlite_schema as child join pragma_foreign_key_list(child.name) as link ${linkedColumns}
       where child.type = 'table' order by child.name, link.id, link.seq`,
    ),

  async columns(database, table) {
    const rows = await database.rows<ColumnRow>('select * from pragma_table_xinfo(?)', table);
    // A key that has no index of its own is the row's id.
    const keyIndexes = await database.rows(`select 1 from pragma_index_list(?) where origin = 'pk'`, table);
    return rows.map(({ name, type, notnull, dflt_value, pk, hidden }) => ({
      name,
      type,
      nullable: !notnull && !pk,
      generated: (dflt_value !== null && !/^null$/i.test(dflt_value)) || (pk > 0 && keyIndexes.length === 0),
      initial: dflt_value ?? undefined,
      computed: hidden > 0,
    }));
  },

  async indexes(database, table) {
    const rows = await database.rows<IndexRow>(
      `select * from (select '' as name, name as part, 1 as is_unique, 1 as is_primary from pragma_table_info(?) where pk order by pk)
       union all
       select * from (
         select list.name, info.name, list."unique", 0 from pragma_index_list(?) as list, pragma_index_info(list.name) as info
         where origin != 'pk' and not partial order by list.name, info.seqno)`,
      table,
      table,
    );
    return indexesOf(rows);
  },

  async caselessIndexes(database, table) {
    const rows = await database.rows<{ name: string; sql: string }>(
      `select name, sql from sqlite_schema where type = 'index' and tbl_name = ? collate nocase and name glob '${caselessPrefix}*'`,
      table,
    );
    // The first two names in the statement are those of the index and the table.
    return rows.flatMap(({ name, sql }) =>
      quotedNames(sql, '"')
        .slice(2)
        .map((part) => ({ name, part })),
    );
  },

  async foreignKeys(database, table) {
    const rows = await database.rows<ForeignKeyRow>(
      `select cast(link.id as text) as name, ${linkParts}
       from pragma_foreign_key_list(?) as link ${linkedColumns}
       order by link.id, link.seq`,
      table,
    );
    return foreignKeysOf(rows);
  },
};
