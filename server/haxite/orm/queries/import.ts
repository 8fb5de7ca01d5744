// What an import needs of the database, and no site does.
import { sql } from 'kysely';
import type { Database, OpenDatabase } from '../database/database.js';
import { currentTransaction } from '../database/scope.js';
import { decode } from '../fields/stored.js';
import type { AnyModel } from '../models/definition.js';
import { Tracked } from '../models/state.js';
import { batches } from './bulk.js';
import { advanceCounter, insertSql, newRow } from './insert.js';
import { tableOf, tableOfRecord, type Table } from './table.js';
import type { DynamicRecord } from './types.js';

/** A transaction that may be long. Only one runs at a time, and other writers wait for it without giving up. */
export function importTransaction<T>(database: Database, work: () => Promise<T>): Promise<T> {
  return (database as OpenDatabase).transaction(work, 'import');
}

/** For a transaction that will be rolled back, since PostgreSQL does not take back the move of a counter. */
export function keepCounters(database: Database): void {
  const transaction = currentTransaction(database);
  if (transaction) transaction.outermost.keepsCounters = true;
}

/** For a record that is not used again after a rollback, so that its transaction need not keep it in memory. */
export function withoutRestoring(record: DynamicRecord): void {
  Tracked.state(record).skipsRestoring = true;
}

/**
 * Inserts valid records in few statements and with no hooks, all or none, and gives them the values that the database
 * chose. They still count as new.
 */
export async function insertTogether(model: AnyModel, records: readonly DynamicRecord[]): Promise<void> {
  const table = records[0] ? tableOfRecord(records[0]) : tableOf(model);
  const { policy } = table;
  if (!policy) return insertAll(table, records);
  for (const record of records) await policy.beforeWrite(record, 'save', async () => {});
  return policy.add(records, () => insertAll(table, records));
}

async function insertAll(table: Table, records: readonly DynamicRecord[]): Promise<void> {
  const { database, definition } = table;
  const now = new Date();
  const rows = records.map((record) => newRow(table, record, now));
  await database.transaction(async () => {
    for (const batch of batches(table, rows)) {
      const generated = definition.fields.filter((field) => !batch.fields.includes(field));
      const returned = generated.map((field) => table.readable(field, sql.id(field.column)).expression);
      const returning = generated.length > 0 ? sql`returning ${sql.join(returned)}` : sql``;
      const result = await database.send(sql`${insertSql(table, batch.fields, batch.rows)} ${returning}`);
      if (generated.length > 0 && result.rows.length !== batch.rows.length)
        throw new Error(`A trigger of "${definition.table}" has left out some rows.`);
      await advanceCounter(table, batch.fields);
      for (const [at, row] of batch.rows.entries())
        for (const [index, { position }] of generated.entries()) row[position] = result.rows[at]?.[index];
    }
  });
  for (const [at, record] of records.entries()) {
    for (const field of definition.fields)
      if (record[field.name] === undefined) record[field.name] = decode(field, rows[at]?.[field.position]);
  }
}
