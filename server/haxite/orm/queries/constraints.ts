// Turns each database's constraint errors into the same errors of ours.
import { sql } from 'kysely';
import { readCatalogTable } from '../catalog/catalog.js';
import { currentTransaction } from '../database/scope.js';
import { refusal, RowInUseError, ValidationError, type FieldErrors } from '../errors.js';
import { fieldNamed } from '../models/definition.js';
import type { Row } from '../models/state.js';
import { isAmong } from './comparison.js';
import { tableOf, type Table } from './table.js';

type DriverError = Error & { code?: string; constraint?: string };

const uniqueCodes = ['SQLITE_CONSTRAINT_UNIQUE', 'SQLITE_CONSTRAINT_PRIMARYKEY', '23505', 'ER_DUP_ENTRY'];
const foreignKeyCodes = [
  '23503',
  '23001',
  'ER_NO_REFERENCED_ROW_2',
  'ER_ROW_IS_REFERENCED_2',
  'ER_ROW_IS_REFERENCED',
];

async function takenFields({ database, definition }: Table, error: DriverError): Promise<FieldErrors> {
  const { indexes } = await readCatalogTable(database, definition.table);
  const { message, constraint } = error;
  const violated = indexes.find(({ name, columns }) => {
    if (database.dialect === 'postgres') return name === constraint;
    if (database.dialect === 'mysql') return message.endsWith(` '${name}'`);
    const list = columns.map((column) => `${definition.table}.${column}`).join(', ');
    return message.toLowerCase().endsWith(`: ${list}`.toLowerCase());
  });
  const fields = definition.fields.filter(({ column }) => violated?.columns.includes(column));
  return Object.fromEntries(fields.map(({ name }) => [name, refusal('taken')]));
}

// SQLite does not say which foreign key failed, so each is looked up.
async function danglingFields({ database, definition }: Table, rows: readonly Row[]): Promise<FieldErrors> {
  const errors: FieldErrors = {};
  for (const { kind, field, target, targetField } of definition.relations.values()) {
    const keys = new Set(rows.map((row) => row[field]).filter((key) => key != null));
    if (kind !== 'belongsTo' || keys.size === 0) continue;
    const parent = tableOf(target, database);
    const column = parent.column(fieldNamed(parent.definition, targetField));
    const among = isAmong(database.dialect, column, fieldNamed(definition, field), [...keys]);
    const found = await database.send(sql`select count(*) from ${parent.name} where ${among}`);
    if (Number(found.rows[0]?.[0]) < keys.size) errors[field] = refusal('notFound');
  }
  return errors;
}

async function translate(table: Table, rows: readonly Row[], cause: DriverError): Promise<Error> {
  const { name } = table.definition;
  const code = cause.code ?? '';
  const isForeignKey = foreignKeyCodes.includes(code) || cause.message === 'FOREIGN KEY constraint failed';
  if (!isForeignKey && !uniqueCodes.includes(code)) return cause;
  const errors = await (isForeignKey ? danglingFields(table, rows) : takenFields(table, cause));
  if (Object.keys(errors).length > 0) return new ValidationError(name, errors, { cause });
  return isForeignKey
    ? new RowInUseError(`This ${name} is in use: other records refer to it.`, { cause })
    : cause;
}

/** Runs a write of `rows` to `table`. When a constraint refuses it, a transaction around it can go on. */
export async function guarded<T>(table: Table, rows: readonly Row[], write: () => Promise<T>): Promise<T> {
  const { database } = table;
  try {
    // On PostgreSQL alone, one failed statement spoils its whole transaction.
    return await (database.dialect === 'postgres' && currentTransaction(database)
      ? database.transaction(write)
      : write());
  } catch (error) {
    throw await translate(table, rows, error as DriverError);
  }
}
