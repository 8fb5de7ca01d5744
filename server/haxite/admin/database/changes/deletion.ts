import type { RawBuilder, SqlBool } from 'kysely';
import {
  holdsAny,
  RowInUseError,
  storedRows,
  storedValue,
  type CatalogReference,
  type Context,
  type DynamicQuery,
} from '../../internal.js';
import { mayUse, outranks } from '../access.js';
import { linkedTo } from '../conditions.js';
import { idOf } from '../row-ids.js';
import { fingerprint } from '../submission.js';
import type { Field, Row, Table } from '../table.js';
import { inverseOf, type Tables } from '../tables.js';
import { toText } from '../values.js';
import { changesBetween, snapshotOf } from './audit.js';
import { ForeignKeys, sameName } from './foreign-keys.js';
import { activeAdmins, type Writer } from './writer.js';

/** Rows that a deletion reaches through one relation. */
export interface Effect {
  fate: 'deleted' | 'cleared' | 'unlinked' | 'blocking';
  table: Table;
  rows: Row[];
  /** Whether there are more than `rows`. */
  more: boolean;
  /** The foreign key that leads to them. */
  fields?: Field[];
}

/** Rows that a deletion reaches in a table with no model, which can only be counted. */
export interface BareEffect {
  fate: 'deleted' | 'cleared';
  name: string;
  rows: number;
}

/** Deleted rows of one table, whose own children are yet to be found. */
interface Step {
  name: string;
  table?: Table;
  rows?: readonly Row[];
  /** Each row's stored values in these columns. Undefined when the model lacks one of them. */
  valuesOf(columns: readonly string[]): unknown[][] | undefined;
}

function stepOf(table: Table, rows: readonly Row[]): Step {
  const valuesOf: Step['valuesOf'] = (columns) => {
    const fields = columns.flatMap((name) => table.allFields.filter(({ column }) => sameName(column, name)));
    if (fields.length < columns.length) return undefined;
    return rows.map((row) => fields.map(({ name }) => storedValue(row, name)));
  };
  return { name: table.name, table, rows, valuesOf };
}

export type Obstacle = 'outranked' | 'lastAdmin' | 'notAllowed' | 'hiddenRows' | 'tooManyReached';

export const mostReached = 10_000;
const sampled = 100;
// Well within the depth that SQLite allows a condition.
const keysAtOnce = 200;
const needed = { deleted: 'delete', cleared: 'change', unlinked: 'read', blocking: 'read' } as const;
const fates = { cascade: 'deleted', 'set null': 'cleared', restrict: 'blocking' } as const;

/** What deleting some rows would do, following the database's cascades. */
export class Deletion {
  readonly effects: Effect[] = [];
  readonly bareEffects: BareEffect[] = [];
  /** The tables that may be reached, but could not be read. */
  readonly unlisted = new Set<string>();
  readonly obstacles = new Set<Obstacle>();
  readonly #doomed = new Map<Table, Set<string>>();
  readonly #seen = new Set<string>();
  #reached = 0;

  private constructor(
    private readonly c: Context,
    readonly table: Table,
    readonly rows: readonly Row[],
    private readonly lock: boolean,
  ) {}

