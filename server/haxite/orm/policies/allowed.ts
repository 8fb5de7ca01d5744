import type { AnyModel } from '../models/definition.js';
import type { Of } from '../models/model-class.js';
import { construct, modelOf, Tracked, type Row } from '../models/state.js';
import type { FieldsOf, Input } from '../models/types.js';
import { RecordQuery } from '../queries/query.js';
import { tableOf, type Table } from '../queries/table.js';
import type { DynamicQuery, DynamicRecord, Query } from '../queries/types.js';
import { modelsAround } from './cascades.js';
import { Checks, type Reach } from './checks.js';
import { permissionsOf, type Permissions } from './permissions.js';
import { policyOf, type Action, type PolicyUser } from './policy.js';
import { keysPassing } from './row-sets.js';

/** The models as one user has them. Each policy is asked once, so an actor lasts no longer than a request. */
export class Actor implements Reach {
  readonly #permissions = new Map<Table, Permissions>();
  readonly #tables = new Map<Table, Table>();

  constructor(private readonly user: PolicyUser) {}

  permissions(model: AnyModel): Permissions {
    const plain = tableOf(model);
    let found = this.#permissions.get(plain);
    if (!found) this.#permissions.set(plain, (found = permissionsOf(plain.model, this.user)));
    return found;
  }

  table(model: AnyModel): Table {
    const plain = tableOf(model);
    // A site with no policy pays nothing for them.
    if (!modelsAround(plain).some(policyOf)) return plain;
    let found = this.#tables.get(plain);
    if (!found) this.#tables.set(plain, (found = plain.under(new Checks(this, plain))));
    return found;
  }

  query(model: AnyModel): DynamicQuery {
    return new RecordQuery(this.table(model));
  }

  newRecord(model: AnyModel, values: Row = {}): DynamicRecord {
    const table = this.table(model);
    return table.adopt(construct(table.model, values)) as DynamicRecord;
  }

  /** Those of some saved records of one model that the user may act on, as their rows now are. */
  async permitted<R extends object>(action: Exclude<Action, 'add'>, records: readonly R[]): Promise<R[]> {
    const saved = records.filter((record) => Tracked.stored(record));
    if (!saved[0]) return [];
    const table = tableOf(modelOf(saved[0]));
    const rule = this.permissions(table.model)[action];
    if (typeof rule === 'boolean') return rule ? saved : [];
    const { key } = table.definition;
    const identify = (stored: readonly unknown[]): string =>
      JSON.stringify(key.map(({ position }) => stored[position]));
    const rows = saved.map((record) => Tracked.stored(record) ?? []);
    const passing = new Set((await keysPassing(table, rule, rows)).map(identify));
    return saved.filter((_, index) => passing.has(identify(rows[index] ?? [])));
  }
}

/** The user under whose policies a record was read or made. */
export function actorOf(record: object): Actor | undefined {
  return (Tracked.state(record).policy as Checks | undefined)?.reach as Actor | undefined;
}

/** A query through a model's policy, which can also add a record. */
export interface Allowed<R> extends Query<R> {
  /** Makes a record and saves it, if the user may add it. */
  create(values: Partial<Input<FieldsOf<R>>>): Promise<R>;
}

/**
 * Queries the rows that a user may read. Writes through the query, and through its records, obey the policy too.
 *
 * @example await allowed(Post, c.user).with('comments').orderBy('created', 'desc').page(1);
 */
export function allowed<R>(model: AnyModel & Of<R>, user: PolicyUser): Allowed<R> {
  if (user === undefined) throw new TypeError('allowed() takes a user, or null for a guest.');
  const actor = new Actor(user);
  const create = async (values: Row): Promise<unknown> => actor.newRecord(model, values).save();
  return Object.assign(actor.query(model), { create }) as unknown as Allowed<R>;
}
