import type { DynamicQuery } from '../queries/types.js';
import type { AnyModel, RelationDefinition } from './definition.js';
import type { Row } from './state.js';

export type LinkChange = 'add' | 'remove' | 'set';

/** All that models need from a database. They reach it through here, so that browsers load none of it. */
export interface Engine {
  effectiveModel(model: AnyModel): AnyModel;
  get(model: AnyModel, key: unknown): Promise<Row | null>;
  query(model: AnyModel): DynamicQuery;
  /** Inserts or updates a valid record, and gives the names of the fields written. */
  write(record: Row): Promise<string[]>;
  delete(record: Row): Promise<void>;
  insertMany(model: AnyModel, records: Row[]): Promise<void>;
  load(record: Row, paths: readonly string[]): Promise<void>;
  linked(record: Row, relation: RelationDefinition): DynamicQuery;
  changeLinks(record: Row, relation: RelationDefinition, change: LinkChange, targets: Row[]): Promise<void>;
  transaction<Result>(work: () => Result | PromiseLike<Result>): Promise<Result>;
  afterCommit(work: () => unknown): Promise<void>;
  kysely(): unknown;
}

/** What a browser has in place of a database. The server runs the hooks and the validation. */
export interface Remote {
  get(model: AnyModel, key: unknown): Promise<Row | null>;
  save(record: Row): Promise<void>;
  delete(record: Row): Promise<void>;
}

let installed: Engine | undefined;
export let remote: Remote | undefined;

export function installRemote(given: Remote): void {
  remote = given;
}

export function installEngine(engine: Engine): void {
  installed = engine;
}

export function engine(): Engine {
  if (installed) return installed;
  throw new Error(
    remote
      ? 'In a browser, a model has get(), save(), update() and delete(). For a list or a query, call() a route.'
      : 'No database is open. Models read and write only on the server, once the site has started or openDatabase() has run.',
  );
}

/** Runs `work` all or nothing. Every model call inside joins it, and a nested one can fail alone. */
export function transaction<Result>(work: () => Result | PromiseLike<Result>): Promise<Result> {
  return engine().transaction(work);
}

/**
 * Runs `work` once the outermost transaction has committed, and never after a rollback. Outside a transaction it runs
 * at once. An error in `work` is logged rather than thrown, since the data is stored by then.
 *
 * @example await afterCommit(() => sendReceipt(order));
 */
export function afterCommit(work: () => unknown): Promise<void> {
  return engine().afterCommit(work);
}
