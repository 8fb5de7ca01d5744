import type { Socket } from 'node:net';
import mysql from 'mysql2';
import { SiteError } from '../../problems/problem.js';
import { DatabaseUnavailableError } from '../errors.js';
import type { ValueType } from '../fields/value-type.js';
import { Address } from './address.js';
import {
  asBuffer,
  decodeColumns,
  narrowInteger,
  sqlTimestamp,
  type Driver,
  type Result,
  type Statement,
} from './driver.js';
import { tlsOf } from './mysql-tls.js';
import {
  keepAliveMs,
  oneForEach,
  ServerDriver,
  type Client,
  type Outage,
  type Run,
} from './server-driver.js';
import type { Work } from './watchdog.js';

const { Types } = mysql;
const deadlock = 1213;
const lockWaitTimeout = 1205;
const importLock = `concat('haxite_imports.', md5(database()))`;
// Shutdown in progress, and connection killed.
const farewells = [1053, 1927];
// Disk full, and table full.
const noRoom = [1021, 1114];
/** For each connection. A server allows 16,382 in all, unless it is told otherwise. */
const keptStatements = 50;

const session = [
  `set time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO'`,
  // By default only the first 256 characters of a text are sorted.
  'set max_sort_length = greatest(@@max_sort_length, 4096)',
  'set session transaction isolation level read committed',
];

function parameter(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return sqlTimestamp(value);
  return value instanceof Uint8Array ? asBuffer(value) : JSON.stringify(value);
}

function typeToDecode(field: mysql.FieldPacket & { extendedFormat?: string }): ValueType | undefined {
  const { columnType, columnLength, extendedFormat } = field;
  if (columnType === Types.TINY && columnLength === 1) return { kind: 'boolean' };
  if (columnType === Types.DATETIME || columnType === Types.TIMESTAMP) return { kind: 'timestamp' };
  return columnType === Types.JSON || extendedFormat === 'json' ? { kind: 'json' } : undefined;
}

function decodeRows(rows: Record<string, unknown>[], fields: mysql.FieldPacket[]): void {
  for (const field of fields) {
    const { name } = field;
    const type = typeToDecode(field);
    if (type) decodeColumns(rows, [[name, type]]);
    if (field.columnType !== Types.LONGLONG) continue;
    for (const row of rows) if (typeof row[name] === 'string') row[name] = narrowInteger(row[name]);
  }
}

