import { DatabaseUnavailableError } from '../errors.js';
import type { Connection, Executor, Result, Statement } from './driver.js';
import { Lock } from './lock.js';

const patienceMs = 300_000;

/** A transaction, or a savepoint in one. Its statements and nested transactions take turns. */
export class Transaction implements Executor {
  ended = false;
  /** Whether an insert leaves PostgreSQL's counter of ids behind an id that it gives. */
  keepsCounters = false;
  /** Settles with whether this transaction and all those around it have committed. */
  readonly kept: Promise<boolean>;
  /** What waits for the outermost commit. */
  readonly afterCommit: (() => unknown)[] = [];
  /** What waits for the end of the outermost transaction, however it ends. */
  readonly afterEnd: (() => unknown)[] = [];
  #settle!: (kept: boolean | Promise<boolean>) => void;
  readonly #depth: number;
  readonly #turns = new Lock(
    () => new Error('A nested transaction is waiting for work of the transaction around it.'),
  );
  readonly #undo: (() => void)[] = [];
  #failure: { cause: unknown } | undefined;

  constructor(
    private readonly connection: Connection,
    readonly parent?: Transaction,
  ) {
    this.#depth = parent ? parent.#depth + 1 : 0;
    this.kept = new Promise((resolve) => (this.#settle = resolve));
  }

  get outermost(): Transaction {
    return this.parent?.outermost ?? this;
  }

  /** Runs `undo` if this transaction, or one around it, is rolled back. */
  onRollback(undo: () => void): void {
    this.#undo.push(undo);
  }

  async execute(statement: Statement, parameters: readonly unknown[]): Promise<Result> {
    await this.#turns.acquire(patienceMs);
    try {
      return await this.#send(statement, parameters);
    } finally {
      this.#turns.release();
    }
  }

  async #send(statement: Statement, parameters: readonly unknown[] = []): Promise<Result> {
    this.#requireIntact();
    try {
      return await this.connection.execute(statement, parameters);
    } catch (cause) {
      if (this.connection.abortedBy(cause)) this.#failure = { cause };
      throw cause;
    }
  }

  // Going on would run statements outside any transaction, or report a commit that kept nothing.
  #requireIntact(): void {
    if (!this.#failure) return;
    const { cause } = this.#failure;
    if (cause instanceof DatabaseUnavailableError) throw cause;
    throw new Error(
      `The database gave up this transaction after an error: ${(cause as Error).message}. ` +
        'To carry on after an error, put the statement in a nested transaction().',
      { cause },
    );
  }

  async nest(): Promise<Transaction> {
    await this.#turns.acquire(patienceMs);
    try {
      await this.#send({ sql: `savepoint haxite_${this.#depth + 1}` });
      return new Transaction(this.connection, this);
    } catch (error) {
      this.#turns.release();
      throw error;
    }
  }

  /** Runs `work`, then commits, or rolls back when it throws. */
  async complete<T>(work: () => T | PromiseLike<T>): Promise<T> {
    let settled = false;
    try {
      const result = await work();
      await this.#stop();
      this.#requireIntact();
      settled = !this.parent;
      await this.#commit();
      this.#settle(this.parent?.kept ?? true);
      return result;
    } catch (error) {
      this.#settle(false);
      await this.#stop();
      if (!settled) await this.#rollBack();
      for (const undo of this.#undo.reverse()) undo();
      throw error;
    } finally {
      if (this.parent) this.parent.#turns.release();
    }
  }

  /** Lets no more work in, and waits for the work that is in. */
  async #stop(): Promise<void> {
    if (this.ended) return;
    this.ended = true;
    await this.#turns.acquire(patienceMs);
  }

  async #commit(): Promise<void> {
    if (!this.parent) return this.connection.end('commit');
    await this.#send({ sql: `release savepoint haxite_${this.#depth}` });
    for (const undo of this.#undo) this.parent.onRollback(undo);
    for (const work of this.afterCommit) this.parent.afterCommit.push(work);
  }

  async #rollBack(): Promise<void> {
    if (!this.parent) return this.connection.end('rollback');
    try {
      await this.connection.execute({ sql: `rollback to savepoint haxite_${this.#depth}` }, []);
      await this.connection.execute({ sql: `release savepoint haxite_${this.#depth}` }, []);
    } catch (cause) {
      this.parent.#failure = this.#failure ?? { cause };
    }
  }
}
