import { sql } from 'kysely';
import { ValidationError, type FieldErrors } from '../errors.js';
import { aroundBulkUpdate, type BulkUpdate } from '../models/bulk-hook.js';
import { fieldNamed, type FieldDefinition } from '../models/definition.js';
import { Tracked, type Row } from '../models/state.js';
import { checkField } from '../models/validation.js';
import type { Sql } from './comparison.js';
import { guarded } from './constraints.js';
import { advanceCounter, insertSql, newRow } from './insert.js';
import type { Table } from './table.js';
import type { DynamicRecord } from './types.js';

// Well inside every database's limits on one statement.
const maxParameters = 5000;
const maxBytes = 2_000_000;

export interface Batch {
  fields: FieldDefinition[];
  rows: unknown[][];
  bytes: number;
}

/** Splits rows, in order, into runs that give the same columns and fit one statement. */
export function batches(table: Table, rows: unknown[][]): Batch[] {
  const result: Batch[] = [];
  for (const row of rows) {
    const fields = table.definition.fields.filter(({ position }) => row[position] !== undefined);
    const bytes = row.reduce<number>(
      (sum, value) => sum + ((value as { length?: number } | null)?.length ?? 0),
      0,
    );
    const last = result.at(-1);
    const alike =
      last?.fields.length === fields.length && fields.every((field, index) => field === last.fields[index]);
    if (
      alike &&
      fields.length > 0 &&
      last.rows.length * fields.length < maxParameters &&
      last.bytes + bytes < maxBytes
    ) {
      last.rows.push(row);
      last.bytes += bytes;
    } else result.push({ fields, rows: [row], bytes });
  }
  return result;
}

export async function insertRows(table: Table, records: readonly Row[]): Promise<void> {
  const { database, definition } = table;
  if (table.policy) throw new TypeError(`Under a policy, each ${definition.name} must be saved by itself.`);
  for (const [index, record] of records.entries()) {
    const subject = `${definition.name} at index ${index}`;
    const errors = await (record as DynamicRecord).validate();
    if (Object.keys(errors).length > 0) throw new ValidationError(subject, errors);
    const { unsavedLinks, unsavedParents, unsavedChildren } = Tracked.state(record);
    if (unsavedChildren)
      throw new TypeError(`The ${subject} has children, which insertMany() does not write. Use create().`);
    if (unsavedLinks.size + unsavedParents.size > 0)
      throw new TypeError(
        `The ${subject} has links or unsaved parents, which insertMany() does not write. Use create().`,
      );
  }
  const now = new Date();
  const all = batches(
    table,
    records.map((record) => newRow(table, record, now)),
  );
  await guarded(table, records, () =>
    database.transaction(async () => {
      for (const { fields, rows } of all) {
        await database.send(insertSql(table, fields, rows));
        await advanceCounter(table, fields);
      }
    }),
  );
}

export function updateSql(
  table: Table,
  assignments: readonly [FieldDefinition, unknown][],
  condition: Sql,
): Sql {
  const list = sql.join(assignments.map(([field, value]) => sql`${sql.id(field.column)} = ${value}`));
  return sql`update ${table.name} set ${list} where ${condition}`;
}

/** A new value that the database works out for each row, and checks. */
export class Computation {
  constructor(readonly expression: Sql) {}
}

export function updateRows(table: Table, condition: Sql, values: Row): Promise<number> {
  const model = table.model as { [aroundBulkUpdate]?(values: Row, update: BulkUpdate): Promise<number> };
  const write = (rows: Sql): Promise<number> => {
    const update: BulkUpdate = (given, increments = []) => writeRows(table, rows, given, increments);
    return model[aroundBulkUpdate]?.(values, update) ?? update(values);
  };
  return table.policy?.changeWhere(condition, values, write) ?? write(condition);
}

async function writeRows(table: Table, condition: Sql, values: Row, increments: string[]): Promise<number> {
  const { database, definition } = table;
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  if (given.length === 0) return 0;
  if (definition.options.timestamps !== false && values.modified === undefined)
    given.push(['modified', new Date()]);
  const errors: FieldErrors = {};
  for (const [name, value] of given) {
    const error = !(value instanceof Computation) && checkField(fieldNamed(definition, name), value);
    if (error) errors[name] = error;
  }
  if (Object.keys(errors).length > 0) throw new ValidationError(definition.name, errors);
  const assignments = given.map(([name, value]): [FieldDefinition, unknown] => {
    const field = fieldNamed(definition, name);
    return [field, value instanceof Computation ? value.expression : table.encode(field, value)];
  });
  for (const field of increments.map((name) => fieldNamed(definition, name)))
    assignments.push([field, sql`${sql.id(field.column)} + 1`]);
  return (await guarded(table, [values], () => database.send(updateSql(table, assignments, condition))))
    .changes;
}

export function deleteRows(table: Table, condition: Sql): Promise<number> {
  const remove = async (rows: Sql): Promise<number> =>
    (await guarded(table, [], () => table.database.send(sql`delete from ${table.name} where ${rows}`)))
      .changes;
  return table.policy?.deleteWhere(condition, remove) ?? remove(condition);
}
