// Each database's own upsert would skip hooks and policies, and MariaDB's updates a row that clashes on any unique
// index. So a record is looked for and then saved, and an insert that loses a race is tried again as an update.
import { sql, type SqlBool } from 'kysely';
import { caselessText } from '../database/folding-sql.js';
import { currentTransaction } from '../database/scope.js';
import { ValidationError } from '../errors.js';
import { isTextual } from '../fields/value-type.js';
import { fieldNamed, uniqueSetsOf, type UniqueSet } from '../models/definition.js';
import { construct, Tracked, type Row } from '../models/state.js';
import { ownValue } from '../models/translations.js';
import { checkField } from '../models/validation.js';
import { hasFailed } from './failing.js';
import type { Table } from './table.js';
import type { DynamicQuery, DynamicRecord } from './types.js';

export interface UpsertOptions {
  by: string | readonly string[];
  update?: readonly string[];
}

function uniqueSet({ definition }: Table, names: readonly string[]): UniqueSet {
  for (const name of names) fieldNamed(definition, name);
  const sets = uniqueSetsOf(definition).filter(
    ({ fields }) => fields.length === names.length && fields.every((name) => names.includes(name)),
  );
  const set = sets.find(({ ignoreCase }) => ignoreCase) ?? sets[0];
  if (set && names.length > 0) return set;
  throw new TypeError(
    `upsert() needs "by" to name the key of ${definition.name} or fields that are unique, which (${names.join(', ')}) is not.`,
  );
}

/** The row that `draft` would clash with, locked. */
async function findRival(
  table: Table,
  query: DynamicQuery,
  draft: Row,
  { fields, ignoreCase }: UniqueSet,
): Promise<DynamicRecord | null> {
  const { dialect } = table.database;
  let found = query.forUpdate();
  for (const name of fields) {
    const field = fieldNamed(table.definition, name);
    const value = ownValue(draft, field);
    // Null clashes with nothing, and saving the draft will say what is wrong with an invalid value.
    if (value == null || checkField({ ...field, rules: [], readOnly: false }, value)) return null;
    const isSame = sql<SqlBool>`${caselessText(dialect, table.column(field))} = ${caselessText(dialect, value)}`;
    if (ignoreCase && isTextual(field)) found = found.where(isSame);
    // Only the original of a translated field is unique.
    else if (field.translated) found = found.where(sql<SqlBool>`${table.column(field)} = ${value}`);
    else found = found.where(name, '=', value);
  }
  return found.first();
}

function changesOf(
  { definition }: Table,
  values: Row,
  by: readonly string[],
  update?: readonly string[],
): Row {
  const fieldOf = (name: string): string => definition.relations.get(name)?.field ?? name;
  const wanted = update?.map((name) => fieldNamed(definition, fieldOf(name)).name);
  const isWanted = (field: string): boolean => wanted?.includes(field) ?? !by.includes(field);
  return Object.fromEntries(Object.entries(values).filter(([name]) => isWanted(fieldOf(name))));
}

/** Whether a constraint refused an insert. The model's own validation gives no cause. */
const isClash = (error: unknown): boolean =>
  hasFailed(error) || (error instanceof ValidationError && error.cause !== undefined);

async function findAndSave(
  table: Table,
  query: DynamicQuery,
  values: Row,
  { by, update }: UpsertOptions,
): Promise<DynamicRecord> {
  const { database, definition } = table;
  const set = uniqueSet(table, [by].flat());
  for (const { name, kind } of definition.relations.values()) {
    if (kind !== 'belongsTo' && values[name] !== undefined)
      throw new TypeError(`upsert() does not write ${definition.name}.${name}. Use create().`);
  }
  const changes = changesOf(table, values, set.fields, update);
  const newDraft = (): DynamicRecord => table.adopt(construct(table.model, values)) as DynamicRecord;
  const first = newDraft();
  let isFound = false;
  const attempt = (draft: DynamicRecord, ignoreCase: boolean): Promise<DynamicRecord> =>
    database.transaction(async () => {
      const rival = await findRival(table, query, first, { ...set, ignoreCase });
      isFound = rival !== null;
      return rival ? rival.update(changes as never) : draft.save();
    });

  Tracked.state(first).isUpsert = true;
  try {
    // No index of MariaDB's serves a search that ignores case, so that waits for a clash.
    return await attempt(first, false);
  } catch (error) {
    if (isFound || !isClash(error)) throw error;
    // By now the hooks of `first` have run, so it holds the values that clashed.
    return await attempt(newDraft(), Boolean(set.ignoreCase));
  } finally {
    Tracked.state(first).isUpsert = false;
  }
}

const mostDeadlocks = 5;

export async function upsertRecord(...given: Parameters<typeof findAndSave>): Promise<DynamicRecord> {
  const [{ database }] = given;
  for (let deadlocks = 0; ; deadlocks++) {
    try {
      return await findAndSave(...given);
    } catch (error) {
      // MariaDB can deadlock over the place of a row that was just deleted. That ends any transaction around this too.
      const canRetry =
        (error as { code?: unknown }).code === 'ER_LOCK_DEADLOCK' && !currentTransaction(database);
      if (!canRetry || deadlocks === mostDeadlocks) throw error;
    }
  }
}
