import type { Socket } from 'node:net';
import pg from 'pg';
import type { ValueType } from '../fields/value-type.js';
import { asBuffer, decodeColumns, narrowInteger, type Driver, type Result } from './driver.js';
import { connectPatienceMs, poolSize, ServerDriver, type Client } from './server-driver.js';

const { builtins } = pg.types;
type Parser = (text: string) => unknown;

// Everything else stays text: pg would read dates in the zone of this process.
const parsers = new Map<number, Parser>([
  [builtins.BOOL, (text) => text === 't'],
  [builtins.INT2, Number],
  [builtins.INT4, Number],
  [builtins.INT8, narrowInteger],
  [builtins.FLOAT4, Number],
  [builtins.FLOAT8, Number],
  [builtins.BYTEA, pg.types.getTypeParser(builtins.BYTEA) as Parser],
]);
const types = { getTypeParser: (oid: number): Parser => parsers.get(oid) ?? String } as pg.CustomTypesConfig;

const decoded = new Map<number, ValueType>([
  [builtins.TIMESTAMP, { kind: 'timestamp' }],
  [builtins.TIMESTAMPTZ, { kind: 'timestamp' }],
  [builtins.JSON, { kind: 'json' }],
  [builtins.JSONB, { kind: 'json' }],
]);

function parameter(value: unknown): unknown {
  if (typeof value !== 'object') return value;
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return asBuffer(value);
  return Array.isArray(value) ? value.map(parameter) : value;
}

function resultOf({ rows, fields, rowCount, command }: pg.QueryResult, arrays: boolean | undefined): Result {
  if (!arrays) {
    for (const { name, dataTypeID } of fields) {
      const type = decoded.get(dataTypeID);
      if (type) decodeColumns(rows, [[name, type]]);
    }
  }
  return { rows, changes: command === 'SELECT' ? 0 : (rowCount ?? 0) };
}

const codeOf = (error: unknown): string => (error instanceof pg.DatabaseError ? (error.code ?? '') : '');
const isConnectionError = (error: unknown): boolean => /^(08(?!P01)|57P0)/.test(codeOf(error));
const isStale = (error: unknown): boolean =>
  error instanceof pg.DatabaseError && error.routine === 'RevalidateCachedQuery';
const socketOf = (client: pg.Client): Socket => client.connection.stream as Socket;
const ignore = (): void => {};

async function probe(settings: pg.ClientConfig, signal: AbortSignal): Promise<number[]> {
  const client = new pg.Client(settings).on('error', ignore);
  signal.addEventListener('abort', () => socketOf(client).destroy());
  try {
    await client.connect();
    const { rows } = await client.query<{ pid: number }>(
      `select pid from pg_stat_activity where state like 'idle%' and state_change < now() - interval '500 ms'`,
    );
    await client.end();
    return rows.map(({ pid }) => pid);
  } catch (error) {
    // A refusal such as "too many connections" is still an answer.
    if (codeOf(error) && !isConnectionError(error)) return [];
    throw error;
  }
}

function settingsFor(url: string): pg.ClientConfig {
  const address = new URL(url);
  const options = `${address.searchParams.get('options') ?? ''} -c timezone=UTC -c datestyle=ISO`.trim();
  if (address.searchParams.has('options')) address.searchParams.delete('options');
  return { connectionString: address.href, options, types, keepAlive: true };
}

export function openPostgres(url: string): Driver {
  const settings = settingsFor(url);
  // Given to the pool, the time limit would also cost a timer for every query that waits its turn.
  class TimedClient extends pg.Client {
    constructor() {
      super({ ...settings, connectionTimeoutMillis: connectPatienceMs });
    }
  }
  // Idle connections stay open, with their prepared statements: closing them late costs a timer for every query.
  const pool = new pg.Pool({ Client: TimedClient, max: poolSize, idleTimeoutMillis: 0 });
  // A broken connection fails its query, if it has one, and leaves the pool.
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  // Raising it makes every connection prepare its statements again.
  let generation = 0;

  const wrap = (client: pg.PoolClient): Client => ({
    id: (client as unknown as { processID: number }).processID,
    socket: socketOf(client as unknown as pg.Client),
    query: ({ sql: text, name, arrays }, parameters) =>
      new Promise((resolve, reject) => {
        const values = parameters.map(parameter);
        const query = {
          text,
          values,
          name: name && generation > 0 ? `${name}_${generation}` : name,
          rowMode: arrays ? 'array' : undefined,
        };
        client.query(query, (error: Error | null, result: pg.QueryResult | pg.QueryResult[]) => {
          if (isStale(error)) generation++;
          if (error) reject(error);
          else resolve(Array.isArray(result) ? { rows: [], changes: 0 } : resultOf(result, arrays));
        });
      }),
    release: () => client.release(),
    destroy() {
      socketOf(client as unknown as pg.Client).destroy();
      client.release(true);
    },
  });

  return new ServerDriver({
    dialect: 'postgres',
    connect: () => pool.connect().then(wrap),
    probe: (signal) => probe(settings, signal),
    begin: {
      data: ['begin'],
      schema: ['begin', `select pg_advisory_xact_lock(hashtext('haxite_migrations'))`],
    },
    isConnectionError,
    abortsTransaction: () => true,
    isStale,
    close: () => pool.end(),
  });
}
