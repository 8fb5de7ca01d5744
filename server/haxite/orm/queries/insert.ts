import { sql, type SqlBool } from 'kysely';
import { readColumns } from '../catalog/catalog.js';
import { currentTransaction } from '../database/scope.js';
import { initialValue } from '../fields/field.js';
import type { FieldDefinition } from '../models/definition.js';
import { Tracked, type Row } from '../models/state.js';
import { ownValue } from '../models/translations.js';
import type { Sql } from './comparison.js';
import { failing } from './failing.js';
import { storedRowSql } from './keys.js';
import type { Table } from './table.js';

/** A new record's encoded values by position, with undefined where the database decides. */
export function newRow(table: Table, record: Row, now: Date): unknown[] {
  const { definition } = table;
  const timestamps = definition.options.timestamps === false ? [] : ['created', 'modified'];
  return definition.fields.map((field) => {
    // A record of a model that the site has extended lacks the added fields.
    let value = field.name in record ? ownValue(record, field) : initialValue(field);
    if (value === undefined && timestamps.includes(field.name)) value = now;
    return value === undefined && field.generated ? undefined : table.encode(field, value);
  });
}

export function insertSql(
  table: Table,
  fields: readonly FieldDefinition[],
  rows: readonly unknown[][],
  clause = sql``,
): Sql {
  if (fields.length === 0)
    return sql`insert into ${table.name} ${sql.raw(table.database.dialect === 'mysql' ? '() values ()' : 'default values')}`;
  const columns = sql.join(fields.map(({ column }) => sql.id(column)));
  const values = sql.join(rows.map((row) => sql`(${sql.join(fields.map(({ position }) => row[position]))})`));
  return sql`insert into ${table.name} (${columns}) ${clause} values ${values}`;
}

/**
 * An insert that clashes leaves MariaDB with a shared lock on the other row, so two upserts that then both update it
 * would deadlock. With this clause the insert still fails, but takes the lock that the update needs.
 */
export function lockingRival({ database, definition }: Table, record: Row): Sql {
  const field =
    database.dialect === 'mysql' &&
    Tracked.state(record).isUpsert &&
    definition.fields.find(({ readOnly }) => !readOnly);
  return field ? sql`on duplicate key update ${sql.id(field.column)} = ${failing('mysql', sql`1`)}` : sql``;
}

/** PostgreSQL gives nothing back from an insert that a rule may send elsewhere. */
export function isRuledOut(error: unknown): boolean {
  const { code, routine } = error as { code?: string; routine?: string };
  return code === '0A000' && routine === 'RewriteQuery';
}

/** Inserts into a table with such a rule: draws the row's key first, and then reads the row by it. */
export async function insertThroughRule(table: Table, given: readonly unknown[]): Promise<unknown[]> {
  const { database, definition } = table;
  const columns = await readColumns(database, definition.table);
  const row = [...given];
  for (const { column, position } of definition.key.filter((field) => row[field.position] === undefined)) {
    const initial = columns.find(({ name }) => name === column)?.initial;
    const counter = sql`nextval(pg_get_serial_sequence(quote_ident(${definition.table}), ${column}))`;
    row[position] = (await database.send(sql`select ${initial ? sql.raw(initial) : counter}`)).rows[0]?.[0];
  }
  const fields = definition.fields.filter(({ position }) => row[position] !== undefined);
  await database.send(insertSql(table, fields, [row], sql`overriding system value`));
  if (definition.key.length === 0) return row;
  const { rows } = await database.send(table.select().where(storedRowSql(table, row).$castTo<SqlBool>()));
  return rows[0] ?? row;
}

/** Moves PostgreSQL's counter past ids that were given, as the other databases do by themselves. */
export async function advanceCounter(
  { database, definition, name }: Table,
  given: readonly FieldDefinition[],
): Promise<void> {
  const counted = given.find(
    (field) =>
      field.generated && definition.key.includes(field) && ['integer', 'bigint'].includes(field.kind),
  );
  if (database.dialect !== 'postgres' || !counted) return;
  if (currentTransaction(database)?.outermost.keepsCounters) return;
  const counter = sql`cast(pg_get_serial_sequence(quote_ident(${definition.table}), ${counted.column}) as regclass)`;
  await database.send(sql`
    select setval(${counter}, highest) from (select max(${sql.id(counted.column)}) as highest from ${name}) as given
    where highest > coalesce(pg_sequence_last_value(${counter}), 0)`);
}
