import { sql } from 'kysely';
import { initialValue } from '../fields/field.js';
import { encode } from '../fields/stored.js';
import type { FieldDefinition } from '../models/definition.js';
import type { Row } from '../models/state.js';
import type { Sql } from './comparison.js';
import type { Table } from './table.js';

/** A new record's encoded values by position, with undefined where the database decides. */
export function newRow({ definition }: Table, record: Row, now: Date): unknown[] {
  const timestamps = definition.options.timestamps === false ? [] : ['created', 'modified'];
  return definition.fields.map((field) => {
    // A record of a model that the site has extended lacks the added fields.
    let value = field.name in record ? record[field.name] : initialValue(field);
    if (value === undefined && timestamps.includes(field.name)) value = now;
    return value === undefined && field.generated ? undefined : encode(field, value);
  });
}

export function insertSql(table: Table, fields: readonly FieldDefinition[], rows: readonly unknown[][]): Sql {
  if (fields.length === 0)
    return sql`insert into ${table.name} ${sql.raw(table.database.dialect === 'mysql' ? '() values ()' : 'default values')}`;
  const columns = sql.join(fields.map(({ column }) => sql.id(column)));
  const values = sql.join(rows.map((row) => sql`(${sql.join(fields.map(({ position }) => row[position]))})`));
  return sql`insert into ${table.name} (${columns}) values ${values}`;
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
  const counter = sql`cast(pg_get_serial_sequence(quote_ident(${definition.table}), ${counted.column}) as regclass)`;
  await database.send(sql`
    select setval(${counter}, highest) from (select max(${sql.id(counted.column)}) as highest from ${name}) as given
    where highest > coalesce(pg_sequence_last_value(${counter}), 0)`);
}
