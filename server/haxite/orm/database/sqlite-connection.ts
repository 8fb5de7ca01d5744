import Sqlite from 'better-sqlite3';
import { DatabaseUnavailableError } from '../errors.js';
import type { ValueType } from '../fields/value-type.js';
import {
  asBuffer,
  decodeColumns,
  narrowInteger,
  sqlTimestamp,
  type Result,
  type Statement,
} from './driver.js';
import { addFunctions } from './sqlite-functions.js';

const keptStatements = 500;

export interface Prepared {
  readOnly: boolean;
  run(parameters: readonly unknown[]): Result;
}

export function sqliteParameter(value: unknown): unknown {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return sqlTimestamp(value);
  return value instanceof Uint8Array ? asBuffer(value) : JSON.stringify(value);
}

function typeToDecode(declared: string): ValueType | undefined {
  if (declared === 'boolean' || declared === 'timestamp') return { kind: declared };
  if (declared === 'datetime') return { kind: 'timestamp' };
  if (declared === 'json_text') return { kind: 'json' };
  const scale = /^(?:decimal|numeric)\(\d+, ?(\d+)\)$/.exec(declared)?.[1];
  return scale === undefined ? undefined : { kind: 'decimal', scale: Number(scale) };
}

function objectReader(statement: Sqlite.Statement): Prepared['run'] {
  statement.safeIntegers();
  const typed = statement.columns().flatMap(({ name, type }): [string, ValueType][] => {
    const valueType = typeToDecode(type?.toLowerCase() ?? '');
    return valueType ? [[name, valueType]] : [];
  });
  return (parameters) => {
    const rows = statement.all(parameters.map(sqliteParameter)) as Record<string, unknown>[];
    for (const row of rows) {
      for (const name in row) {
        const value = row[name];
        if (typeof value === 'bigint') row[name] = narrowInteger(value);
      }
    }
    decodeColumns(rows, typed);
    return { rows, changes: statement.readonly ? 0 : rows.length };
  };
}

function runner(statement: Sqlite.Statement, arrays: boolean | undefined): Prepared['run'] {
  if (!statement.reader) {
    return (parameters) => {
      const { changes, lastInsertRowid } = statement.run(parameters.map(sqliteParameter));
      return { rows: [], changes, insertId: lastInsertRowid };
    };
  }
  if (!arrays) return objectReader(statement);
  statement.raw();
  return (parameters) => ({ rows: statement.all(parameters.map(sqliteParameter)), changes: 0 });
}

/** One SQLite handle, with its prepared statements. */
export class SqliteConnection {
  readonly handle: Sqlite.Database;
  lastFull = -Infinity;
  readonly #forArrays = new Map<string, Prepared>();
  readonly #forObjects = new Map<string, Prepared>();

  constructor(file: string) {
    // SQLite's own waiting blocks the whole process, so it only covers another process's single write.
    this.handle = new Sqlite(file, { timeout: 5 });
    addFunctions(this.handle);
  }

  configure(): void {
    for (const setting of [
      'journal_mode = wal',
      'synchronous = normal',
      // The log would otherwise keep the size of the largest transaction for good.
      `journal_size_limit = ${8 * 2 ** 20}`,
      'foreign_keys = on',
      'case_sensitive_like = on',
    ])
      this.handle.pragma(setting);
  }

  prepare({ sql, arrays }: Statement): Prepared {
    const cache = arrays ? this.#forArrays : this.#forObjects;
    let prepared = cache.get(sql);
    if (prepared) return prepared;
    const statement = this.handle.prepare(sql);
    prepared = { readOnly: statement.readonly, run: this.#noticingOutages(runner(statement, arrays)) };
    if (cache.size >= keptStatements) cache.clear();
    // A pragma acts when it is prepared, so it cannot be reused.
    if (!/^\s*pragma/i.test(sql)) cache.set(sql, prepared);
    return prepared;
  }

  #noticingOutages(run: Prepared['run']): Prepared['run'] {
    return (parameters) => {
      try {
        return run(parameters);
      } catch (cause) {
        const { code = '', message } = cause as NodeJS.ErrnoException;
        if (!/^SQLITE_(FULL|IOERR|READONLY|CANTOPEN)/.test(code)) throw cause;
        this.lastFull = performance.now();
        throw new DatabaseUnavailableError(`The SQLite database cannot be written: ${message}`, { cause });
      }
    };
  }

  /** Drops the statements, whose column types may be out of date. */
  forget(): void {
    this.#forArrays.clear();
    this.#forObjects.clear();
  }
}