async function query(
  connection: mysql.Connection,
  { sql, name, arrays }: Statement,
  parameters: readonly unknown[],
): Promise<Result> {
  const options = { sql, rowsAsArray: arrays ?? false };
  const client = connection.promise();
  // Parameters travel apart from the SQL, in a statement that mysql2 keeps prepared.
  let sent =
    parameters.length > 0
      ? client.execute(options, parameters.map(parameter) as string[])
      : client.query(options);
  // A list, of values or of rows, makes a statement that is seldom seen again.
  if (!name && parameters.length > 0 && /\bin \(|\), ?\(/i.test(sql))
    sent = sent.finally(() => socketOf(connection).destroyed || connection.unprepare(options as never));
  const [result, fields] = await sent;
  if (!Array.isArray(result)) {
    const { affectedRows, insertId } = result as mysql.ResultSetHeader;
    return { rows: [], changes: affectedRows, insertId };
  }
  if (!arrays) decodeRows(result as Record<string, unknown>[], fields);
  return { rows: result, changes: /^\s*(insert|delete|replace)/i.test(sql) ? result.length : 0 };
}

/** The server gives up on a locked row after 50 s, and an import may hold one for longer. */
async function queryPatiently(
  connection: mysql.Connection,
  statement: Statement,
  parameters: readonly unknown[],
): Promise<Result> {
  for (;;) {
    try {
      return await query(connection, statement, parameters);
    } catch (error) {
      if ((error as mysql.QueryError).errno !== lockWaitTimeout) throw error;
      // With this setting the whole transaction is gone, and not just the statement.
      const sql = `select 1 from dual where is_used_lock(${importLock}) != connection_id() and not @@innodb_rollback_on_timeout`;
      if ((await query(connection, { sql }, [])).rows.length === 0) throw error;
    }
  }
}

const socketOf = (connection: mysql.Connection): Socket =>
  (connection as unknown as { stream: Socket }).stream;
const ignore = (): void => {};

function outageOf(error: unknown): Outage | undefined {
  const { fatal, errno = 0, message } = error as mysql.QueryError;
  if (fatal || farewells.includes(errno)) return 'lost';
  if (noRoom.includes(errno) || (errno > 0 && /Errcode: 28\b|error 28 /.test(message))) return 'full';
  return [1290, 1792, 1836].includes(errno) && /read.only/i.test(message) ? 'readOnly' : undefined;
}

async function probe(settings: mysql.ConnectionOptions, signal: AbortSignal): Promise<Work[] | undefined> {
  const connection = mysql.createConnection({ ...settings, connectTimeout: 0 }).on('error', ignore);
  signal.addEventListener('abort', () => socketOf(connection).destroy(new Error('The probe was given up.')));
  try {
    await connection.promise().connect();
  } catch (error) {
    // A refusal such as "too many connections" is still an answer.
    if (((error as mysql.QueryError).errno ?? 0) >= 1000) return undefined;
    throw error;
  }
  const sql = `select id, time_ms > 300 from information_schema.processlist
    where command not in ('Sleep', 'Daemon') and command not like 'Binlog%' and command not like 'Slave%' and id != connection_id()`;
  const result = await query(connection, { sql, arrays: true }, []).catch(() => undefined);
  await connection.promise().end().catch(ignore);
  return (result?.rows as unknown[][] | undefined)?.map(([id, isLong]) => [Number(id), Boolean(isLong)]);
}

async function setUp(run: Run, threadId: number): Promise<number | undefined> {
  // Only MariaDB runs what is in such a comment.
  const [id, isMariadb] = await run('select connection_id(), 0 /*M! + 1 */');
  if (!Number(isMariadb))
    throw new SiteError('This server is MySQL, which Haxite does not support. Use MariaDB.');
  for (const sql of session) await run(sql);
  // A proxy makes up the id that it tells its client.
  return Number(id) === threadId ? threadId : undefined;
}

async function beginMigration(run: Run): Promise<void> {
  // The wait for another process's migration is no slow statement.
  const [isHeld] = await run(
    `set statement max_statement_time = 0 for select get_lock(concat('haxite_migrations.', md5(database())), 31536000)`,
  );
  if (Number(isHeld) !== 1)
    throw new DatabaseUnavailableError('The wait for the lock on migrations was cut short.');
  // Changing a table ends a transaction here. With autocommit off, the next one starts by itself.
  await run('set autocommit = 0');
}

export function openMysql(url: string): Driver {
  const address = new Address(url.replace(/^mariadb:/, 'mysql:'));
  const { limits } = address;
  const ssl = tlsOf(address);
  const settings: mysql.ConnectionOptions = {
    uri: address.url,
    ...(ssl && { ssl }),
    charset: 'utf8mb4_bin',
    dateStrings: true,
    jsonStrings: true,
    supportBigNumbers: true,
    connectTimeout: limits.connectMs,
    keepAliveInitialDelay: keepAliveMs,
    maxPreparedStatements: keptStatements,
  };
  const pool = mysql.createPool({ ...settings, connectionLimit: limits.size });
  pool.on('connection', (connection) => connection.on('error', ignore));

  const clientFor = oneForEach((connection: mysql.PoolConnection) => ({
    id: undefined,
    socket: socketOf(connection),
    query: (statement, parameters) => queryPatiently(connection, statement, parameters),
    setUp: (run) => setUp(run, connection.threadId),
    release: () => connection.release(),
    destroy() {
      connection.destroy();
      socketOf(connection).destroy();
    },
  }));

  const connect = (): Promise<Client> =>
    new Promise((resolve, reject) => {
      pool.getConnection((error, connection) => (error ? reject(error) : resolve(clientFor(connection))));
    });

  return new ServerDriver({
    dialect: 'mysql',
    limits,
    connect,
    probe: (signal) => probe(settings, signal),
    beginMigration,
    lockImports: (run) =>
      run(`set statement max_statement_time = 0 for select get_lock(${importLock}, 31536000)`),
    outageOf,
    abortsTransaction: (error) => (error as mysql.QueryError).errno === deadlock,
    certificateHint:
      'Add ssl-ca=FILE to the URL, with the provider’s certificate, or use ssl-mode=REQUIRED to encrypt without checking it.',
    close: () => pool.promise().end(),
  });
}
