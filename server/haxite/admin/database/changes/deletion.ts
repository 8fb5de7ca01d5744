import { RowInUseError, type Context, type DynamicQuery } from '../../internal.js';
import { mayUse, outranks } from '../access.js';
import { linkedTo } from '../conditions.js';
import { idOf } from '../row-ids.js';
import type { Reference, Row, Table } from '../table.js';
import { inverseOf } from '../tables.js';
import { toText } from '../values.js';
import { changesBetween, snapshotOf } from './audit.js';
import { activeAdmins, type Writer } from './writer.js';

/** Rows that a deletion reaches through one relation. */
export interface Effect {
  fate: 'deleted' | 'cleared' | 'unlinked' | 'blocking';
  table: Table;
  rows: Row[];
  /** Whether there are more than `rows`. */
  more: boolean;
  reference?: Reference;
}

export type Obstacle = 'outranked' | 'lastAdmin' | 'hiddenRows' | 'tooManyReached';

export const mostReached = 10_000;
const sampled = 100;
const fates = { cascade: 'deleted', 'set null': 'cleared', restrict: 'blocking' } as const;

/** What deleting some rows would do, following the database's cascades. */
export class Deletion {
  readonly effects: Effect[] = [];
  readonly obstacles = new Set<Obstacle>();
  readonly #doomed = new Map<Table, Set<string>>();
  #reached = 0;

  private constructor(
    private readonly c: Context,
    readonly table: Table,
    readonly rows: readonly Row[],
    private readonly lock: boolean,
  ) {}

  static async plan(
    c: Context,
    table: Table,
    rows: readonly Row[],
    { lock = false } = {},
  ): Promise<Deletion> {
    const plan = new Deletion(c, table, rows, lock);
    const waiting = [{ table, rows: plan.#doom(table, rows) }];
    for (const step of waiting) {
      for (const reference of step.table.children) {
        const effect = await plan.#follow(reference, step.rows);
        if (effect?.fate === 'deleted') waiting.push(effect);
      }
      await plan.#unlink(step.table, step.rows);
    }
    const users = [...plan.#doomed].find(([{ isUsers }]) => isUsers)?.[1];
    const admins = users ? await activeAdmins() : [];
    if (admins.length > 0 && admins.every(({ id }) => users?.has(String(id))))
      plan.obstacles.add('lastAdmin');
    return plan;
  }

  get isBlocked(): boolean {
    return this.obstacles.size > 0 || this.effects.some(({ fate }) => fate === 'blocking');
  }

  #isDoomed(table: Table, row: Row): boolean {
    return table.key.length > 0 && Boolean(this.#doomed.get(table)?.has(idOf(table, row)));
  }

  #doom(table: Table, rows: readonly Row[]): Row[] {
    const ids = this.#doomed.get(table) ?? new Set();
    for (const row of rows) ids.add(idOf(table, row));
    this.#doomed.set(table, ids);
    if (rows.some((row) => outranks(this.c, table, row))) this.obstacles.add('outranked');
    return [...rows];
  }

  async #follow(reference: Reference, parents: readonly Row[]): Promise<Effect | undefined> {
    const { table, field, targetField, onDelete } = reference;
    const keys = parents.map((row) => row[targetField.name]).filter((key) => key != null);
    if (keys.length === 0 || this.#reached > mostReached) return undefined;
    const fate = fates[onDelete];
    const known = this.#doomed.get(table)?.size ?? 0;
    const most = known + (fate === 'blocking' ? sampled : mostReached - this.#reached);
    const query = table
      .query()
      .where(field.name, 'in', keys)
      .limit(most + 1);
    const found = await (this.lock ? query.forUpdate() : query);
    const rows = found.filter((row) => !this.#isDoomed(table, row));
    if (rows.length === 0) return undefined;
    if (!mayUse(this.c, table)) return void this.obstacles.add('hiddenRows');

    if (fate === 'deleted') this.#doom(table, rows);
    if (fate === 'cleared' && rows.some((row) => outranks(this.c, table, row)))
      this.obstacles.add('outranked');
    if (fate !== 'blocking' && (this.#reached += rows.length) > mostReached)
      this.obstacles.add('tooManyReached');
    const more = found.length > most;
    const effect = { fate, table, reference, more, rows: more ? rows.slice(0, -1) : rows };
    this.effects.push(effect);
    return effect;
  }

  /** A link table with a model of its own was followed through its foreign keys. */
  async #unlink(table: Table, rows: readonly Row[]): Promise<void> {
    for (const link of table.links.filter(({ own }) => !own)) {
      const [{ target }, inverse] = [link, inverseOf(link)];
      if (!inverse || rows.length === 0) continue;
      const keys = rows.map((row) => row[link.field.name]);
      const linked = (): DynamicQuery => target.query().where(linkedTo(inverse, keys));
      const found = await linked().limit(sampled + 1);
      if (found.length === 0) continue;
      if (mayUse(this.c, target))
        this.effects.push({
          fate: 'unlinked',
          table: target,
          rows: found.slice(0, sampled),
          more: found.length > sampled,
        });
      else if (link.targetDeclares) this.obstacles.add('hiddenRows');
      if (
        target.isUsers &&
        link.targetDeclares &&
        (await linked().where('level', '>', this.c.member.level).exists())
      )
        this.obstacles.add('outranked');
    }
  }

  async carryOut(writer: Writer): Promise<void> {
    const logDeleted = (table: Table, row: Row, means?: string): void =>
      writer.log(table, row, 'deleted', changesBetween(table, snapshotOf(table, row), undefined), means);
    const cascade = 'haxite.admin.db.audit.cascade';
    for (const { fate, table, rows, reference } of this.effects) {
      for (const row of rows) {
        if (fate === 'deleted') logDeleted(table, row, cascade);
        if (fate !== 'cleared' || !reference || this.#isDoomed(table, row)) continue;
        const { field } = reference;
        const values = field.secret ? {} : { from: toText(field, row[field.name]), to: null };
        writer.log(table, row, 'changed', [{ name: field.name, ...values }], cascade);
      }
    }
    for (const row of this.rows) logDeleted(this.table, row);
    await deleteInOrder(this.rows);
  }
}

/** Rows may refer to each other, so one that is in use is tried again once the others have gone. */
async function deleteInOrder(rows: readonly Row[]): Promise<void> {
  const left: Row[] = [];
  for (const row of rows) {
    await row.delete().catch((error: unknown) => {
      if (!(error instanceof RowInUseError) || left.unshift(row) === rows.length) throw error;
    });
  }
  if (left.length > 0) await deleteInOrder(left);
}
