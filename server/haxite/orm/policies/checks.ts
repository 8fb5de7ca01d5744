import { sql } from 'kysely';
import { NotAllowedError, refusal, ValidationError, type FieldErrors } from '../errors.js';
import { fieldNamed, type AnyModel, type RelationDefinition } from '../models/definition.js';
import { hasChanged, storedValue, Tracked, type Row } from '../models/state.js';
import { isAmong, type Sql } from '../queries/comparison.js';
import type { Table, TablePolicy } from '../queries/table.js';
import { modelsAround, refuseCascades } from './cascades.js';
import { listSql } from './lists.js';
import type { Permissions } from './permissions.js';
import type { Action } from './policy.js';
import { amongKeys, keysPassing, keysWhere, ruleSql, type StoredKey } from './row-sets.js';
import { WrittenFields } from './written-fields.js';

export interface Reach {
  permissions(model: AnyModel): Permissions;
  table(model: AnyModel): Table;
}

/** What one user's reads and writes of one table must pass. */
export class Checks implements TablePolicy {
  readonly #permissions: Permissions;
  readonly #fields: WrittenFields;
  readonly #added = new WeakSet<Row>();

  /** `plain` is the table with no policy. */
  constructor(
    readonly reach: Reach,
    private readonly plain: Table,
  ) {
    this.#permissions = reach.permissions(plain.model);
    this.#fields = new WrittenFields(plain, this.#permissions);
  }

  other(model: AnyModel): Table {
    return this.reach.table(model);
  }

  visible(depth: number): Sql {
    return ruleSql(this.plain, this.#permissions.read, depth);
  }

  listed(): Promise<Sql> {
    return listSql(this.plain, this.#permissions.read);
  }

  adopt(record: Row): void {
    Tracked.state(record).policy = this;
    if (!Tracked.stored(record)) this.#fields.fillDefaults(record);
  }

  #refusal(action: Action, detail = ''): NotAllowedError {
    return new NotAllowedError(
      `The policy of ${this.plain.definition.name} does not let this user ${action} this row${detail}.`,
    );
  }

  /** Hooks may have effects elsewhere, so they run only for what the user may do. */
  async beforeWrite(record: Row, action: 'save' | 'delete', prepare: () => Promise<void>): Promise<void> {
    const stored = Tracked.stored(record);
    if (stored) await this.#require(action === 'save' ? 'change' : action, [stored]);
    else if (this.#permissions.add === false) throw this.#refusal('add');
    return action === 'save' ? this.#fields.requireOf(record, prepare) : prepare();
  }

  async #require(
    action: Action,
    keys: readonly StoredKey[],
    { lock = false, after = false } = {},
  ): Promise<void> {
    if ((await keysPassing(this.plain, this.#permissions[action], keys, lock)).length < keys.length)
      throw this.#refusal(action, after ? ' as it would then be' : '');
  }

  /** A parent that the user cannot see is refused in the same words as one that does not exist. */
  async #refuseHiddenParents(rows: readonly Row[]): Promise<void> {
    const { database, definition } = this.plain;
    const errors: FieldErrors = {};
    for (const { kind, field, target, targetField } of definition.relations.values()) {
      if (kind !== 'belongsTo') continue;
      const rule = this.reach.permissions(target).read;
      const chosen = rows.map((row) => row[field]).filter((key) => key != null);
      // The policy's own default needs no check: a user may own rows and still not read the table of users.
      const keys = [...new Set(chosen)].filter((key) => key !== this.#permissions.defaults[field]);
      if (rule === true || keys.length === 0) continue;
      const parent = this.plain.other(target);
      const column = parent.column(fieldNamed(parent.definition, targetField));
      const among = isAmong(database.dialect, column, fieldNamed(definition, field), keys);
      const found = await database.send(
        sql`select count(*) from ${parent.name} where ${among} and ${ruleSql(parent, rule)}`,
      );
      if (Number(found.rows[0]?.[0]) < keys.length) errors[field] = refusal('notFound');
    }
    if (Object.keys(errors).length > 0) throw new ValidationError(definition.name, errors);
  }

  #changes(record: Row): Row {
    const changed = this.plain.definition.fields.filter((field) => hasChanged(record, field));
    return Object.fromEntries(changed.map(({ name }) => [name, record[name]]));
  }

  #keyOf(record: Row): StoredKey {
    return this.plain.definition.fields.map((field) =>
      this.plain.definition.key.includes(field)
        ? (storedValue(record, field.name) ?? this.plain.encode(field, record[field.name]))
        : undefined,
    );
  }

  add<T>(records: readonly Row[], insert: () => Promise<T>): Promise<T> {
    return this.plain.database.transaction(async () => {
      await this.#refuseHiddenParents(records);
      const result = await insert();
      await this.#require(
        'add',
        records.map((record) => this.#keyOf(record)),
        { after: true },
      );
      for (const record of records) this.#added.add(record);
      return result;
    });
  }

  change<T>(record: Row, update: () => Promise<T>): Promise<T> {
    return this.plain.database.transaction(async () => {
      await this.#require('change', [this.#keyOfStored(record)], { lock: true });
      await this.#refuseHiddenParents([this.#changes(record)]);
      const result = await update();
      await this.#require('change', [this.#keyOfStored(record)], { after: true });
      return result;
    });
  }

  #keyOfStored(record: Row): StoredKey {
    return Tracked.stored(record) ?? [];
  }

  async changeWhere(condition: Sql, values: Row, update: (rows: Sql) => Promise<number>): Promise<number> {
    const { plain } = this;
    const rule = this.#permissions.change;
    const names = Object.keys(values).filter((name) => values[name] !== undefined);
    this.#fields.require(names);
    return plain.database.transaction(async () => {
      await this.#refuseHiddenParents([values]);
      if (typeof rule === 'boolean') return rule ? update(condition) : 0;
      if (plain.definition.key.some(({ name }) => names.includes(name)))
        throw new TypeError(
          `Under a policy, the key of a ${plain.definition.name} changes one record at a time.`,
        );
      const keys = await keysWhere(plain, sql`${condition} and ${await listSql(plain, rule)}`, true);
      let count = 0;
      for (const among of amongKeys(plain, keys)) count += await update(among);
      await this.#require('change', keys, { after: true });
      return count;
    });
  }

  deleteWhere(condition: Sql, remove: (rows: Sql) => Promise<number>): Promise<number> {
    const doomed = sql`${condition} and ${ruleSql(this.plain, this.#permissions.delete)}`;
    return this.plain.database.transaction(async () => {
      await refuseCascades(this.plain, doomed, (model) => this.reach.permissions(model));
      return remove(doomed);
    });
  }

  async changeLinks(
    owner: Row,
    { name, through }: RelationDefinition,
    change: () => Promise<void>,
  ): Promise<void> {
    this.#fields.require([name]);
    // Links that are rows of a model have that model's rules, which only its own records can be held to.
    const own = modelsAround(this.plain).find(({ table }) => table === through?.table);
    const { add = true, delete: remove = true } = own ? this.reach.permissions(own) : {};
    if (add !== true || remove !== true) throw this.#refusal('change', ` through its ${name}`);
    const action = this.#added.has(owner) ? 'add' : 'change';
    await this.#require(action, [this.#keyOfStored(owner)]);
    await change();
    await this.#require(action, [this.#keyOfStored(owner)], { after: true });
  }
}
