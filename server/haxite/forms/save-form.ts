// Saves a form's values to a record, with its links and its child rows.
import { keyText } from '../dispatch/index.js';
import {
  actorOf,
  definitionOf,
  newRecord,
  queryModel,
  RowInUseError,
  ValidationError,
} from '../orm/index.js';
import type { Actor, AnyModel, DynamicRecord, FieldErrors, Links, RelationDefinition } from '../orm/index.js';

type Values = Record<string, unknown>;

/** What a form may write. */
export interface Plan {
  model: AnyModel;
  /** Fields, and belongsTo relations. */
  own: string[];
  links: string[];
  children: Children[];
}

interface Children {
  relation: RelationDefinition;
  key: string;
  plan: Plan;
}

/** The argument that lists the keys of the rows which a form showed. */
export const shownName = (name: string): string => `${name}-shown`;

/** A form calls a foreign key by the name of its relation. */
function byPath({ model }: Plan, errors: FieldErrors, path: string): FieldErrors {
  const parents = [...definitionOf(model).relations.values()].filter(({ kind }) => kind === 'belongsTo');
  const nameOf = (field: string): string => parents.find((parent) => parent.field === field)?.name ?? field;
  return Object.fromEntries(Object.entries(errors).map(([field, error]) => [path + nameOf(field), error]));
}

export function createRecord(
  plan: Plan,
  values: object,
  rest: object,
  actor?: Actor,
  path = '',
): Promise<DynamicRecord> {
  // What the handler gives wins over what the visitor sent.
  const own = plan.own.filter((name) => !Object.hasOwn(rest, name));
  const record = actor?.newRecord(plan.model, rest as Values) ?? newRecord(plan.model, rest as Values);
  return saveRecord({ ...plan, own }, record, values, path);
}

export async function saveRecord(
  plan: Plan,
  record: DynamicRecord,
  given: object,
  path = '',
): Promise<DynamicRecord> {
  const values = given as Values;
  const { isNew } = record;
  try {
    record.set(Object.fromEntries(plan.own.map((name) => [name, values[name]])) as never);
    // A form sends every row back, those that a policy locks among them.
    const isLeftAlone = path !== '' && !isNew && actorOf(record) && !record.changed();
    if (!isLeftAlone) await record.save();
  } catch (error) {
    if (!(error instanceof ValidationError)) throw error;
    throw new ValidationError(plan.model.name, byPath(plan, error.errors, path), { cause: error });
  }
  for (const name of plan.links)
    if (values[name]) await (record[name] as Links<unknown>).set(values[name] as unknown[]);
  for (const children of plan.children) await saveRows(children, record, isNew, values, path);
  return record;
}

async function saveRows(
  { relation, key, plan }: Children,
  parent: DynamicRecord,
  isNew: boolean,
  values: Values,
  at: string,
): Promise<void> {
  const { name, target, field, targetField } = relation;
  const rows = values[name] as Values[] | undefined;
  if (!rows) return;
  const refuse = (path: string, reason: string): never => {
    throw new ValidationError(target.name, { [at + path]: { message: `haxite.form.${reason}` } });
  };
  const actor = actorOf(parent);
  const stored = isNew
    ? []
    : await (actor?.query(target) ?? queryModel(target)).where(targetField, '=', parent[field]);
  const left = new Map(stored.map((record) => [keyText(record[key]), record]));
  const records = rows.map((row, index) => {
    if (row[key] === undefined) return undefined;
    const record = left.get(keyText(row[key])) ?? refuse(`${name}.${index}`, 'unknownRow');
    left.delete(keyText(row[key]));
    return record;
  });

  // A row that someone else has added since the form was shown was not removed by this visitor.
  const shown = (values[shownName(name)] as string | undefined)?.split(',');
  // Removing comes first, which frees unique values for the other rows.
  for (const [id, record] of left) {
    if (shown && !shown.includes(encodeURIComponent(id))) continue;
    await record.delete().catch((error: unknown) => {
      if (error instanceof RowInUseError) refuse(name, 'rowInUse');
      throw error;
    });
  }
  for (const [index, record] of records.entries())
    if (record) await saveRecord(plan, record, rows[index] as Values, `${at}${name}.${index}.`);
  for (const [index, row] of rows.entries())
    if (!records[index])
      await createRecord(plan, row, { [targetField]: parent[field] }, actor, `${at}${name}.${index}.`);
}
