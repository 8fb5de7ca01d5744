// Turns each database's constraint errors into the same errors of ours.
import { sql } from 'kysely';
import { listReferences, readCatalogTable } from '../catalog/catalog.js';
import { currentTransaction } from '../database/scope.js';
import { refusal, RowInUseError, ValidationError, type FieldErrors } from '../errors.js';
import { fieldNamed } from '../models/definition.js';
import { storedValue, type Row } from '../models/state.js';
import { isAmong } from './comparison.js';
import { holdsAny, storedRows } from './references.js';
import { tableOf, type Table } from './table.js';

type DriverError = Error & { code?: string; constraint?: string; errno?: number };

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
  const violated = indexes.find(({ name, columns, ignoreCase }) => {
    if (database.dialect === 'postgres') return name === constraint;
    if (database.dialect === 'mysql') return message.endsWith(` '${name}'`);
    if (ignoreCase) return message.endsWith(` '${name}'`);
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

/** The fields of a foreign key that no relation declares, such as one of several columns, if it leads nowhere. */
async function undeclaredDanglingFields(table: Table, rows: readonly Row[]): Promise<FieldErrors> {
  const { database, definition } = table;
  const references = rows.length > 0 ? await listReferences(database) : [];
  for (const { child, columns, parent, targetColumns } of references) {
    const fields = columns.flatMap((name) => definition.fields.filter(({ column }) => column === name));
    if (child.join('.') !== definition.table || fields.length < columns.length) continue;
    for (const row of rows) {
      const key = fields.map((field) => storedValue(row, field.name) ?? table.encode(field, row[field.name]));
      if (key.includes(null)) continue;
      const found = await storedRows(database, parent, {
        first: [],
        where: holdsAny(targetColumns, [key]),
        limit: 1,
      });
      if (found.length === 0)
        return Object.fromEntries(fields.map(({ name }) => [name, refusal('notFound')]));
    }
  }
  return {};
}

// Out of range, cut short, a wrong time, a wrong string and too long.
const mysqlMisfits = [1264, 1265, 1292, 1366, 1406];

/** The `native()` field whose text the database could not read. PostgreSQL does not say which, so each is tried. */
async function misfitFields(
  { database, definition }: Table,
  rows: readonly Row[],
  { code = '', errno = 0, message }: DriverError,
): Promise<FieldErrors> {
  for (const { name, column, sqlType = '' } of definition.fields.filter(({ native }) => native)) {
    const errors = { [name]: refusal('notOfType', { type: sqlType }) };
    const isNamed = [`'${column}' at`, `\`${column}\` at`].some((words) => message.includes(words));
    if (mysqlMisfits.includes(errno) && isNamed) return errors;
    if (database.dialect !== 'postgres' || !/^(22|42)/.test(code)) continue;
    try {
      for (const text of new Set(rows.map((row) => row[name] ?? null)))
        await database.transaction(() => database.send(sql`select cast(${text} as ${sql.raw(sqlType)})`));
    } catch {
      return errors;
    }
  }
  return {};
}

/** MariaDB's word for a required column that a new row left to the database, which has no default for it. */
function unfilledFields({ definition }: Table, { message }: DriverError): FieldErrors {
  const unfilled = definition.fields.filter(({ column }) => message.includes(`'${column}'`));
  return Object.fromEntries(unfilled.map(({ name }) => [name, refusal('required')]));
}

async function translate(table: Table, rows: readonly Row[], cause: DriverError): Promise<Error> {
  const { name } = table.definition;
  const code = cause.code ?? '';
  const isForeignKey = foreignKeyCodes.includes(code) || cause.message === 'FOREIGN KEY constraint failed';
  let errors: FieldErrors;
  if (isForeignKey) errors = await danglingFields(table, rows);
  else if (uniqueCodes.includes(code)) errors = await takenFields(table, cause);
  else if (code === 'ER_NO_DEFAULT_FOR_FIELD') errors = unfilledFields(table, cause);
  else errors = await misfitFields(table, rows, cause);
  if (isForeignKey && Object.keys(errors).length === 0) errors = await undeclaredDanglingFields(table, rows);
  if (Object.keys(errors).length > 0) return new ValidationError(name, errors, { cause });
  return isForeignKey
    ? new RowInUseError(`This ${name} is in use: other records refer to it.`, { cause })
    : cause;
}

/** Runs a write of `rows` to `table`. When a constraint refuses it, a transaction around it can go on. */
export async function guarded<T>(table: Table, rows: readonly Row[], write: () => Promise<T>): Promise<T> {
  const { database, definition } = table;
  if (definition.options.readOnly)
    throw new TypeError(`${definition.name} is read-only, so it cannot be written.`);
  try {
    // On PostgreSQL alone, one failed statement spoils its whole transaction.
    return await (database.dialect === 'postgres' && currentTransaction(database)
      ? database.transaction(write)
      : write());
  } catch (error) {
    throw await translate(table, rows, error as DriverError);
  }
}
