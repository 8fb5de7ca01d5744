import {
  caselessPrefix,
  foreignKeysOf,
  indexesOf,
  quotedNames,
  type Catalog,
  type ForeignKeyRow,
  type IndexRow,
} from './types.js';

const theTable = 'table_schema = database() and table_name = ?';

const escapes: Record<string, string> = { n: '\n', r: '\r', 0: '\0' };

function enumValues(type: string): string[] | undefined {
  if (!type.startsWith('enum(')) return undefined;
  return [...type.matchAll(/'((?:[^']|'')*)'/g)].map(([, value = '']) =>
    value.replaceAll("''", "'").replace(/\\(.)/g, (_, sign: string) => escapes[sign] ?? sign),
  );
}

export const mysqlCatalog: Catalog = {
  tables: (database) =>
    database.rows(
      `select table_name as name from information_schema.tables
       where table_schema = database() and table_type in ('BASE TABLE', 'SYSTEM VERSIONED')`,
    ),

  views: (database) =>
    database.rows(
      `select table_name as name from information_schema.tables where table_schema = database() and table_type = 'VIEW'`,
    ),

  // The server's other databases are none of this site's business.
  others: async () => [],

  references: (database) =>
    database.rows(
      `select concat(parts.table_name, '.', parts.constraint_name) as name, parts.table_name as child, column_name as own,
         nullif(referenced_table_schema, database()) as parent_schema, parts.referenced_table_name as parent,
         referenced_column_name as theirs, delete_rule as action
       from information_schema.key_column_usage as parts
       join information_schema.referential_constraints as rules
         on rules.constraint_name = parts.constraint_name and rules.table_name = parts.table_name
       where parts.table_schema = database() and rules.constraint_schema = database() and referenced_column_name is not null
       order by 1, ordinal_position`,
    ),

  async columns(database, table) {
    const rows = await database.rows<
      Record<'name' | 'type' | 'nullable' | 'extra', string> & { initial: string | null }
    >(
      `select column_name as name, column_type as type, is_nullable as nullable, column_default as initial, extra as extra
       from information_schema.columns where ${theTable} order by ordinal_position`,
      table,
    );
    // JSON is long text with a check.
    const checks = await database.rows<{ clause: string }>(
      'select check_clause as clause from information_schema.check_constraints where constraint_schema = database() and table_name = ?',
      table,
    );
    return rows.map(({ name, type, nullable, initial, extra }) => ({
      name,
      type: checks.some(({ clause }) => clause === `json_valid(\`${name}\`)`) ? 'json' : type,
      nullable: nullable === 'YES',
      generated: (initial !== null && initial !== 'NULL') || extra.includes('auto_increment'),
      initial: initial === null || initial === 'NULL' ? undefined : initial,
      computed: extra.includes('GENERATED'),
      values: enumValues(type),
    }));
  },

  async indexes(database, table) {
    const rows = await database.rows<IndexRow>(
      `select index_name as name, column_name as part, non_unique = 0 as is_unique, index_name = 'PRIMARY' as is_primary
       from information_schema.statistics where ${theTable} order by index_name, seq_in_index`,
      table,
    );
    return indexesOf(rows);
  },

  async caselessIndexes(database, table) {
    const isCaseless = (name: string): string => `${theTable} and instr(${name}, '${caselessPrefix}') = 1`;
    const rows = await database.rows<{ name: string; names: string }>(
      `select column_name as name, generation_expression as names from information_schema.columns
       where ${isCaseless('column_name')}
       union all
       select index_name, concat('\`', replace(column_name, '\`', '\`\`'), '\`') from information_schema.statistics
       where ${isCaseless('index_name')} and column_name != index_name`,
      table,
      table,
    );
    return rows.flatMap(({ name, names }) => quotedNames(names, '`').map((part) => ({ name, part })));
  },

  async foreignKeys(database, table) {
    const rows = await database.rows<ForeignKeyRow>(
      `select parts.constraint_name as name, column_name as own, referenced_column_name as theirs, delete_rule as action,
         if(referenced_table_schema = database(), parts.referenced_table_name, concat(referenced_table_schema, '.', parts.referenced_table_name)) as parent
       from information_schema.key_column_usage as parts
       join information_schema.referential_constraints as rules on rules.constraint_name = parts.constraint_name
       where parts.table_schema = database() and parts.table_name = ? and referenced_column_name is not null
         and rules.constraint_schema = database() and rules.table_name = ?
       order by parts.constraint_name, ordinal_position`,
      table,
      table,
    );
    return foreignKeysOf(rows);
  },
};
