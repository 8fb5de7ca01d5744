import { MissingRowError, ValidationError, type FieldError, type FieldErrors } from '../errors.js';
import { initialValue } from '../fields/field.js';
import { errorsAt, queueChildren, waitingChildren } from './children.js';
import { fieldNamed } from './definition.js';
import { engine, remote } from './engine.js';
import { queueLinks } from './links.js';
import { serialise } from './serialise.js';
import { blank, definitionOfRecord, hasChanged, Tracked, type Row } from './state.js';
import { setOwnValue } from './translations.js';
import type { Changes, FieldName, FieldsOf, Json, Loaded, RelationPath } from './types.js';
import { fieldErrors } from './validation.js';

/** What a model's own `check` gives: a text id or a sentence for each field at fault. */
export type CheckResult = Record<string, string | FieldError | undefined> | undefined | void;

const asRow = (record: object): Row => record as Row;

function assign(record: Row, values: object): void {
  const definition = definitionOfRecord(record);
  for (const [name, value] of Object.entries(values)) {
    const relation = definition.relations.get(name);
    if (!relation) fieldNamed(definition, name);
    if (value === undefined) continue;
    if (relation?.through && !Tracked.stored(record)) queueLinks(record, relation, 'set', value as unknown[]);
    else if (relation && relation.kind !== 'belongsTo' && !Tracked.stored(record))
      queueChildren(record, relation, value);
    else record[name] = value;
  }
}

function requireWritable(record: object, obstacle?: string | false): void {
  const { name } = definitionOfRecord(record);
  const { deleted, revived } = Tracked.state(record);
  if (deleted) throw new MissingRowError(`This ${name} was deleted.`);
  if (revived && remote) return;
  if (revived)
    throw new Error(
      `A revived ${name} is only a copy. Read the record with get(), then set() the values to keep.`,
    );
  if (obstacle) throw new Error(`This ${name} ${obstacle}.`);
}

function beforeWrite(record: object, action: 'save' | 'delete', prepare: () => Promise<void>): Promise<void> {
  return Tracked.state(record).policy?.beforeWrite(asRow(record), action, prepare) ?? prepare();
}

/** The errors that can be told of children before their parent has a key. Their own saves find the rest. */
function childErrors(parent: Row, hasPolicy = Boolean(Tracked.state(parent).policy)): FieldErrors {
  const errors: FieldErrors = {};
  for (const { child, relation, path } of waitingChildren(parent)) {
    // The model's own code may yet correct any value, and a policy fill in a missing one.
    const hasHook = (['beforeSave', 'validate'] as const).some(
      (name) => child[name] !== Model.prototype[name],
    );
    const isFinal = (name: string): boolean =>
      !hasHook && name !== relation.targetField && !(hasPolicy && child[name] === undefined);
    const own = Object.fromEntries(Object.entries(fieldErrors(child)).filter(([name]) => isFinal(name)));
    Object.assign(errors, errorsAt(path, { ...own, ...childErrors(child, hasPolicy) }));
  }
  return errors;
}

/** The methods of every record. */
export class Model extends Tracked {
  constructor(values: object = {}) {
    super();
    if (values === blank) return;
    for (const field of definitionOfRecord(this).fields) {
      const value = initialValue(field);
      setOwnValue(asRow(this), field, value);
      if (typeof field.default === 'function') (Tracked.state(this).drawn ??= {})[field.name] = value;
    }
    assign(asRow(this), values);
  }

  /** Whether the record has yet to be saved. */
  get isNew(): boolean {
    return !Tracked.stored(this);
  }

  /** Assigns several values, skipping those that are undefined. */
  set<R extends Model>(this: R, values: Changes<FieldsOf<R>>): R {
    assign(asRow(this), values);
    return this;
  }

  /** Whether a field, or any field, differs from what was last read or saved. */
  changed<R extends Model>(this: R, field?: FieldName<R> | keyof R): boolean {
    const definition = definitionOfRecord(this);
    const fields = field === undefined ? definition.fields : [fieldNamed(definition, field as string)];
    const translations = definition.fields.filter(({ translates }) => translates && translates === field);
    return [...fields, ...translations].some((each) => hasChanged(asRow(this), each));
  }

  /** Gives the errors by field: an empty object when the record is valid. */
  async validate(): Promise<FieldErrors> {
    const errors = fieldErrors(asRow(this));
    if (Tracked.state(this).unsavedChildren) Object.assign(errors, childErrors(asRow(this)));
    if (Object.keys(errors).length > 0) return errors;
    for (const [field, error] of Object.entries((await this.check()) ?? {}))
      if (error) errors[field] = typeof error === 'string' ? { message: error } : error;
    return errors;
  }

  /** Inserts a new record, or writes what has changed. Throws `ValidationError` when it is not valid. */
  async save(): Promise<this> {
    requireWritable(this);
    if (remote) return remote.save(asRow(this)).then(() => this);
    const { isNew } = this;
    await beforeWrite(this, 'save', async () => {
      await this.beforeSave();
      const errors = await this.validate();
      if (Object.keys(errors).length > 0) throw new ValidationError(definitionOfRecord(this).name, errors);
    });
    const fields = await engine().write(asRow(this));
    if (!Tracked.state(this).skipsAfterSave) await this.afterSave({ inserted: isNew, fields });
    return this;
  }

  /** Saves a record that must be new. */
  async insert(): Promise<this> {
    requireWritable(this, !this.isNew && 'is already saved. Use save() or update()');
    return this.save();
  }

  /** Assigns `values` to a record that must exist already, and saves it. */
  async update<R extends Model>(this: R, values?: Changes<FieldsOf<R>>): Promise<R> {
    requireWritable(this, this.isNew && 'has not been saved yet. Use save() or insert()');
    assign(asRow(this), values ?? {});
    return this.save();
  }

  /** Deletes the row. Throws `RowInUseError` when a relation forbids it. */
  async delete(): Promise<void> {
    requireWritable(this, this.isNew && 'has not been saved, so it cannot be deleted');
    if (remote) return remote.delete(asRow(this));
    await beforeWrite(this, 'delete', async () => this.beforeDelete());
    await engine().delete(asRow(this));
    await this.afterDelete();
  }

  /** Loads relations, as `with` does for a query. */
  async load<R extends Model, Path extends string>(
    this: R,
    ...paths: RelationPath<R, Path>[]
  ): Promise<Loaded<R, Path>> {
    await engine().load(asRow(this), paths);
    return this as Loaded<R, Path>;
  }

  /** The values and loaded relations, without secret fields. The model's `revive` reads it back. */
  toJSON<R extends Model>(this: R): Json<R> {
    return serialise(asRow(this)) as Json<R>;
  }

  /** Override to validate several fields together. It runs once each field is valid alone. */
  check(): CheckResult | Promise<CheckResult> {}

  /** Override to act before validation and writing. */
  beforeSave(): void | Promise<void> {}

  /** Override to act after a save, knowing which fields were written. */
  afterSave(_saved: { inserted: boolean; fields: readonly string[] }): void | Promise<void> {}

  /** Override to act before a delete, or to refuse it by throwing. */
  beforeDelete(): void | Promise<void> {}

  /** Override to act after a delete. */
  afterDelete(): void | Promise<void> {}
}
