import { decode } from '../fields/stored.js';
import type { ValueType } from '../fields/value-type.js';

export type Dialect = 'sqlite' | 'postgres' | 'mysql';

export interface Statement {
  sql: string;
  /** Set on statements that run often, for the server to keep them prepared. */
  name?: string;
  /** Rows as arrays of stored values, for models, in place of objects of decoded ones. */
  arrays?: boolean;
}

export interface Result<R = unknown> {
  rows: R[];
  /** The rows that an insert, update or delete matched. */
  changes: number;
  insertId?: number | bigint;
}

export interface Executor {
  /** SQLite answers at once when it need not wait, which saves a promise. */
  execute(statement: Statement, parameters: readonly unknown[]): Result | Promise<Result>;
}

/** A connection with a transaction open. */
export interface Connection extends Executor {
  /** Whether the database has given up the transaction, after a statement failed with this error. */
  abortedBy(error: unknown): boolean;
  end(outcome: 'commit' | 'rollback'): Promise<void>;
}

/**
 * `schema` also takes the lock that lets one process at a time migrate. `import` likewise runs one at a time, and other
 * writers wait for it however long it takes.
 */
export type Purpose = 'data' | 'schema' | 'import';

export interface Driver extends Executor {
  dialect: Dialect;
  /** When a write last failed for want of room, by `performance.now()`. */
  readonly lastFull: number;
  begin(purpose: Purpose): Promise<Connection>;
  close(): Promise<void>;
}

/** A 64-bit integer as a number when that is exact. */
export function narrowInteger(value: string | bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : BigInt(value);
}

/** An instant in UTC as SQL writes it, so that SQLite's own date functions and text order agree with it. */
export function sqlTimestamp(instant: Date): string {
  return instant
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '');
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Decodes some columns of rows in place, so that raw queries give the same values on every database. */
export function decodeColumns(rows: unknown[], columns: readonly [name: string, type: ValueType][]): void {
  for (const [name, type] of columns)
    for (const row of rows as Record<string, unknown>[]) row[name] = decode(type, row[name]);
}
