import { hash } from 'node:crypto';
import type { Compilable, Kysely, RawBuilder } from 'kysely';
import { DatabaseUnavailableError } from '../errors.js';
import type { AnyModel } from '../models/definition.js';
import { derivesFrom, resolveModels } from '../models/resolve-models.js';
import type { Dialect, Driver, Purpose, Result, Statement } from './driver.js';
import { estimateRows } from './estimate.js';
import { createKysely, type AnyTables, type NoTables } from './kysely.js';
import { bind, closed, currentTransaction, enclosingTransaction, opened, runTransaction } from './scope.js';
import { Transaction } from './transaction.js';

export type QueryListener = (query: { sql: string; parameters: readonly unknown[] }) => void;

/** An open database. */
export interface Database {
  readonly dialect: Dialect;
  /** Joins the current transaction. `kysely.withTables<...>()` types it. */
  readonly kysely: Kysely<NoTables>;
  /** Makes model calls inside `work` use this database, which matters when several are open. */
  run<T>(work: () => T): T;
  /** Runs `work` on this database, outside any current transaction. */
  detached<T>(work: () => T): T;
  /** Runs `work` in a transaction on this database. */
  transaction<T>(work: () => T | PromiseLike<T>): Promise<T>;
  /** @internal Names the site's models, so that one which extends another is read in its place. */
  useModels(models: Iterable<AnyModel>): void;
  /**
   * @internal Compiles a query once, to run it often. `argument(0)` stands for the first argument, and so on.
   *
   * @example const find = database.prepare((argument) => db.selectFrom('t').selectAll().where('id', '=', argument(0)));
   */
  prepare<Row>(
    build: (argument: (index: number) => never) => Compilable<Row>,
  ): (...values: unknown[]) => Promise<Row[]>;
  /** @internal Runs `work` once the current transaction is over, if it was rolled back. */
  redoAfterRollback(work: () => unknown, onRollback?: () => void): void;
  /** @internal Whether a write has failed for want of room in the last few seconds. */
  readonly isFull: boolean;
  /** About how many rows a table has, without counting a large one. */
  estimateRows(table: string): Promise<{ rows: number; exact: boolean }>;
  /** Calls `listener` before each query, until the returned function is called. */
  onQuery(listener: QueryListener): () => void;
  /** Rejects with `DatabaseUnavailableError` unless the database answers. */
  ping(): Promise<void>;
  close(): Promise<void>;
}

class Argument {
  constructor(readonly index: number) {}
}

/** A database, with what only this part of the framework uses. */
export class OpenDatabase implements Database {
  readonly dialect: Dialect;
  readonly kysely: Kysely<NoTables>;
  readonly builder: Kysely<AnyTables>;
  /** What has been worked out for each model on this database. */
  readonly tables = new Map<AnyModel, unknown>();
  #models: AnyModel[] = [];
  #listeners: QueryListener[] = [];
  #closed = false;

  constructor(
    private readonly driver: Driver,
    /** Hears of failures that no caller waits for. */
    private readonly onError: (error: unknown) => void,
  ) {
    this.dialect = driver.dialect;
    this.kysely = createKysely(driver.dialect, this);
    this.builder = this.kysely as Kysely<AnyTables>;
    opened(this);
  }

  execute<R = unknown[]>(
    statement: Statement,
    parameters: readonly unknown[] = [],
  ): Result<R> | Promise<Result<R>> {
    const executor = currentTransaction(this) ?? this.#openDriver();
    for (const listener of this.#listeners) listener({ sql: statement.sql, parameters });
    return executor.execute(statement, parameters) as Result<R> | Promise<Result<R>>;
  }

  /** Runs a built query, giving arrays of stored values. */
  async send(query: Compilable | RawBuilder<unknown>): Promise<Result<unknown[]>> {
    const { sql, parameters } = query.compile(this.kysely);
    return this.execute({ sql, arrays: true }, parameters);
  }

  /** Runs SQL text, giving objects. */
  async rows<R>(sql: string, ...parameters: unknown[]): Promise<R[]> {
    return (await this.execute<R>({ sql }, parameters)).rows;
  }

  /** Makes a statement that stays prepared. */
  reusable(sql: string, arrays: boolean): Statement {
    // Named by its text, so that a connection which another process has used can never give another statement's rows.
    return { sql, arrays, name: `haxite_${hash('sha1', sql, 'hex')}` };
  }

  #openDriver(): Driver {
    if (this.#closed) throw new DatabaseUnavailableError('The database has been closed.');
    return this.driver;
  }

  run<T>(work: () => T): T {
    return bind(this, currentTransaction(this), work);
  }

  detached<T>(work: () => T): T {
    return bind(this, undefined, work);
  }

  async transaction<T>(work: () => T | PromiseLike<T>, purpose: Purpose = 'data'): Promise<T> {
    const outer = currentTransaction(this);
    const transaction = outer ? await outer.nest() : new Transaction(await this.#openDriver().begin(purpose));
    let result: T;
    try {
      result = await runTransaction(this, transaction, work);
    } finally {
      for (const next of transaction.afterEnd) await this.#runOutside(next);
    }
    if (!outer) for (const next of transaction.afterCommit) await this.#runOutside(next);
    return result;
  }

  redoAfterRollback(work: () => unknown, onRollback?: () => void): void {
    const transaction = currentTransaction(this);
    transaction?.onRollback(() => {
      onRollback?.();
      // Rollbacks undo the latest first.
      transaction.outermost.afterEnd.unshift(work);
    });
  }

  get isFull(): boolean {
    return performance.now() - this.driver.lastFull < 5000;
  }

  async afterCommit(work: () => unknown): Promise<void> {
    const transaction = enclosingTransaction(this);
    if (!transaction) return this.#runOutside(work);
    if (!transaction.ended) return void transaction.afterCommit.push(work);
    // The caller outlived its transaction, as the other branches of a failed Promise.all do.
    void transaction.kept.then((kept) => (kept ? this.#runOutside(work) : undefined));
  }

  async #runOutside(work: () => unknown): Promise<void> {
    try {
      await this.detached(work);
    } catch (error) {
      this.onError(error);
    }
  }

  useModels(models: Iterable<AnyModel>): void {
    this.#models = resolveModels(models);
    this.tables.clear();
  }

  get models(): readonly AnyModel[] {
    return this.#models;
  }

  effectiveModel(model: AnyModel): AnyModel {
    return this.#models.find((other) => derivesFrom(other, model)) ?? model;
  }

  prepare<Row>(
    build: (argument: (index: number) => never) => Compilable<Row>,
  ): (...values: unknown[]) => Promise<Row[]> {
    const { sql, parameters } = build((index) => new Argument(index) as never).compile();
    const statement = this.reusable(sql, false);
    return async (...values) => {
      const bound = parameters.map((value) => (value instanceof Argument ? values[value.index] : value));
      const result = this.execute<Row>(statement, bound);
      return (result instanceof Promise ? await result : result).rows;
    };
  }

  estimateRows(table: string): Promise<{ rows: number; exact: boolean }> {
    return estimateRows(this, table);
  }

  onQuery(listener: QueryListener): () => void {
    this.#listeners = [...this.#listeners, listener];
    return () => {
      this.#listeners = this.#listeners.filter((other) => other !== listener);
    };
  }

  async ping(): Promise<void> {
    await this.#openDriver().execute({ sql: 'select 1' }, []);
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    closed(this);
    await this.driver.close();
  }
}
