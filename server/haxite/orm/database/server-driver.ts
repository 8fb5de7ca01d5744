import { SiteError } from '../../problems/problem.js';
import { DatabaseUnavailableError } from '../errors.js';
import type { PoolLimits } from './address.js';
import type { Connection, Dialect, Driver, Purpose, Result, Statement } from './driver.js';
import { Watchdog, type Line, type Probe } from './watchdog.js';

/** Starts TCP's keep-alive probes well before a NAT or a firewall forgets an idle connection. */
export const keepAliveMs = 10_000;
/** A proxy may forget one all the same, so a connection that has rested this long is not trusted with a query. */
const longestRestMs = 30_000;

/** One of a pool's connections, as the same object each time that it is taken. */
export interface Client extends Line {
  query(statement: Statement, parameters: readonly unknown[]): Promise<Result>;
  /** Prepares a new connection, and gives the server's id for it, unless a pooler stands between. */
  setUp(run: Run): Promise<number | undefined>;
  release(): void;
  destroy(): void;
}

export function oneForEach<Raw extends object>(
  wrap: (connection: Raw) => Client,
): (connection: Raw) => Client {
  const clients = new WeakMap<Raw, Client>();
  return (connection) =>
    clients.get(connection) ?? (clients.set(connection, wrap(connection)).get(connection) as Client);
}

/** Runs SQL text, and gives the values of its first row. */
export type Run = (sql: string) => Promise<unknown[]>;

/** `lost`: the connection is over. `readOnly`: after a failover it leads to a standby. `full`: the disk has no room. */
export type Outage = 'lost' | 'readOnly' | 'full';

/** What differs between the database servers. */
export interface Server {
  dialect: Dialect;
  limits: PoolLimits;
  connect(): Promise<Client>;
  probe: Probe;
  /** Begins a transaction, and takes the lock that lets one process at a time migrate. */
  beginMigration(run: Run): Promise<void>;
  /** Takes the lock that lets one import at a time run, in a transaction that has begun. */
  lockImports(run: Run): Promise<unknown>;
  outageOf(error: unknown): Outage | undefined;
  abortsTransaction(error: unknown): boolean;
  /** Whether the statement was prepared before its table changed, and will work when sent again. */
  isStale?(error: unknown): boolean;
  /** What to do about a certificate that cannot be verified. */
  certificateHint: string;
  close(): Promise<void>;
}

function sizeOf(value: unknown): number {
  if (Array.isArray(value)) return value.reduce<number>((sum, each) => sum + sizeOf(each), 0);
  return typeof value === 'string' || value instanceof Uint8Array ? value.length : 8;
}

/** Runs statements on a pool of connections, and turns every kind of outage into one error. */
export class ServerDriver implements Driver {
  readonly dialect: Dialect;
  lastFull = -Infinity;
  readonly #watchdog: Watchdog;
  readonly #lost = new WeakSet<Client>();
  /** When each connection was last used. One that is absent has yet to be set up. */
  readonly #used = new WeakMap<Client, number>();
  /** What silenced one connection has most likely silenced all that were open then. */
  #distrustBefore = 0;

  constructor(private readonly server: Server) {
    this.dialect = server.dialect;
    this.#watchdog = new Watchdog(server.probe, server.limits);
  }

  #unavailable(cause: unknown): DatabaseUnavailableError {
    if (cause instanceof DatabaseUnavailableError) return cause;
    const { message, code } = cause as NodeJS.ErrnoException;
    const hint = /certificate/i.test(message) ? `. ${this.server.certificateHint}` : '';
    return new DatabaseUnavailableError(`The database is not available: ${message || code}${hint}`, {
      cause,
    });
  }

  #take(): Promise<Client> {
    return new Promise((resolve, reject) => {
      const watched = this.#watchdog.watch(undefined, reject);
      this.server.connect().then(
        (client) => (this.#watchdog.forget(watched) ? resolve(client) : client.release()),
        (error: unknown) => {
          this.#watchdog.forget(watched);
          reject(this.#unavailable(error));
        },
      );
    });
  }

  async #connect(): Promise<Client> {
    for (;;) {
      const client = await this.#take();
      const used = this.#used.get(client);
      if (used === undefined) return this.#setUp(client);
      if (used > this.#distrustBefore && performance.now() - used < longestRestMs) return client;
      this.#discard(client);
    }
  }

  async #setUp(client: Client): Promise<Client> {
    try {
      client.id = await client.setUp(this.#runner(client));
      return client;
    } catch (error) {
      this.#discard(client);
      throw error instanceof SiteError ? error : this.#unavailable(error);
    }
  }

  #runner(client: Client): Run {
    return async (sql) => ((await this.#query(client, { sql, arrays: true }, [])).rows[0] ?? []) as unknown[];
  }

  #query(client: Client, statement: Statement, parameters: readonly unknown[]): Promise<Result> {
    if (this.#lost.has(client))
      return Promise.reject(new DatabaseUnavailableError('The connection to the database was lost.'));
    return new Promise((resolve, reject) => {
      const abandon = (error: Error): void => {
        this.#distrustBefore = performance.now();
        this.#discard(client);
        reject(error);
      };
      const watched = this.#watchdog.watch(client, abandon, () => sizeOf([statement.sql, parameters]));
      client.query(statement, parameters).then(
        (result) => {
          this.#watchdog.forget(watched);
          this.#watchdog.heardFromServer();
          resolve(result);
        },
        (error: Error) => {
          if (!this.#watchdog.forget(watched)) return;
          const outage = client.socket.destroyed ? 'lost' : this.server.outageOf(error);
          if (outage === 'full') this.lastFull = performance.now();
          else if (outage) return watched.abandon(this.#unavailable(error));
          reject(outage ? this.#unavailable(error) : error);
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
    if (this.#lost.has(client)) return;
    this.#used.set(client, performance.now());
    client.release();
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
      const run = this.#runner(client);
      await (purpose === 'schema' ? this.server.beginMigration(run) : run('begin'));
      if (purpose === 'import') await this.server.lockImports(run);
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
        // It also frees the lock on migrations or imports, and whatever a migration has set.
        if (purpose !== 'data') this.#discard(client);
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
