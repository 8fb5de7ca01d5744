import { sql, type SqlBool } from 'kysely';
import { relationNamed } from '../models/definition.js';
import { Tracked, type Row } from '../models/state.js';
import { deleteRows, updateRows } from './bulk.js';
import type { Sql, Term } from './comparison.js';
import { conditionOf, holdsWords, is, joined, toSql } from './conditions.js';
import { loadRelations } from './eager.js';
import { columnAt, GroupQuery, type Grouping } from './groups.js';
import { incrementRows } from './increment.js';
import { findByKey, keyValues } from './keys.js';
import { cursorOf, inStoredOrder, orderSql, rangesAfter, sortOf, totalOrder } from './order.js';
import { chosenValues, everything, readingOf, readPage, requireCount, type Load, type Plan } from './plan.js';
import type { Select, Table } from './table.js';
import { termAt } from './terms.js';
import { askedBy, relatedTotal, type AskTotals, type Measure } from './totals.js';
import type { DynamicFilter, DynamicQuery, DynamicRecord, Operator, Order, Page } from './types.js';
import { upsertRecord, type UpsertOptions } from './upsert.js';

type Refine = (query: RecordQuery) => unknown;

const batchSize = 500;

export class RecordQuery implements DynamicQuery {
  readonly #table: Table;
  readonly #plan: Plan;

  constructor(table: Table, plan = everything) {
    this.#table = table;
    this.#plan = plan;
  }

  #but(change: Partial<Plan>): RecordQuery {
    return new RecordQuery(this.#table, { ...this.#plan, ...change });
  }

