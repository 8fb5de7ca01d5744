import { sql, type SqlBool } from 'kysely';
import { fieldNamed } from '../models/definition.js';
import { Tracked, type Row } from '../models/state.js';
import { deleteRows, updateRows } from './bulk.js';
import type { Sql } from './comparison.js';
import { conditionOf, is, joined, toSql } from './conditions.js';
import { loadRelations } from './eager.js';
import { findByKey, keyValues } from './keys.js';
import { cursorOf, inStoredOrder, orderSql, rangesAfter, totalOrder, type Sort } from './order.js';
import type { Select, Table } from './table.js';
import type { Direction, DynamicFilter, DynamicQuery, DynamicRecord, Operator, Page } from './types.js';

interface Parts {
  conditions: readonly Sql[];
  paths: readonly string[];
  sorts: readonly Sort[];
  after?: Row;
  limit?: number;
  offset?: number;
  forUpdate?: boolean;
  byKey?: boolean;
}

const everything: Parts = { conditions: [], paths: [], sorts: [] };
const batchSize = 500;

function requireCount(name: string, count: number, min = 0): number {
  if (Number.isSafeInteger(count) && count >= min) return count;
  throw new RangeError(`${name} must be a whole number from ${min} up, not ${count}.`);
}

export class RecordQuery implements DynamicQuery {
  readonly #table: Table;
  readonly #parts: Parts;

  constructor(table: Table, parts = everything) {
    this.#table = table;
    this.#parts = parts;
  }

  #but(parts: Partial<Parts>): RecordQuery {
    return new RecordQuery(this.#table, { ...this.#parts, ...parts });
  }

  where(filter: string | DynamicFilter, operator?: Operator, value?: unknown): RecordQuery {
    const condition =
      typeof filter === 'string' ? is(filter, operator as Operator, value) : conditionOf(filter);
    return this.#but({ conditions: [...this.#parts.conditions, toSql(this.#table, condition)] });
  }

  with(...paths: string[]): RecordQuery {
    return this.#but({ paths: [...this.#parts.paths, ...paths] });
  }

