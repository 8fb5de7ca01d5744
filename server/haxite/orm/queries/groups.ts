import { sql } from 'kysely';
import { didYouMean } from '../../problems/suggest.js';
import { decode } from '../fields/stored.js';
import type { Row } from '../models/state.js';
import { compare, type Sql, type Term } from './comparison.js';
import { joined } from './conditions.js';
import { sortOf, sortSql, type Sort } from './order.js';
import { readPage, requireCount } from './plan.js';
import { exactly, type Table } from './table.js';
import { totalOf, type Asked } from './totals.js';
import type { Operator, Order, Page } from './types.js';

export interface Grouping {
  table: Table;
  keys: readonly Term[];
  totals: readonly { name: string; measure: Asked['measure']; term: Term | undefined }[];
  /** The query's rows with these columns. */
  rows(columns: readonly Sql[]): Promise<Sql>;
}

interface Refinement {
  conditions: readonly Sql[];
  sorts: readonly Sort[];
  limit?: number | undefined;
  offset?: number | undefined;
}

/** The name of a subquery's column. Databases do not see that two expressions with parameters are the same. */
export const columnAt = (at: number): Sql => sql.id(`haxite_value_${at}`);

/** One row for each set of values of the keys, with its totals. With no keys, one row. */
export class GroupQuery {
  readonly #grouping: Grouping;
  readonly #refinement: Refinement;
  /** The keys and the totals, in terms of the grouped rows. */
  readonly #values: Term[];

  constructor(grouping: Grouping, refinement: Refinement = { conditions: [], sorts: [] }) {
    const { table, keys, totals } = grouping;
    [this.#grouping, this.#refinement] = [grouping, refinement];
    this.#values = [
      ...keys.map(({ field }, at) => ({ field, column: columnAt(at) })),
      ...totals.map(({ name, measure, term }, at) =>
        totalOf(table, name, measure, term && { field: term.field, column: columnAt(keys.length + at) }),
      ),
    ];
    const names = this.#values.map(({ field }) => field.name);
    const twice = names.find((name, at) => names.indexOf(name) < at);
    if (twice !== undefined) throw new TypeError(`groupBy() was given the name "${twice}" twice.`);
    if (names.length === 0) throw new TypeError('groupBy() needs a field or a total.');
    const json = keys.find(({ field }) => field.kind === 'json');
    if (json)
      throw new TypeError(`${table.definition.name}.${json.field.name} holds JSON, which cannot be grouped.`);
  }

  #but(change: Partial<Refinement>): GroupQuery {
    return new GroupQuery(this.#grouping, { ...this.#refinement, ...change });
  }

  #named(name: string): Term {
    const names = this.#values.map(({ field }) => field.name);
    const at = names.indexOf(name);
    const field = this.#values[at]?.field;
    if (field) return { field, column: columnAt(at) };
    throw new TypeError(`These groups have no "${name}".${didYouMean(name, names)}`);
  }

  where(name: string, operator: Operator, value: unknown): GroupQuery {
    const { database, definition } = this.#grouping.table;
    const operand = { dialect: database.dialect, label: definition.name, ...this.#named(name) };
    return this.#but({ conditions: [...this.#refinement.conditions, compare(operand, operator, value)] });
  }

  orderBy(name: string, order: Order = 'asc'): GroupQuery {
    const sort = sortOf(this.#grouping.table, this.#named(name), order);
    return this.#but({ sorts: [...this.#refinement.sorts, sort] });
  }

  limit(count: number): GroupQuery {
    return this.#but({ limit: requireCount('The limit', count) });
  }

  offset(count: number): GroupQuery {
    return this.#but({ offset: requireCount('The offset', count) });
  }

  async #statement(): Promise<Sql> {
    const { table, keys, totals } = this.#grouping;
    const { conditions, sorts, limit = Number.MAX_SAFE_INTEGER, offset = 0 } = this.#refinement;
    const rows = await this.#grouping.rows([
      ...keys.map(({ column }) => column),
      ...totals.map(({ term }) => term?.column ?? sql`1`),
    ]);
    const values = this.#values.map(({ column }, at) => sql`${column} as ${columnAt(at)}`);
    const by = keys.map((_, at) => sql`matching.${columnAt(at)}`);
    const groups = sql`select ${sql.join(values)} from ${rows} as matching ${by.length > 0 ? sql`group by ${sql.join(by)}` : sql``}`;
    const ties = keys.map(({ field }, at): Sort => ({ field, column: columnAt(at), direction: 'asc' }));
    const order = [...sorts, ...ties].map((sort) => sortSql(table, sort));
    const read = this.#values.map(
      ({ field }, at) =>
        sql`${exactly(table.database.dialect, field, columnAt(at))} as ${sql.id(`haxite_read_${at}`)}`,
    );
    return sql`select ${sql.join(read)} from (${groups}) as grouped where ${joined(conditions, 'and')}
      ${order.length > 0 ? sql`order by ${sql.join(order)}` : sql``} limit ${limit} offset ${offset}`;
  }

  async #rows(): Promise<Row[]> {
    const { rows } = await this.#grouping.table.database.send(await this.#statement());
    return rows.map((row) =>
      Object.fromEntries(this.#values.map(({ field }, at) => [field.name, decode(field, row[at])])),
    );
  }

  // oxlint-disable-next-line no-thenable
  then<A = Row[], B = never>(
    resolve?: ((rows: Row[]) => A | PromiseLike<A>) | null,
    reject?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return this.#rows().then(resolve, reject);
  }

  catch<B = never>(reject?: ((error: unknown) => B | PromiseLike<B>) | null): Promise<Row[] | B> {
    return this.#rows().catch(reject);
  }

  finally(settle?: (() => void) | null): Promise<Row[]> {
    return this.#rows().finally(settle);
  }

  async first(): Promise<Row | null> {
    return (await this.limit(Math.min(this.#refinement.limit ?? 1, 1)))[0] ?? null;
  }

  async count(): Promise<number> {
    const counting = sql`select count(*) from (${await this.#statement()}) as counted`;
    return Number((await this.#grouping.table.database.send(counting)).rows[0]?.[0]);
  }

  page(page: number, size = 20): Promise<Page<Row>> {
    const count = (): Promise<number> => this.#but({ limit: undefined, offset: undefined }).count();
    return readPage(page, size, count, (slice) => this.#but(slice));
  }
}
