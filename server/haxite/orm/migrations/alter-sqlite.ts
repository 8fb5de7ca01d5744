import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../problems/problem.js';
import { literal } from '../database/literals.js';
import { indexChanges, type Alteration } from './alteration.js';

/** The expression that gives a column its value in the rebuilt table. */
function copyOf({ ddl, column }: Alteration, name: string): string {
  if (column?.name !== name || !column.to) return ddl.name(name);
  const { from, to, fill } = column;
  const filled = fill === undefined ? 'null' : ddl.value(to, fill);
  if (!from) return filled;
  const rescales = from.type === 'decimal' || to.type === 'decimal';
  const scale = to.scale ?? (to.type === 'string' || to.type === 'text' ? from.scale : 0);
  const value = rescales ? `haxite_rescale(${ddl.name(name)}, ${from.scale ?? 0}, ${scale})` : ddl.name(name);
  return to.nullable ? value : `coalesce(${value}, ${filled})`;
}

/** SQLite changes a column by copying its table. Foreign keys are off, so rows that refer to it are untouched. */
async function rebuild(alteration: Alteration, droppedIndexes: readonly string[]): Promise<string[]> {
  const { database, ddl, before, after, actual } = alteration;
  const stranger = actual.columns.find(({ name }) => !before.columns.has(name));
  if (stranger)
    throw new SiteError(
      `${before.name} has a column "${stranger.name}" that no migration step added, and which rebuilding the table would lose.`,
    );
  const attached = await database.rows<{ name: string; sql: string }>(
    `select name, sql from sqlite_schema where tbl_name = ? collate nocase and type in ('index', 'trigger') and sql is not null`,
    before.name,
  );
  const [table, copy] = [ddl.name(after.name), 'haxite_rebuilt'];
  const names = [...after.columns.keys()];
  const counts = [...after.columns.values()].some(({ type }) => type === 'id');
  // The counter goes with the table, so that the ids of deleted rows stay used.
  const keepCounter = `insert into sqlite_sequence select '${copy}', seq from sqlite_sequence where name = ${literal('sqlite', after.name)}`;
  return [
    ddl.createTable(after, copy),
    ...(counts ? [keepCounter] : []),
    `insert into ${copy} (${ddl.names(names)}) select ${names.map((name) => copyOf(alteration, name)).join(', ')} from ${table}`,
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
  if (!column || ddl.createTable(before) === ddl.createTable(after))
    return [...drop.map((name) => `drop index ${ddl.name(name)}`), ...addIndexes];
  const { name, from, to, fill } = column;
  if (
    !from &&
    to &&
    !to.references &&
    isDeepStrictEqual(fill, to.default) &&
    (to.nullable || fill !== undefined)
  )
    return [`alter table ${ddl.name(after.name)} add column ${ddl.column(name, to)}`, ...addIndexes];
  return [...(await rebuild(alteration, drop)), ...addIndexes];
}
