// Which database and transaction the running code belongs to.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Transaction } from './transaction.js';

export interface Scope {
  database: object;
  transaction?: Transaction | undefined;
  /** The scope around this one, which may hold a transaction on another database. */
  outer?: Scope | undefined;
}

/** The runs in progress that began while one database was open. They may have no scope, and still mean that one. */
class EarlyRuns {
  count = 0;
  // Two handlers cost each request less than `finally` would.
  readonly end = (value: unknown): unknown => {
    this.count--;
    return value;
  };
  readonly fail = (error: unknown): never => {
    this.count--;
    throw error;
  };
}

const storage = new AsyncLocalStorage<Scope>();
const open: object[] = [];
let transactions = 0;
let early = new EarlyRuns();
/** Runs for a while after a rollback, so that work which outlived it can still tell, and skips its `afterCommit`. */
let afterRollback: NodeJS.Timeout | undefined;
const afterRollbackMs = 30_000;

// While enabled, the storage slows every promise of the process on Node 20. So it is off until something needs it.
const isIdle = (): boolean => transactions === 0 && open.length <= 1 && !afterRollback;

function restIfIdle(): void {
  if (isIdle()) storage.disable();
}

export function opened(database: object): void {
  open.push(database);
}

export function closed(database: object): void {
  // A run that never ends must not speak for the next database.
  if (open[0] === database) early = new EarlyRuns();
  open.splice(open.indexOf(database), 1);
  restIfIdle();
}

export function currentDatabase(): object {
  const database =
    storage.getStore()?.database ?? (open.length === 1 || early.count > 0 ? open[0] : undefined);
  if (database) return database;
  throw new Error(
    open.length === 0
      ? 'No database is open. Models read and write once the site has started or openDatabase() has run.'
      : `${open.length} databases are open. Say which one the models use, with database.run(() => ...).`,
  );
}

/** The transaction in which the running code began, even if it has ended since. */
export function enclosingTransaction(database: object): Transaction | undefined {
  let scope = storage.getStore();
  while (scope && scope.database !== database) scope = scope.outer;
  return scope?.transaction;
}

export function currentTransaction(database: object): Transaction | undefined {
  if (transactions === 0) return undefined;
  let transaction = enclosingTransaction(database);
  // Work that outlives its transaction carries on outside it.
  while (transaction?.ended) transaction = transaction.parent;
  return transaction;
}

/** Runs `work` on `database`, in `transaction` or outside any. */
export function bind<T>(database: object, transaction: Transaction | undefined, work: () => T): T {
  if (open.length !== 1 || open[0] !== database) return inScope(database, transaction, work);
  const runs = early;
  runs.count++;
  let result: T | undefined;
  try {
    result = isIdle() ? work() : inScope(database, transaction, work);
    return result instanceof Promise ? (result.then(runs.end, runs.fail) as T) : result;
  } finally {
    if (!(result instanceof Promise)) runs.count--;
  }
}

function inScope<T>(database: object, transaction: Transaction | undefined, work: () => T): T {
  let outer = storage.getStore();
  while (outer && (outer.database === database || outer.transaction?.ended !== false)) outer = outer.outer;
  return storage.run({ database, transaction, outer }, () => started(work()));
}

/** A query runs when it is awaited, which would be after its scope was left. */
function started<T>(result: T): T {
  const lazy =
    !(result instanceof Promise) &&
    result instanceof Object &&
    'then' in result &&
    Symbol.asyncIterator in result;
  return lazy ? (Promise.resolve(result) as T) : result;
}

export async function runTransaction<T>(
  database: object,
  transaction: Transaction,
  work: () => T | PromiseLike<T>,
): Promise<T> {
  transactions++;
  try {
    return await transaction.complete(() => bind(database, transaction, async () => work()));
  } catch (error) {
    clearTimeout(afterRollback);
    afterRollback = setTimeout(() => {
      afterRollback = undefined;
      restIfIdle();
    }, afterRollbackMs).unref();
    throw error;
  } finally {
    transactions--;
    restIfIdle();
  }
}
