import type { Socket } from 'node:net';
import pg from 'pg';
import type { ValueType } from '../fields/value-type.js';
import { Address } from './address.js';
import { asBuffer, decodeColumns, narrowInteger, type Driver, type Result } from './driver.js';
import {
  keepAliveMs,
  oneForEach,
  ServerDriver,
  type Client,
  type Outage,
  type Run,
} from './server-driver.js';
import type { Work } from './watchdog.js';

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
const isStale = (error: unknown): boolean =>
  error instanceof pg.DatabaseError && error.routine === 'RevalidateCachedQuery';
const socketOf = (client: pg.Client): Socket => client.connection.stream as Socket;
const ignore = (): void => {};

function outageOf(error: unknown): Outage | undefined {
  const code = codeOf(error);
  // PgBouncer gives all its own errors this code, and PostgreSQL gives it to a wrong number of parameters.
  const isPoolers = code === '08P01' && (error as pg.DatabaseError).routine === undefined;
  if (isPoolers || /^(08(?!P01)|57P0)/.test(code)) return 'lost';
  return ({ '25006': 'readOnly', '53100': 'full' } as const)[code];
}

async function probe(settings: pg.ClientConfig, signal: AbortSignal): Promise<Work[] | undefined> {
  const client = new pg.Client(settings).on('error', ignore);
  signal.addEventListener('abort', () => socketOf(client).destroy());
  try {
    await client.connect();
  } catch (error) {
    // A refusal such as "too many connections" is still an answer.
    if (codeOf(error)) return undefined;
    throw error;
  }
  const text = `select pid, coalesce(state_change < now() - interval '300 ms', true) from pg_stat_activity
    where usename = session_user and backend_type = 'client backend' and pid != pg_backend_pid()
      and coalesce(state, '') not like 'idle%'`;
  // A full pooler lets a client in, and keeps its query waiting.
  const result = await client.query<Work>({ text, rowMode: 'array' }).catch(() => undefined);
  void client.end().catch(ignore);
  return result?.rows;
}

function settingsFor(address: Address): pg.ClientConfig {
  // libpq's word for the certificates that Node trusts anyway.
  if (address.parameters.get('sslrootcert') === 'system') {
    address.take('sslrootcert');
    address.parameters.set('sslmode', 'verify-full');
  }
  const enableChannelBinding = (address.take('channel_binding') ?? 'disable') !== 'disable';
  const keepAlive = { keepAlive: true, keepAliveInitialDelayMillis: keepAliveMs };
  return { connectionString: address.url, types, enableChannelBinding, ...keepAlive };
}

/** These are set by a statement, since a pooler refuses options at the start, and carries these two over by itself. */
async function setUp(run: Run, processId: number): Promise<number | undefined> {
  const [id] = await run(
    `select pg_backend_pid(), set_config('timezone', 'UTC', false), set_config('datestyle', 'ISO', false)`,
  );
  // A pooler makes up the id that it tells its client.
  return id === processId ? processId : undefined;
}

async function beginMigration(run: Run): Promise<void> {
  await run('begin');
  // The wait for another process's migration is no slow statement.
  await run('set local statement_timeout = 0; set local lock_timeout = 0');
  await run(`select pg_advisory_xact_lock(hashtext('haxite_migrations'))`);
  await run('set local statement_timeout to default; set local lock_timeout to default');
  // New tables go beside the old, even if another schema has since come first on the path.
  await run(
    `select set_config('search_path', concat(relnamespace::regnamespace, ',', current_setting('search_path')), true)
     from pg_class where oid = to_regclass('haxite_migrations')`,
  );
}

export function openPostgres(url: string): Driver {
  const address = new Address(url);
  const { limits } = address;
  const settings = settingsFor(address);
  // Given to the pool, the time limit would also cost a timer for every query that waits its turn.
  class TimedClient extends pg.Client {
    constructor() {
      super({ ...settings, connectionTimeoutMillis: limits.connectMs });
    }
  }
  // Idle connections stay open, with their prepared statements: closing them late costs a timer for every query.
  const pool = new pg.Pool({ Client: TimedClient, max: limits.size, idleTimeoutMillis: 0 });
  // A broken connection fails its query, if it has one, and leaves the pool.
  pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
  // Raising it makes every connection prepare its statements again.
  let generation = 0;

  function wrap(connection: pg.PoolClient): Client {
    const socket = socketOf(connection as unknown as pg.Client);
    const client: Client = {
      id: undefined,
      socket,
      query: ({ sql: text, name, arrays }, parameters) =>
        new Promise((resolve, reject) => {
          // Behind a pooler the next statement may reach another connection, where nothing is prepared.
          const kept = client.id === undefined ? undefined : name;
          const query = {
            text,
            values: parameters.map(parameter),
            name: kept && generation > 0 ? `${kept}_${generation}` : kept,
            rowMode: arrays ? 'array' : undefined,
          };
          connection.query(query, (error: Error | null, result: pg.QueryResult | pg.QueryResult[]) => {
            if (isStale(error)) generation++;
            if (error) reject(error);
            else resolve(Array.isArray(result) ? { rows: [], changes: 0 } : resultOf(result, arrays));
          });
        }),
      setUp: (run) => setUp(run, (connection as unknown as { processID: number }).processID),
      release: () => connection.release(),
      destroy() {
        socket.destroy();
        connection.release(true);
      },
    };
    return client;
  }

  const clientFor = oneForEach(wrap);
  return new ServerDriver({
    dialect: 'postgres',
    limits,
    connect: () => pool.connect().then(clientFor),
    probe: (signal) => probe(settings, signal),
    beginMigration,
    lockImports: (run) => run(`select pg_advisory_xact_lock(hashtext('haxite_imports'))`),
    outageOf,
    abortsTransaction: () => true,
    isStale,
    certificateHint:
      'Add sslrootcert=FILE to the URL, with the provider’s certificate, or use sslmode=no-verify to encrypt without checking it.',
    close: () => pool.end(),
  });
}