  orderBy(name: string, direction: Direction = 'asc'): RecordQuery {
    const field = fieldNamed(this.#table.definition, name);
    if (direction !== 'asc' && direction !== 'desc')
      throw new TypeError('The direction of orderBy() must be "asc" or "desc".');
    if (field.kind === 'json')
      throw new TypeError(`${this.#table.definition.name}.${name} holds JSON, which has no order.`);
    return this.#but({ sorts: [...this.#parts.sorts, { field, direction }] });
  }

  get isOrdered(): boolean {
    return this.#parts.sorts.length > 0;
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
    return this.#parts.limit !== undefined || this.#parts.offset !== undefined;
  }

  /**
   * Gives `run` the conditions for runs of rows that together, one after another, are the result.
   * With no `after` it is called at once, so that queries start in the order in which they were asked for.
   */
  async #withRanges<T>(run: (ranges: Sql[]) => Promise<T>): Promise<T> {
    const { conditions, sorts, after } = this.#parts;
    if (!after) return run([joined(conditions, 'and')]);
    const order = totalOrder(this.#table, sorts);
    const ranges = rangesAfter(this.#table, order, await cursorOf(this.#table, order, after));
    return run(ranges.map((range) => joined([...conditions, range], 'and')));
  }

  #refine(select: Select, ordered: boolean, condition: Sql): Select {
    const { sorts, limit, offset } = this.#parts;
    let query = select.where(condition.$castTo<SqlBool>());
    if (ordered) for (const term of orderSql(this.#table, sorts)) query = query.orderBy(term);
    if (this.#isSliced) query = query.limit(limit ?? Number.MAX_SAFE_INTEGER);
    return offset ? query.offset(offset) : query;
  }

  async #records(): Promise<DynamicRecord[]> {
    const table = this.#table;
    if (this.#parts === everything && !table.policy) {
      const result = table.database.execute(table.all);
      return (result instanceof Promise ? await result : result).rows.map(table.read);
    }
    const read = (): Promise<DynamicRecord[]> => this.#withRanges((ranges) => this.#read(ranges));
    const { sorts, offset } = this.#parts;
    const hasNoOrder = sorts.length === 0 && table.definition.key.length === 0;
    return hasNoOrder && offset !== undefined ? inStoredOrder(table, read) : read();
  }

  async #read(ranges: readonly Sql[]): Promise<DynamicRecord[]> {
    const table = this.#table;
    const { sorts, after, paths, forUpdate, limit = Infinity, offset } = this.#parts;
    const ordered = sorts.length > 0 || after !== undefined || this.#isSliced;
    let records: DynamicRecord[] = [];
    for (const range of offset ? [joined(ranges, 'or')] : ranges) {
      const query = this.#refine(table.select(this.#parts.byKey), ordered, range);
      const { rows } = await table.database.send(forUpdate ? query.forUpdate() : query);
      records = records.concat(rows.slice(0, limit - records.length).map(table.read));
      if (records.length >= limit) break;
    }
    if (paths.length > 0) await loadRelations(table, records, paths);
    return records;
  }

  // oxlint-disable-next-line no-thenable
  then<A = DynamicRecord[], B = never>(
    resolve?: ((records: DynamicRecord[]) => A | PromiseLike<A>) | null,
    reject?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#records().then(resolve, reject);
  }

  catch<B = never>(reject?: ((error: unknown) => B | PromiseLike<B>) | null): Promise<DynamicRecord[] | B> {
    return this.#records().catch(reject);
  }

  finally(settle?: (() => void) | null): Promise<DynamicRecord[]> {
    return this.#records().finally(settle);
  }

  async first(): Promise<DynamicRecord | null> {
    return (await this.limit(Math.min(this.#parts.limit ?? 1, 1)))[0] ?? null;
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
    const { rows } = await this.#withRanges((ranges) => {
      const matching = this.#refine(this.#table.from().select(sql`1`.as('one')), false, joined(ranges, 'or'));
      return this.#table.database.send(sql`select count(*) from ${matching} as matching`);
    });
    return Number(rows[0]?.[0]);
  }

  async exists(): Promise<boolean> {
    return (await this.limit(Math.min(this.#parts.limit ?? 1, 1)).count()) > 0;
  }

  async page(page: number, size = 20): Promise<Page<DynamicRecord>> {
    const offset = (requireCount('The page', page, 1) - 1) * requireCount('The page size', size, 1);
    const total = await this.#but({ limit: undefined, offset: undefined }).count();
    const items = offset < total ? await this.#but({ limit: size, offset }) : [];
    return { items, page, pages: Math.max(1, Math.ceil(total / size)), total };
  }

  // Each batch is a query of its own, so no connection or lock is held while the loop's body runs.
  async *[Symbol.asyncIterator](): AsyncGenerator<DynamicRecord> {
    const table = this.#table;
    let { limit: left = Infinity, offset = 0, after } = this.#parts;
    for (; left > 0; left -= batchSize) {
      const batch = await this.#but({ after, offset, limit: Math.min(left, batchSize) });
      const last = batch[batchSize - 1];
      const row = last && Tracked.stored(last);
      // The position is a copy, since the loop's body may change the record.
      if (row && table.definition.key.length > 0) [after, offset] = [table.read(row), 0];
      else offset += batchSize;
      yield* batch;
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
    return sql`(${sql.join(key.map((field) => table.column(field)))}) in (select * from ${chosen} as chosen)`;
  }

  async update(values: Row): Promise<number> {
    return this.#withRanges((ranges) => updateRows(this.#table, this.#scope(ranges), values));
  }

  async delete(): Promise<number> {
    return this.#withRanges((ranges) => deleteRows(this.#table, this.#scope(ranges)));
  }
}