  static async plan(
    c: Context,
    tables: Tables,
    table: Table,
    rows: readonly Row[],
    { lock = false } = {},
  ): Promise<Deletion> {
    const plan = new Deletion(c, table, rows, lock);
    if (!(await table.permitsAll('delete', rows))) plan.obstacles.add('notAllowed');
    const keys = await ForeignKeys.read(c.app.database, tables);
    const waiting = [stepOf(table, plan.#doom(table, rows))];
    for (const step of waiting) waiting.push(...(await plan.#followAll(step, keys)));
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

  async #followAll(step: Step, keys: ForeignKeys): Promise<Step[]> {
    const { table, rows = [] } = step;
    const next: (Step | undefined)[] = [];
    for (const reference of table?.children ?? []) {
      const { table: child, field, targetField, onDelete } = reference;
      const values = rows.map((row) => row[targetField.name]).filter((key) => key != null);
      const fate = onDelete === 'set null' && keys.cascades(reference) ? 'deleted' : fates[onDelete];
      if (values.length > 0)
        next.push(await this.#reach(child, fate, [field], child.everyRow().where(field.name, 'in', values)));
    }
    for (const key of keys.undeclared(step.name))
      next.push(...(await this.#followUndeclared(step, key, keys)));
    if (table) await this.#unlink(table, rows);
    return next.filter((each) => each !== undefined);
  }

  async #followUndeclared(
    step: Step,
    key: CatalogReference,
    keys: ForeignKeys,
  ): Promise<(Step | undefined)[]> {
    const name = key.child.join('.');
    const values = step.valuesOf(key.targetColumns);
    if (!values || !key.readable) {
      this.unlisted.add(name);
      return [];
    }
    const fate = key.onDelete === 'cascade' ? 'deleted' : 'cleared';
    const child = keys.tableNamed(name);
    const next: (Step | undefined)[] = [];
    for (let from = 0; from < values.length; from += keysAtOnce) {
      const where = holdsAny(key.columns, values.slice(from, from + keysAtOnce));
      const fields = child?.allFields.filter(({ column }) => key.columns.includes(column)) ?? [];
      if (child) next.push(await this.#reach(child, fate, fields, child.everyRow().where(where)));
      else next.push(await this.#reachBare(key, fate, where, keys));
    }
    return next;
  }

  #count(rows: number): void {
    if ((this.#reached += rows) > mostReached) this.obstacles.add('tooManyReached');
  }

  async #reachBare(
    { child }: CatalogReference,
    fate: BareEffect['fate'],
    where: RawBuilder<SqlBool>,
    keys: ForeignKeys,
  ): Promise<Step | undefined> {
    if (this.#reached > mostReached) return undefined;
    const name = child.join('.');
    const first = keys.undeclared(name).flatMap(({ targetColumns }) => targetColumns);
    const found = await storedRows(this.c.app.database, child, { first, where, limit: mostReached + 1 });
    // Two keys may lead to one row, and rows may refer to each other in a ring.
    const idOfRow = (row: unknown[]): string => fingerprint([name, fate, ...row.map(String)]);
    const rows = found.filter((row) => !this.#seen.has(idOfRow(row)));
    if (rows.length === 0) return undefined;
    for (const row of rows) this.#seen.add(idOfRow(row));
    this.#count(rows.length);
    const earlier = this.bareEffects.find((effect) => effect.name === name && effect.fate === fate);
    if (earlier) earlier.rows += rows.length;
    else this.bareEffects.push({ fate, name, rows: rows.length });
    const valuesOf: Step['valuesOf'] = (columns) =>
      rows.map((row) => columns.map((column) => row[first.indexOf(column)]));
    return fate === 'deleted' ? { name, valuesOf } : undefined;
  }

  /** Notes what becomes of the rows that `referring` finds, and gives those that are deleted in turn. */
  async #reach(
    table: Table,
    fate: Effect['fate'],
    fields: Field[],
    referring: DynamicQuery,
  ): Promise<Step | undefined> {
    if (this.#reached > mostReached) return undefined;
    const known = this.#doomed.get(table)?.size ?? 0;
    const most = known + (fate === 'blocking' ? sampled : mostReached - this.#reached);
    const query = referring.limit(most + 1);
    const found = await (this.lock ? query.forUpdate() : query);
    const rows = found.filter((row) => !this.#isDoomed(table, row));
    if (rows.length === 0) return undefined;
    if (!mayUse(this.c, table) || !(await table.permitsAll(needed[fate], rows)))
      return void this.obstacles.add('hiddenRows');

    if (fate === 'deleted') this.#doom(table, rows);
    if (fate === 'cleared' && rows.some((row) => outranks(this.c, table, row)))
      this.obstacles.add('outranked');
    if (fate !== 'blocking') this.#count(rows.length);
    const more = found.length > most;
    const effect = { fate, table, fields, more, rows: more ? rows.slice(0, -1) : rows };
    this.effects.push(effect);
    return fate === 'deleted' ? stepOf(table, effect.rows) : undefined;
  }

  /** A link table with a model of its own was followed through its foreign keys. */
  async #unlink(table: Table, rows: readonly Row[]): Promise<void> {
    for (const link of table.links.filter(({ own }) => !own)) {
      const [{ target }, inverse] = [link, inverseOf(link)];
      if (!inverse || rows.length === 0) continue;
      const keys = rows.map((row) => row[link.field.name]);
      const linked = (): DynamicQuery => target.everyRow().where(linkedTo(inverse, keys));
      const visible = target.query().where(linkedTo(inverse, keys));
      const found = await visible.limit(sampled + 1);
      if (link.targetDeclares && target.hidesRows && (await linked().count()) > (await visible.count()))
        this.obstacles.add('hiddenRows');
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
    for (const { fate, table, rows, fields = [] } of this.effects) {
      for (const row of rows) {
        if (fate === 'deleted') logDeleted(table, row, cascade);
        if (fate !== 'cleared' || this.#isDoomed(table, row)) continue;
        const changes = fields.map((field) => ({
          name: field.name,
          ...(!field.secret && { from: toText(field, row[field.name]), to: null }),
        }));
        writer.log(table, row, 'changed', changes, cascade);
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
