import { isDeepStrictEqual } from 'node:util';
import { literal } from '../database/literals.js';
import { indexChanges, isRetyped, relinks, restate, type Alteration } from './alteration.js';
import { sameIndex } from './schema.js';
import { readTableSql, type Clause, type ColumnSql } from './table-sql.js';

/** The expression that gives a column its value in the rebuilt table. */
function copyOf({ ddl, column }: Alteration, name: string): string {
  if (column?.name !== name || !column.to) return ddl.name(name);
  const { from, to, fill } = column;
  const filled = fill === undefined ? 'null' : ddl.value(to, fill);
  if (!from) return fill === undefined ? (ddl.defaultOf(to) ?? filled) : filled;
  const rescales = from.type === 'decimal' || to.type === 'decimal';
  const scale = to.scale ?? (to.type === 'string' || to.type === 'text' ? from.scale : 0);
  const value = rescales ? `haxite_rescale(${ddl.name(name)}, ${from.scale ?? 0}, ${scale})` : ddl.name(name);
  return to.nullable ? value : `coalesce(${value}, ${filled})`;
}

/** A STRICT table knows only the names of SQLite's own types. */
function strictType(type: string): string {
  if (/int|bool/.test(type)) return 'integer';
  if (type === 'blob') return type;
  return /^(real|decimal\()/.test(type) ? 'real' : 'text';
}

/** The table's own definition, with only the step's change made to it. */
async function definitionAfter(alteration: Alteration, droppedIndexes: readonly string[]): Promise<string> {
  const { database, ddl, before, actual, column } = alteration;
  const { columns, constraints, options } = await readTableSql(database, before.name);
  const dropped = actual.indexes.filter(({ name }) => droppedIndexes.includes(name));
  function stays({ kind }: Clause, names: readonly string[]): boolean {
    const exact = names.map(
      (name) => columns.find((each) => each.name.toLowerCase() === name.toLowerCase())?.name ?? name,
    );
    if (kind === 'unique')
      return !dropped.some((index) => sameIndex(index, { columns: exact, unique: true }));
    const isKey = (kind === 'references' || kind === 'foreign') && isDeepStrictEqual(exact, [column?.name]);
    return !(isKey && relinks(alteration));
  }
  const type = column?.to && ddl.type(column.to);
  const ownType = type && /\bstrict\b/i.test(options) ? strictType(type) : type;
  const added: ColumnSql[] = column && !column.from ? [{ name: column.name, clauses: [] }] : [];
  const parts = [
    ...[...columns, ...added].flatMap(({ name, clauses: all }) => {
      const clauses = all.filter((clause) => stays(clause, [name]));
      if (name !== column?.name) return [[ddl.name(name), ...clauses.map(({ text }) => text)].join(' ')];
      return column.to ? [restate(alteration, clauses, isRetyped(alteration) ? ownType : undefined)] : [];
    }),
    ...constraints.filter((each) => stays(each, each.columns)).map(({ text }) => text),
    ...(column?.to && relinks(alteration) ? ddl.foreignKey(column.name, column.to) : []),
  ];
  return `(${parts.join(', ')})${options}`;
}

/** SQLite changes a column by copying its table. Foreign keys are off, so rows that refer to it are untouched. */
async function rebuild(alteration: Alteration, droppedIndexes: readonly string[]): Promise<string[]> {
  const { database, ddl, after, actual, column } = alteration;
  const attached = await database.rows<{ name: string; sql: string }>(
    `select name, sql from sqlite_schema where tbl_name = ? collate nocase and type in ('index', 'trigger') and sql is not null`,
    after.name,
  );
  const [table, copy] = [ddl.name(after.name), 'haxite_rebuilt'];
  const names = [
    ...actual.columns.filter(({ name, computed }) => !computed && (name !== column?.name || column.to)),
    ...(column && !column.from ? [column] : []),
  ].map(({ name }) => name);
  // The counter goes with the table, so that the ids of deleted rows stay used.
  const counts =
    (await database.rows(`select 1 from sqlite_schema where name = 'sqlite_sequence'`)).length > 0;
  const keepCounter = `insert into sqlite_sequence select '${copy}', seq from sqlite_sequence where name = ${literal('sqlite', after.name)}`;
  return [
    `create table ${copy} ${await definitionAfter(alteration, droppedIndexes)}`,
    ...(counts ? [keepCounter] : []),
    // A constraint's own "on conflict" rule could otherwise drop rows.
    `insert or abort into ${copy} (${ddl.names(names)}) select ${names.map((name) => copyOf(alteration, name)).join(', ')} from ${table}`,
    `drop table ${table}`,
    // Otherwise the rename fails on any view or trigger that names the table just dropped.
    'pragma legacy_alter_table = on',
    `alter table ${copy} rename to ${table}`,
    'pragma legacy_alter_table = off',
    ...attached.filter(({ name }) => !droppedIndexes.includes(name)).map(({ sql }) => sql),
  ];
}

export async function alterSqlite(alteration: Alteration): Promise<string[]> {
  const { ddl, before, after, column } = alteration;
  const { drop, add } = indexChanges(alteration);
  const addIndexes = add.map((index) => ddl.createIndex(after, index));
  // Such an index is a "unique" in the table's definition.
  const dropsConstraint = drop.some((name) => name.startsWith('sqlite_autoindex_'));
  if (!dropsConstraint && ddl.createTable(before) === ddl.createTable(after))
    return [...drop.map((name) => `drop index ${ddl.name(name)}`), ...addIndexes];
  if (column?.to && !column.from && !after.adopted) {
    const { name, to, fill } = column;
    if (!to.references && isDeepStrictEqual(fill, to.default) && (to.nullable || fill !== undefined))
      return [`alter table ${ddl.name(after.name)} add column ${ddl.column(name, to)}`, ...addIndexes];
  }
  return [...(await rebuild(alteration, drop)), ...addIndexes];
}
