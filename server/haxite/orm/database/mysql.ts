import type { Socket } from 'node:net';
import mysql from 'mysql2';
import type { ValueType } from '../fields/value-type.js';
import {
  asBuffer,
  decodeColumns,
  narrowInteger,
  sqlTimestamp,
  type Driver,
  type Result,
  type Statement,
} from './driver.js';
import { connectPatienceMs, poolSize, ServerDriver, type Client } from './server-driver.js';

const { Types } = mysql;
const deadlock = 1213;
// Shutdown in progress, and connection killed.
const farewells = [1053, 1927];

const session = [
  `set time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION,NO_AUTO_VALUE_ON_ZERO'`,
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
  { sql, arrays }: Statement,
  parameters: readonly unknown[],
): Promise<Result> {
  const options = { sql, rowsAsArray: arrays ?? false };
  const client = connection.promise();
  // Parameters travel apart from the SQL, in a statement that mysql2 keeps prepared.
  const [result, fields] = await (parameters.length > 0
    ? client.execute(options, parameters.map(parameter) as string[])
    : client.query(options));
  if (!Array.isArray(result)) {
    const { affectedRows, insertId } = result as mysql.ResultSetHeader;
    return { rows: [], changes: affectedRows, insertId };
  }
  if (!arrays) decodeRows(result as Record<string, unknown>[], fields);
  return { rows: result, changes: /^\s*(insert|delete|replace)/i.test(sql) ? result.length : 0 };
}

const socketOf = (connection: mysql.Connection): Socket =>
  (connection as unknown as { stream: Socket }).stream;
const ignore = (): void => {};

function isConnectionError(error: unknown): boolean {
  const { fatal, errno = 0 } = error as mysql.QueryError;
  return fatal || farewells.includes(errno);
}

async function probe(settings: mysql.ConnectionOptions, signal: AbortSignal): Promise<number[]> {
  const connection = mysql.createConnection(settings).on('error', ignore);
  signal.addEventListener('abort', () => socketOf(connection).destroy());
  try {
    const sql = `select id from information_schema.processlist where command = 'Sleep' and time_ms > 500`;
    const { rows } = await query(connection, { sql, arrays: true }, []);
    await connection.promise().end();
    return rows.flat().map(Number);
  } catch (error) {
    // A refusal such as "too many connections" is still an answer.
    const { errno = 0 } = error as mysql.QueryError;
    if (errno >= 1000 && !farewells.includes(errno)) return [];
    throw error;
  }
}

export function openMysql(url: string): Driver {
  const settings: mysql.ConnectionOptions = {
    uri: url.replace(/^mariadb:/, 'mysql:'),
    charset: 'utf8mb4_bin',
    dateStrings: true,
    jsonStrings: true,
    supportBigNumbers: true,
    connectTimeout: connectPatienceMs,
    maxPreparedStatements: 200,
  };
  const pool = mysql.createPool({ ...settings, connectionLimit: poolSize });
  pool.on('connection', (connection) => {
    connection.on('error', ignore);
    for (const sql of session) connection.query(sql, (error) => error && socketOf(connection).destroy(error));
  });

  const wrap = (connection: mysql.PoolConnection): Client => ({
    id: connection.threadId,
    socket: socketOf(connection),
    query: (statement, parameters) => query(connection, statement, parameters),
    release: () => connection.release(),
    destroy() {
      connection.destroy();
      socketOf(connection).destroy();
    },
  });

  const connect = (): Promise<Client> =>
    new Promise((resolve, reject) => {
      pool.getConnection((error, connection) => (error ? reject(error) : resolve(wrap(connection))));
    });

  return new ServerDriver({
    dialect: 'mysql',
    connect,
    probe: (signal) => probe(settings, signal),
    begin: {
      data: ['begin'],
      // Changing a table ends a transaction here. With autocommit off, the next one starts by itself.
      schema: [`do get_lock(concat('haxite_migrations.', md5(database())), 31536000)`, 'set autocommit = 0'],
    },
    isConnectionError,
    abortsTransaction: (error) => (error as mysql.QueryError).errno === deadlock,
    close: () => pool.promise().end(),
  });
}
