// Writing and deleting one record.
import { sql } from 'kysely';
import { currentTransaction } from '../database/scope.js';
import { MissingRowError, ValidationError, type FieldErrors } from '../errors.js';
import { decode } from '../fields/stored.js';
import { errorsAt, waitingChildren } from '../models/children.js';
import { fieldNamed, relationNamed, type FieldDefinition } from '../models/definition.js';
import { assignParent, loadedRelation } from '../models/related.js';
import { definitionOfRecord, hasChanged, Tracked, type Row } from '../models/state.js';
import { ownValue } from '../models/translations.js';
import { deleteRows, updateSql } from './bulk.js';
import { guarded } from './constraints.js';
import { advanceCounter, insertSql, insertThroughRule, isRuledOut, lockingRival, newRow } from './insert.js';
import { storedRowSql } from './keys.js';
import { LinkTable } from './link-table.js';
import type { Table } from './table.js';
import type { DynamicRecord } from './types.js';

const onRollback = ({ database }: Table, undo: () => void): void =>
  currentTransaction(database)?.onRollback(undo);

/** Notes that the database now holds `row`, and gives the record the values that it did not choose. */
function remember(table: Table, record: Row, row: unknown[], filled: readonly FieldDefinition[]): void {
  const stored = Tracked.stored(record);
  const before = Object.fromEntries(filled.map(({ name }) => [name, record[name]]));
  Tracked.store(record, row);
  for (const field of filled) record[field.name] = decode(field, row[field.position]);
  if (Tracked.state(record).skipsRestoring) return;
  // After a rollback the record is as it was, so that saving it again writes everything again.
  onRollback(table, () => Tracked.store(Object.assign(record, before), stored));
}

async function insert(table: Table, record: Row): Promise<string[]> {
  const { database, definition } = table;
  const row = newRow(table, record, new Date());
  const given = definition.fields.filter(({ position }) => row[position] !== undefined);
  const generated = definition.fields.filter(({ position }) => row[position] === undefined);
  const returned = sql.join(generated.map((field) => table.readable(field, sql.id(field.column)).expression));
  const statement = sql`${insertSql(table, given, [row])} ${lockingRival(table, record)} ${generated.length > 0 ? sql`returning ${returned}` : sql``}`;
  let values: unknown[] | undefined;
  try {
    [values] = (await guarded(table, [record], () => database.send(statement))).rows;
  } catch (error) {
    if (!isRuledOut(error)) throw error;
    const whole = await guarded(table, [record], () => insertThroughRule(table, row));
    values = generated.map(({ position }) => whole[position]);
  }
  await advanceCounter(table, given);
  for (const [index, { position }] of generated.entries()) row[position] = values?.[index];
  remember(
    table,
    record,
    row,
    definitionOfRecord(record).fields.filter(({ name }) => record[name] === undefined),
  );
  return definition.fields.map(({ name }) => name);
}

async function update(table: Table, record: Row, stored: unknown[]): Promise<string[]> {
  const definition = definitionOfRecord(record);
  const changed = definition.fields.filter((field) => hasChanged(record, field));
  if (changed.length === 0) return [];
  const row = [...stored];
  for (const field of changed)
    row[field.position] = table.encode(field, ownValue(record, field), stored[field.position]);
  const modified = definition.options.timestamps === false ? undefined : fieldNamed(definition, 'modified');
  const filled = modified && !changed.includes(modified) ? [modified] : [];
  // It always advances, so that it tells two versions of a row apart.
  for (const field of filled)
    row[field.position] = new Date(Math.max(Date.now(), Number(record[field.name]) + 1 || 0));
  const written = [...changed, ...filled];
  const statement = updateSql(
    table,
    written.map((field) => [field, row[field.position]]),
    storedRowSql(table, stored),
  );
  const { changes } = await guarded(table, [record], () => table.database.send(statement));
  if (changes === 0)
    throw new MissingRowError(`This ${definition.name} cannot be updated: its row was deleted.`);
  remember(table, record, row, filled);
  return written.map(({ name }) => name);
}

function writeRow(table: Table, record: Row): Promise<string[]> {
  const stored = Tracked.stored(record);
  const write = (): Promise<string[]> => (stored ? update(table, record, stored) : insert(table, record));
  return (stored ? table.policy?.change(record, write) : table.policy?.add([record], write)) ?? write();
}

/** Goes on after an invalid child, so that the errors of all are told at once. */
async function writeChildren(table: Table, parent: Row): Promise<void> {
  const [state, children] = [Tracked.state(parent), waitingChildren(parent)];
  const { unsavedChildren } = state;
  state.unsavedChildren = undefined;
  onRollback(table, () => (state.unsavedChildren = unsavedChildren));
  const errors: FieldErrors = {};
  for (const { child, relation, path } of children) {
    const { field, target, targetField } = relation;
    const before = child[targetField];
    onRollback(table, () => (child[targetField] = before));
    child[targetField] = parent[field];
    try {
      await (table.other(target).adopt(child) as DynamicRecord).save();
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      Object.assign(errors, errorsAt(path, error.errors));
    }
  }
  if (Object.keys(errors).length > 0) throw new ValidationError(table.definition.name, errors);
}

async function writeWithRelations(table: Table, record: Row): Promise<string[]> {
  const definition = definitionOfRecord(record);
  const { unsavedParents, unsavedLinks } = Tracked.state(record);
  for (const [name, parent] of unsavedParents) {
    const relation = relationNamed(definition, name);
    if (loadedRelation(record, relation) !== parent) {
      unsavedParents.delete(name);
      continue;
    }
    // Registered first, so that it runs after the parent has given its key back.
    onRollback(table, () => assignParent(record, relation, parent));
    if (!Tracked.stored(parent)) await (table.other(relation.target).adopt(parent) as DynamicRecord).save();
    assignParent(record, relation, parent);
  }
  const written = await writeRow(table, record);
  for (const [name, targets] of unsavedLinks) {
    unsavedLinks.delete(name);
    onRollback(table, () => unsavedLinks.set(name, targets));
    await new LinkTable(table, record, relationNamed(definition, name)).change('add', targets);
  }
  await writeChildren(table, record);
  return written;
}

const inserting = new WeakSet<Row>();

export async function writeRecord(table: Table, record: Row): Promise<string[]> {
  const { unsavedParents, unsavedLinks, unsavedChildren } = Tracked.state(record);
  if (!Tracked.stored(record)) {
    if (inserting.has(record))
      throw new Error(
        `This new ${table.definition.name} is already being saved. Await that, or, if new records belong to each other, save one first.`,
      );
    inserting.add(record);
  }
  try {
    if (unsavedParents.size + unsavedLinks.size === 0 && !unsavedChildren)
      return await writeRow(table, record);
    return await table.database.transaction(() => writeWithRelations(table, record));
  } finally {
    inserting.delete(record);
  }
}

export async function deleteRecord(table: Table, record: Row): Promise<void> {
  await deleteRows(table, storedRowSql(table, Tracked.stored(record) ?? []));
  const state = Tracked.state(record);
  state.deleted = true;
  onRollback(table, () => (state.deleted = false));
}
