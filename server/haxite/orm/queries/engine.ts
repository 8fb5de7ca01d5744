import type { OpenDatabase } from '../database/database.js';
import { currentDatabase } from '../database/scope.js';
import type { AnyModel } from '../models/definition.js';
import type { Engine } from '../models/engine.js';
import { construct, Tracked } from '../models/state.js';
import { insertRows } from './bulk.js';
import { loadRelations } from './eager.js';
import { getRecord } from './keys.js';
import { LinkTable } from './link-table.js';
import { RecordQuery } from './query.js';
import { deleteRecord, writeRecord } from './save.js';
import { tableOf, tableOfRecord } from './table.js';
import type { DynamicQuery, DynamicRecord } from './types.js';

const database = (): OpenDatabase => currentDatabase() as OpenDatabase;

/** Queries any model by names that are known only at run time. */
export function queryModel(model: AnyModel): DynamicQuery {
  return new RecordQuery(tableOf(model));
}

/** Makes an unsaved record of any model, or of the one that takes its place. */
export function newRecord(model: AnyModel, values: Record<string, unknown> = {}): DynamicRecord {
  return construct(tableOf(model).model, values) as DynamicRecord;
}

/** For a save that will be rolled back: a rollback cannot undo what `afterSave` does outside the database. */
export function withoutAfterSave(record: DynamicRecord): void {
  Tracked.state(record).skipsAfterSave = true;
}

export const databaseEngine: Engine = {
  effectiveModel: (model) => tableOf(model).model,
  get(model, key) {
    const table = tableOf(model);
    return table.hasNativeKey ? new RecordQuery(table).get(key) : getRecord(table, key);
  },
  query: queryModel,
  write: (record) => writeRecord(tableOfRecord(record), record),
  delete: (record) => deleteRecord(tableOfRecord(record), record),
  insertMany: (model, records) => insertRows(tableOf(model), records),
  load: (record, paths) =>
    loadRelations(
      tableOfRecord(record),
      [record],
      paths.map((path) => ({ path })),
    ),
  linked: (record, relation) => new LinkTable(tableOfRecord(record), record, relation).query(),
  changeLinks: (record, relation, change, targets) =>
    new LinkTable(tableOfRecord(record), record, relation).change(change, targets),
  transaction: (work) => database().transaction(work),
  afterCommit: (work) => database().afterCommit(work),
  kysely: () => database().kysely,
};
