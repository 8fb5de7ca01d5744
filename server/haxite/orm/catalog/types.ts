import type { OpenDatabase } from '../database/database.js';

export interface CatalogColumn {
  name: string;
  /** As the database writes it, such as `varchar(40)`. */
  type: string;
  nullable: boolean;
  /** It has a default or a counter. */
  generated: boolean;
  /** Its default, as SQL. */
  initial?: string;
  /** Only the database may write it. */
  computed: boolean;
  /** The values of an enum type. */
  values?: string[];
}

export interface CatalogIndex {
  name: string;
  columns: string[];
  unique: boolean;
  primary: boolean;
  ignoreCase?: boolean;
}

/** Starts the name of each unique index that ignores case, and on MariaDB that of its hidden column. */
export const caselessPrefix = 'haxite_caseless_';

export interface CatalogForeignKey {
  name: string;
  columns: string[];
  table: string;
  targetColumns: string[];
  /** In lower case, such as `set null`. */
  onDelete: string;
}

/** A table as the database itself describes it. Partial indexes, and others' indexes on expressions, are left out. */
export interface CatalogTable {
  name: string;
  columns: CatalogColumn[];
  indexes: CatalogIndex[];
  foreignKeys: CatalogForeignKey[];
}

/** A table's name, after its schema's if that is not the site's. */
export type TablePath = [table: string] | [schema: string, table: string];

/** A foreign key of any table that the database has. */
export interface CatalogReference extends Omit<CatalogForeignKey, 'name' | 'table'> {
  child: TablePath;
  parent: TablePath;
  /** Whether the connection may read the child. */
  readable: boolean;
}

export interface Catalog {
  tables(database: OpenDatabase): Promise<{ name: string }[]>;
  views(database: OpenDatabase): Promise<{ name: string }[]>;
  /** The tables and views that are neither, with the schema of those that are outside the site's. */
  others(database: OpenDatabase): Promise<{ name: string; place: string | null }[]>;
  references(database: OpenDatabase): Promise<ReferenceRow[]>;
  columns(database: OpenDatabase, table: string): Promise<CatalogColumn[]>;
  indexes(database: OpenDatabase, table: string): Promise<CatalogIndex[]>;
  /** The columns that each index which ignores case reads, in any order. */
  caselessIndexes(database: OpenDatabase, table: string): Promise<{ name: string; part: string }[]>;
  foreignKeys(database: OpenDatabase, table: string): Promise<CatalogForeignKey[]>;
}

/** Groups rows that each describe one column of a named thing. */
export function byName<Row extends { name: string }>(rows: readonly Row[]): [Row, ...Row[]][] {
  const groups = new Map<string, [Row, ...Row[]]>();
  for (const row of rows) {
    const group = groups.get(row.name);
    if (group) group.push(row);
    else groups.set(row.name, [row]);
  }
  return [...groups.values()];
}

export interface ForeignKeyRow {
  name: string;
  own: string;
  parent: string;
  theirs: string;
  action: string;
}

export function foreignKeysOf(rows: readonly ForeignKeyRow[]): CatalogForeignKey[] {
  return byName(rows).map((group) => ({
    name: group[0].name,
    columns: group.map(({ own }) => own),
    table: group[0].parent,
    targetColumns: group.map(({ theirs }) => theirs),
    onDelete: group[0].action.toLowerCase(),
  }));
}

export interface ReferenceRow extends ForeignKeyRow {
  child: string;
  child_schema?: string | null;
  parent_schema?: string | null;
  readable?: boolean;
}

export interface IndexRow {
  name: string;
  part: string | null;
  is_unique: unknown;
  is_primary: unknown;
}

export function indexesOf(rows: readonly IndexRow[]): CatalogIndex[] {
  return byName(rows)
    .filter((group) => group.every(({ part }) => part !== null))
    .map((group) => ({
      name: group[0].name,
      columns: group.map(({ part }) => part ?? ''),
      unique: Boolean(group[0].is_unique),
      primary: Boolean(group[0].is_primary),
    }));
}

/** The names in a piece of SQL that has no such quote inside a string. */
export function quotedNames(sql: string, quote: '"' | '`'): string[] {
  const names = sql.match(new RegExp(`${quote}(?:[^${quote}]|${quote}{2})*${quote}`, 'g')) ?? [];
  return names.map((name) => name.slice(1, -1).replaceAll(quote + quote, quote));
}
