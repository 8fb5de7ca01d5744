import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseUnavailableError } from '../errors.js';
import type { Connection, Driver, Purpose, Result, Statement } from './driver.js';
import { Lock } from './lock.js';
import { SqliteConnection } from './sqlite-connection.js';
import { hasProgressed, showProgress } from './sqlite-progress.js';

const patience: Record<Purpose, number> = { data: 5_000, import: 5_000, schema: 3_600_000 };
const progressEveryMs = 500;

const isBusy = (error: unknown): boolean =>
  String((error as { code?: unknown }).code).startsWith('SQLITE_BUSY');

/** Tries again, without blocking this process, while another one is writing and has made progress within `limit`. */
async function whenNotBusy<T>(file: string, attempt: () => T, limit: number): Promise<T> {
  for (const start = Date.now(); ; await sleep(2 + Math.random() * 10)) {
    try {
      return attempt();
    } catch (cause) {
      if (!isBusy(cause)) throw cause;
      if (Date.now() - start > limit && !hasProgressed(file, limit))
        throw new DatabaseUnavailableError(
          `Another process has kept the SQLite database locked for ${limit / 1000} s.`,
          { cause },
        );
    }
  }
}

/**
 * Transactions get a connection of their own, so other requests neither see their changes nor
 * join them: those go on reading, and their writes wait their turn.
 */
class SqliteDriver implements Driver {
  readonly dialect = 'sqlite';
  readonly #writing = new Lock(
    () =>
      new DatabaseUnavailableError(
        `A transaction has kept the SQLite database locked for ${patience.data / 1000} s. It may be waiting for a write made outside it.`,
      ),
  );
  #lastShown = -Infinity;

  constructor(
    private readonly file: string,
    private readonly shared: SqliteConnection,
    private readonly reserved: SqliteConnection,
  ) {}

  get lastFull(): number {
    return Math.max(this.shared.lastFull, this.reserved.lastFull);
  }

  execute(statement: Statement, parameters: readonly unknown[]): Result | Promise<Result> {
    try {
      const prepared = this.shared.prepare(statement);
      const canRead = prepared.readOnly && this.shared !== this.reserved;
      if (canRead || this.#writing.free) return prepared.run(parameters);
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
    return this.#executeInTurn(statement, parameters);
  }

  async #executeInTurn(statement: Statement, parameters: readonly unknown[]): Promise<Result> {
    await this.#writing.acquire(patience.data);
    try {
      return await this.#whenNotBusy(() => this.shared.prepare(statement).run(parameters), patience.data);
    } finally {
      this.#writing.release();
    }
  }

  #whenNotBusy<T>(attempt: () => T, limit: number): Promise<T> {
    let attempts = 0;
    const renewing = (): T => {
      // Those who wait behind this writer must not give up while it waits for an import.
      if (attempts++ > 0 && hasProgressed(this.file, 2 * progressEveryMs)) this.#writing.renew();
      return attempt();
    };
    return whenNotBusy(this.file, renewing, limit);
  }

  #showProgress(): void {
    if (performance.now() - this.#lastShown < progressEveryMs) return;
    this.#lastShown = performance.now();
    this.#writing.renew();
    showProgress(this.file);
  }

  async begin(purpose: Purpose): Promise<Connection> {
    const { reserved } = this;
    const { handle } = reserved;
    const run = (sql: string): Result => reserved.prepare({ sql }).run([]);
    const release = (): void => {
      try {
        if (handle.inTransaction) run('rollback');
        if (purpose !== 'schema') return;
        run('pragma foreign_keys = on');
        run('pragma legacy_alter_table = off');
        for (const connection of [reserved, this.shared]) connection.forget();
      } finally {
        this.#writing.release();
      }
    };
    await this.#writing.acquire(patience[purpose]);
    try {
      // Rebuilding a table drops it, which would otherwise delete the rows that refer to it.
      if (purpose === 'schema') run('pragma foreign_keys = off');
      await this.#whenNotBusy(() => run('begin immediate'), patience[purpose]);
    } catch (error) {
      release();
      throw error;
    }
    return {
      execute: (statement, parameters) => {
        if (purpose === 'import') this.#showProgress();
        if (purpose === 'schema') reserved.forget();
        return reserved.prepare(statement).run(parameters);
      },
      abortedBy: () => !handle.inTransaction,
      async end(outcome) {
        try {
          if (outcome === 'commit') run('commit');
        } finally {
          release();
        }
      },
    };
  }

  async close(): Promise<void> {
    await this.#writing.acquire(patience.data).then(
      () => this.#writing.release(),
      // A transaction that never ends is rolled back by closing.
      () => {},
    );
    this.reserved.handle.close();
    this.shared.handle.close();
  }
}

export async function openSqlite(file: string): Promise<Driver> {
  const connect = async (): Promise<SqliteConnection> => {
    const connection = new SqliteConnection(file);
    await whenNotBusy(file, () => connection.configure(), patience.data).catch((error: unknown) => {
      connection.handle.close();
      throw error;
    });
    return connection;
  };
  if (file !== ':memory:') mkdirSync(dirname(file), { recursive: true });
  const shared = await connect();
  return new SqliteDriver(file, shared, file === ':memory:' ? shared : await connect());
}
