import { sql, type SqlBool } from 'kysely';
import { MissingRowError, refusal, ValidationError } from '../errors.js';
import { fieldNamed, type RelationDefinition } from '../models/definition.js';
import type { LinkChange } from '../models/engine.js';
import { Tracked, type Row } from '../models/state.js';
import { always, isAmong, negate, type Sql } from './comparison.js';
import { RecordQuery } from './query.js';
import type { Table } from './table.js';
import type { DynamicRecord } from './types.js';

/** The rows of a link table that belong to one record. */
export class LinkTable {
  readonly #target: Table;
  readonly #targetKey: Sql;
  readonly #name: Sql;
  readonly #own: Sql;
  readonly #other: Sql;
  readonly #key: unknown;

  constructor(
    private readonly table: Table,
    private readonly owner: Row,
    private readonly relation: RelationDefinition,
  ) {
    const { through, field, target, targetField } = relation;
    const stored = Tracked.stored(owner);
    if (!through || !stored)
      throw new Error(`Save this ${table.definition.name} before querying its ${relation.name}.`);
    this.#target = table.other(target);
    this.#targetKey = this.#target.column(fieldNamed(this.#target.definition, targetField));
    [this.#name, this.#own, this.#other] = [
      sql.id(through.table),
      sql.id(through.column),
      sql.id(through.targetColumn),
    ];
    this.#key = stored[fieldNamed(table.definition, field).position];
  }

  #linked(): Sql {
    return sql`${this.#targetKey} in (select ${this.#other} from ${this.#name} where ${this.#own} = ${this.#key})`;
  }

  query(): RecordQuery {
    return new RecordQuery(this.#target).where(this.#linked().$castTo<SqlBool>());
  }

  change(change: LinkChange, targets: readonly Row[]): Promise<void> {
    const { database, policy } = this.table;
    const write = (): Promise<void> => this.#write(change, targets);
    return database.transaction(async () => {
      await this.#lockOwner();
      await (policy?.changeLinks(this.owner, this.relation, write) ?? write());
    });
  }

  async #write(change: LinkChange, targets: readonly Row[]): Promise<void> {
    const { database, definition, policy } = this.table;
    const { dialect } = database;
    if (change !== 'remove') {
      for (const target of targets)
        if (!Tracked.stored(target)) await (this.#target.adopt(target) as DynamicRecord).save();
    }
    const field = fieldNamed(this.#target.definition, this.relation.targetField);
    const keys = [...new Set(targets.map((target) => target[field.name]))].filter((key) => key != null);
    const visible = sql`from ${this.#target.name} where ${this.#target.visible(0)}`;
    if (change !== 'add') {
      const named = isAmong(dialect, this.#other, field, keys);
      // Links to rows that the user cannot see stay as they are.
      const seen = policy
        ? sql`exists (select 1 ${visible} and ${this.#targetKey} = ${this.#name}.${this.#other})`
        : always;
      await database.send(
        sql`delete from ${this.#name} where ${this.#own} = ${this.#key} and ${change === 'set' ? negate(named) : named} and ${seen}`,
      );
    }
    if (change === 'remove' || keys.length === 0) return;
    const wanted = sql`${visible} and ${isAmong(dialect, this.#targetKey, field, keys)}`;
    const { rows } = await database.send(sql`select count(*) ${wanted}`);
    if (Number(rows[0]?.[0]) < keys.length) {
      if (policy) throw new ValidationError(definition.name, { [this.relation.name]: refusal('notFound') });
      throw new MissingRowError(
        `${definition.name}.${this.relation.name} cannot link a ${this.#target.definition.name} that was deleted.`,
      );
    }
    // The other side may be making the same link at this moment.
    const keepExisting =
      dialect === 'mysql'
        ? sql`on duplicate key update ${this.#name}.${this.#own} = ${this.#name}.${this.#own}`
        : sql`on conflict do nothing`;
    await database.send(sql`
      insert into ${this.#name} (${this.#own}, ${this.#other})
      select ${this.#key}, ${this.#targetKey} ${wanted} and not (${this.#linked()}) ${keepExisting}`);
  }

  // Two overlapping set() calls then take turns, and the result is one of the two lists.
  async #lockOwner(): Promise<void> {
    const { database, definition, name } = this.table;
    const key = this.table.column(fieldNamed(definition, this.relation.field));
    const lock = sql.raw(
      { sqlite: '', postgres: 'for no key update', mysql: 'for update' }[database.dialect],
    );
    const { rows } = await database.send(sql`select 1 from ${name} where ${key} = ${this.#key} ${lock}`);
    if (rows.length === 0)
      throw new MissingRowError(
        `This ${definition.name} was deleted, so its ${this.relation.name} cannot change.`,
      );
  }
}