  #term(name: string): Term {
    return this.#plan.computed?.get(name) ?? termAt(this.#table, name);
  }

  where(filter: string | DynamicFilter, operator?: Operator, value?: unknown): RecordQuery {
    const { conditions, computed } = this.#plan;
    const condition =
      typeof filter === 'string' ? is(filter, operator as Operator, value) : conditionOf(filter);
    const { key } = this.#table.definition;
    const byKey = this.#plan.byKey || (filter === key[0]?.name && (operator === '=' || operator === 'in'));
    return this.#but({ conditions: [...conditions, toSql(this.#table, condition, 0, computed)], byKey });
  }

  search(text: string | null | undefined, fields: readonly string[]): RecordQuery {
    return this.where(() => holdsWords(text ?? '', fields));
  }

  with(...paths: (string | Refine)[]): RecordQuery {
    const [name, refine] = paths;
    const loads =
      typeof refine === 'function'
        ? this.#refinedLoads(name as string, refine)
        : paths.map((path) => ({ path: path as string }));
    return this.#but({ loads: [...this.#plan.loads, ...loads] });
  }

  #refinedLoads(name: string, refine: Refine): Load[] {
    const other = this.#table.other(relationNamed(this.#table.definition, name).target);
    const query = refine(new RecordQuery(other));
    const plan = query instanceof RecordQuery && query.#table === other ? query.#plan : undefined;
    if (!plan || plan.chosen || plan.after || plan.forUpdate)
      throw new TypeError(
        `The function given to with('${name}') must return the query that it is given, refined by where, search, orderBy, limit, offset, compute or with.`,
      );
    return [{ path: name, plan }, ...plan.loads.map((load) => ({ ...load, path: `${name}.${load.path}` }))];
  }

  compute(ask: AskTotals): RecordQuery {
    const { definition, model } = this.#table;
    const computed = new Map(this.#plan.computed);
    for (const [name, asked] of askedBy(ask)) {
      const isTaken = definition.fieldsByName.has(name) || name in model.prototype || computed.has(name);
      if (isTaken || name === 'then' || name.includes('.'))
        throw new TypeError(
          `A total of ${definition.name} cannot be named "${name}". Give it a name of its own.`,
        );
      computed.set(name, relatedTotal(this.#table, name, asked));
    }
    return this.#but({ computed });
  }

  select(...names: string[]): RecordQuery {
    return this.#but({ chosen: names.map((name) => this.#term(name)) });
  }

  orderBy(name: string, order: Order = 'asc'): RecordQuery {
    return this.#but({ sorts: [...this.#plan.sorts, sortOf(this.#table, this.#term(name), order)] });
  }

  get isOrdered(): boolean {
    return this.#plan.sorts.length > 0;
  }

  after(position: Row): RecordQuery {
    return this.#but({ after: position });
  }

  limit(count: number): RecordQuery {
    return this.#but({ limit: requireCount('The limit', count) });
  }

  offset(count: number): RecordQuery {
    return this.#but({ offset: requireCount('The offset', count) });
  }

  forUpdate(): RecordQuery {
    // A SQLite transaction already keeps every other writer out.
    return this.#but({ forUpdate: this.#table.database.dialect !== 'sqlite' });
  }

  get #isSliced(): boolean {
    return this.#plan.limit !== undefined || this.#plan.offset !== undefined;
  }

  /**
   * Gives `run` the conditions for runs of rows that together, one after another, are the result.
   * With no `after` it is called at once, so that queries start in the order in which they were asked for.
   */
  async #withRanges<T>(run: (ranges: Sql[]) => Promise<T>): Promise<T> {
    const { conditions, sorts, after } = this.#plan;
    if (!after) return run([joined(conditions, 'and')]);
    const order = totalOrder(this.#table, sorts);
    const ranges = rangesAfter(this.#table, order, await cursorOf(this.#table, order, after));
    return run(ranges.map((range) => joined([...conditions, range], 'and')));
  }

  /** Like `#withRanges`, with the table that the rows are best read from. */
  #withRows<T>(run: (ranges: Sql[], table: Table) => Promise<T>): Promise<T> {
    const table = this.#table;
    const isList = table.policy && !this.#plan.byKey;
    return this.#withRanges(async (ranges) => run(ranges, isList ? await table.forList() : table));
  }

  #refine(select: Select, ordered: boolean, condition: Sql): Select {
    const { sorts, limit, offset } = this.#plan;
    let query = select.where(condition.$castTo<SqlBool>());
    if (ordered) for (const term of orderSql(this.#table, sorts)) query = query.orderBy(term);
    if (this.#isSliced) query = query.limit(limit ?? Number.MAX_SAFE_INTEGER);
    return offset ? query.offset(offset) : query;
  }

  async #records(): Promise<DynamicRecord[]> {
    const table = this.#table;
    if (this.#plan === everything && !table.policy) {
      const result = table.database.execute(table.all);
      return (result instanceof Promise ? await result : result).rows.map(table.read);
    }
    const read = (): Promise<DynamicRecord[]> => this.#withRows((ranges, from) => this.#read(ranges, from));
    const { sorts, offset } = this.#plan;
    const hasNoOrder = sorts.length === 0 && table.definition.key.length === 0;
    return hasNoOrder && offset !== undefined ? inStoredOrder(table, read) : read();
  }

  async #read(ranges: readonly Sql[], table: Table): Promise<DynamicRecord[]> {
    const { sorts, after, loads, forUpdate, limit = Infinity, offset } = this.#plan;
    const { select, read } = readingOf(table, this.#plan);
    const ordered = sorts.length > 0 || after !== undefined || this.#isSliced;
    let records: DynamicRecord[] = [];
    for (const range of offset ? [joined(ranges, 'or')] : ranges) {
      const query = this.#refine(select, ordered, range);
      const { rows } = await table.database.send(forUpdate ? query.forUpdate() : query);
      records = records.concat(rows.slice(0, limit - records.length).map(read));
      if (records.length >= limit) break;
    }
    if (loads.length > 0) await loadRelations(table, records, loads);
    return records;
  }

  #shown(records: DynamicRecord[]): DynamicRecord[] {
    const { chosen } = this.#plan;
    if (!chosen) return records;
    return records.map((record) => chosenValues(record, chosen, this.#plan) as DynamicRecord);
  }

  #items(): Promise<DynamicRecord[]> {
    return this.#plan.chosen ? this.#records().then((records) => this.#shown(records)) : this.#records();
  }

  // oxlint-disable-next-line no-thenable
  then<A = DynamicRecord[], B = never>(
    resolve?: ((records: DynamicRecord[]) => A | PromiseLike<A>) | null,
    reject?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#items().then(resolve, reject);
  }

  catch<B = never>(reject?: ((error: unknown) => B | PromiseLike<B>) | null): Promise<DynamicRecord[] | B> {
    return this.#items().catch(reject);
  }

  finally(settle?: (() => void) | null): Promise<DynamicRecord[]> {
    return this.#items().finally(settle);
  }

  async first(): Promise<DynamicRecord | null> {
    return (await this.limit(Math.min(this.#plan.limit ?? 1, 1)))[0] ?? null;
  }

  async get(key: unknown): Promise<DynamicRecord | null> {
    const { definition } = this.#table;
    const values = keyValues(definition, key);
    const query = this.#but({ byKey: true }).where(() =>
      is.and(...definition.key.map(({ name }, at) => is(name, '=', values[at]))),
    );
    return findByKey(this.#table, values, () => query.first());
  }

  async count(): Promise<number> {
    const { rows } = await this.#withRows((ranges, table) => {
      const matching = this.#refine(table.from().select(sql`1`.as('one')), false, joined(ranges, 'or'));
      return this.#table.database.send(sql`select count(*) from ${matching} as matching`);
    });
    return Number(rows[0]?.[0]);
  }

  async exists(): Promise<boolean> {
    return (await this.limit(Math.min(this.#plan.limit ?? 1, 1)).count()) > 0;
  }

  page(page: number, size = 20): Promise<Page<DynamicRecord>> {
    const count = (): Promise<number> => this.#but({ limit: undefined, offset: undefined }).count();
    return readPage(page, size, count, (slice) => this.#but(slice));
  }

  #grouped(keys: Grouping['keys'], totals: Grouping['totals']): GroupQuery {
    const rows = (columns: readonly Sql[]): Promise<Sql> =>
      this.#withRows(async (ranges, table) => {
        const select = table.from().select(columns.map((column, at) => sql`${column}`.as(columnAt(at))));
        return sql`${this.#refine(select, this.#isSliced, joined(ranges, 'or'))}`;
      });
    return new GroupQuery({ table: this.#table, keys, totals, rows });
  }

  groupBy(names: string | readonly string[], ask: AskTotals = () => ({})): GroupQuery {
    const totals = askedBy(ask).map(([name, { measure, path = '' }]) => ({
      name,
      measure,
      term: measure === 'count' ? undefined : this.#term(path),
    }));
    return this.#grouped(
      [names].flat().map((name) => this.#term(name)),
      totals,
    );
  }

  async #total(measure: Measure, name: string): Promise<unknown> {
    return (await this.#grouped([], [{ name, measure, term: this.#term(name) }]).first())?.[name];
  }

  sum(name: string): Promise<unknown> {
    return this.#total('sum', name);
  }

  avg(name: string): Promise<unknown> {
    return this.#total('avg', name);
  }

  min(name: string): Promise<unknown> {
    return this.#total('min', name);
  }

  max(name: string): Promise<unknown> {
    return this.#total('max', name);
  }

  // Each batch is a query of its own, so no connection or lock is held while the loop's body runs.
  async *[Symbol.asyncIterator](): AsyncGenerator<DynamicRecord> {
    const table = this.#table;
    let { limit: left = Infinity, offset = 0, after } = this.#plan;
    for (; left > 0; left -= batchSize) {
      const batch = await this.#but({ after, offset, limit: Math.min(left, batchSize) }).#records();
      const last = batch[batchSize - 1];
      const row = last && Tracked.stored(last);
      if (row && table.definition.key.length > 0) {
        // The position is a copy, since the loop's body may change the record.
        [after, offset] = [table.read(row), 0];
        Tracked.state(after).derived = Tracked.state(last).derived;
      } else offset += batchSize;
      yield* this.#shown(batch);
      if (!last) return;
    }
  }

  /** The condition for an update or a delete, which take no limit of their own on every database. */
  #scope(ranges: readonly Sql[]): Sql {
    const condition = joined(ranges, 'or');
    if (!this.#isSliced) return condition;
    const table = this.#table;
    const { key, name } = table.definition;
    if (key.length === 0)
      throw new TypeError(`${name} has no key, so its updates and deletes cannot have a limit.`);
    const chosen = this.#refine(
      table.from().select(key.map((field) => table.column(field).as(field.name))),
      true,
      condition,
    );
    // A row that another writer changes meanwhile is tested again, but only by what is outside the subquery.
    return sql`((${sql.join(key.map((field) => table.column(field)))}) in (select * from ${chosen} as chosen) and ${condition})`;
  }

  async update(values: Row): Promise<number> {
    return this.#withRanges((ranges) => updateRows(this.#table, this.#scope(ranges), values));
  }

  async increment(amounts: Row, values: Row = {}): Promise<number> {
    return this.#withRanges((ranges) => incrementRows(this.#table, this.#scope(ranges), amounts, values));
  }

  async upsert(values: Row, options: UpsertOptions): Promise<DynamicRecord> {
    const { conditions } = this.#plan;
    const rows = new RecordQuery(this.#table, { ...everything, conditions, byKey: true });
    return upsertRecord(this.#table, rows, values, options);
  }

  async delete(): Promise<number> {
    return this.#withRanges((ranges) => deleteRows(this.#table, this.#scope(ranges)));
  }
}
