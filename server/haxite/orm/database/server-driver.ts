import type { Socket } from 'node:net';
import { DatabaseUnavailableError } from '../errors.js';
import type { Connection, Dialect, Driver, Purpose, Result, Statement } from './driver.js';
import { Watchdog, type Probe } from './watchdog.js';

export const poolSize = 10;
/** Frees the place in the pool of a connection that never opens. Callers are failed sooner. */
export const connectPatienceMs = 5000;

/** A connection taken from a pool. */
export interface Client {
  id: number;
  socket: Socket;
  query(statement: Statement, parameters: readonly unknown[]): Promise<Result>;
  release(): void;
  destroy(): void;
}

/** What differs between the database servers. */
export interface Server {
  dialect: Dialect;
  connect(): Promise<Client>;
  probe: Probe;
  begin: Record<Purpose, readonly string[]>;
  isConnectionError(error: unknown): boolean;
  abortsTransaction(error: unknown): boolean;
  /** Whether the statement was prepared before its table changed, and will work when sent again. */
  isStale?(error: unknown): boolean;
  close(): Promise<void>;
}

function unavailable(cause: unknown): DatabaseUnavailableError {
  if (cause instanceof DatabaseUnavailableError) return cause;
  const { message, code } = cause as NodeJS.ErrnoException;
  return new DatabaseUnavailableError(`The database is not available: ${message || code}`, { cause });
}

/** Runs statements on a pool of connections, and turns every kind of outage into one prompt error. */
export class ServerDriver implements Driver {
  readonly dialect: Dialect;
  readonly #watchdog: Watchdog;
  readonly #lost = new WeakSet<Client>();

  constructor(private readonly server: Server) {
    this.dialect = server.dialect;
    this.#watchdog = new Watchdog(server.probe);
  }

  #connect(): Promise<Client> {
    return new Promise((resolve, reject) => {
      const watched = this.#watchdog.watch(undefined, reject);
      this.server.connect().then(
        (client) => (this.#watchdog.forget(watched) ? resolve(client) : client.release()),
        (error: unknown) => {
          this.#watchdog.forget(watched);
          reject(unavailable(error));
        },
      );
    });
  }

  #query(client: Client, statement: Statement, parameters: readonly unknown[]): Promise<Result> {
    if (this.#lost.has(client))
      return Promise.reject(new DatabaseUnavailableError('The connection to the database was lost.'));
    return new Promise((resolve, reject) => {
      const { id, socket } = client;
      const traffic = (): number => socket.bytesRead + socket.bytesWritten - socket.writableLength;
      const watched = this.#watchdog.watch({ id, traffic }, (error) => {
        this.#discard(client);
        reject(error);
      });
      client.query(statement, parameters).then(
        (result) => {
          this.#watchdog.forget(watched);
          resolve(result);
        },
        (error: Error) => {
          this.#watchdog.forget(watched);
          if (socket.destroyed || this.server.isConnectionError(error)) watched.abandon(unavailable(error));
          else reject(error);
        },
      );
    });
  }

  #discard(client: Client): void {
    if (this.#lost.has(client)) return;
    this.#lost.add(client);
    client.destroy();
  }

  #release(client: Client): void {
    if (!this.#lost.has(client)) client.release();
  }

  async execute(statement: Statement, parameters: readonly unknown[]): Promise<Result> {
    const client = await this.#connect();
    try {
      return await this.#query(client, statement, parameters);
    } catch (error) {
      if (!this.server.isStale?.(error)) throw error;
      return await this.#query(client, statement, parameters);
    } finally {
      this.#release(client);
    }
  }

  async begin(purpose: Purpose): Promise<Connection> {
    const client = await this.#connect();
    try {
      for (const sql of this.server.begin[purpose]) await this.#query(client, { sql }, []);
    } catch (error) {
      this.#discard(client);
      throw error;
    }
    return {
      execute: (statement, parameters) => this.#query(client, statement, parameters),
      abortedBy: (error) => this.#lost.has(client) || this.server.abortsTransaction(error),
      end: async (outcome) => {
        try {
          await this.#query(client, { sql: outcome }, []);
        } catch (error) {
          // Closing the connection rolls back just as well.
          this.#discard(client);
          if (outcome === 'commit') throw error;
        }
        // It also frees the migration lock, and whatever a migration has set.
        if (purpose === 'schema') this.#discard(client);
        this.#release(client);
      },
    };
  }

  /** Waits for running queries, but not for ever on a server that is frozen. */
  async close(): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise((resolve) => (timer = setTimeout(resolve, 2000)));
    await Promise.race([this.server.close().catch(() => {}), late]);
    clearTimeout(timer);
  }
}
