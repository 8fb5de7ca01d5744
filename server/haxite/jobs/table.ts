import { randomBytes } from 'node:crypto';
import { sql, type Kysely, type Updateable } from 'kysely';
import type { Database } from '../orm/index.js';
import { workerLost, type Failure } from './attempts.js';
import { keepFailedMs, type JobState, type ListedJob, type Listing } from './listing.js';

export interface JobRow {
  id: string;
  name: string;
  payload: string;
  /** A running job whose lease has run out is `silent`, and its process has as long again to speak up. */
  state: JobState | 'silent';
  /** When it may start, when its lease runs out, or when it failed. */
  due: number;
  attempts: number;
  uniqueKey: string | null;
  /** Names one claim, so that a process which has lost the job cannot touch it. */
  owner: string | null;
  started: number | null;
  error: string | null;
}

export type NewJob = Pick<JobRow, 'name' | 'payload' | 'due' | 'uniqueKey'>;

const held = ['running', 'silent'] as const;
const statesOf = (state: JobState): readonly JobRow['state'][] => (state === 'running' ? held : [state]);

const processMark = randomBytes(8).toString('hex');
let made = 0;

/** One process's ids sort in the order of their making. BullMQ refuses an id that is a number or has a colon. */
const newId = (): string =>
  `${Date.now().toString(36)}-${(made++).toString(36).padStart(8, '0')}-${processMark}`;

/** The jobs in the site's database. Every write joins the current transaction. */
export class JobTable implements Listing {
  readonly #db: Kysely<{ haxite_jobs: JobRow }>;
  readonly #insert: (...values: unknown[]) => Promise<unknown>;
  readonly #firstDue: (now: number) => Promise<unknown[]>;

  constructor(database: Database) {
    const db = (this.#db = database.kysely as never as Kysely<{ haxite_jobs: JobRow }>);
    this.#insert = database.prepare((argument) => {
      const insert = db.insertInto('haxite_jobs').values({
        id: argument(0),
        name: argument(1),
        payload: argument(2),
        due: argument(3),
        uniqueKey: argument(4),
        state: 'waiting',
        attempts: 0,
      });
      return database.dialect === 'mysql'
        ? insert.onDuplicateKeyUpdate({ id: sql`id` })
        : insert.onConflict((conflict) => conflict.column('uniqueKey').doNothing());
    });
    this.#firstDue = database.prepare((argument) =>
      db
        .selectFrom('haxite_jobs')
        .select('id')
        .where('state', '=', 'waiting')
        .where('due', '<=', argument(0))
        .limit(sql.lit(1)),
    );
  }

  async insert({ name, payload, due, uniqueKey }: NewJob): Promise<void> {
    await this.#insert(newId(), name, payload, due, uniqueKey);
  }

  /** None of the rows may have a unique key. */
  async insertAll(rows: readonly NewJob[]): Promise<void> {
    const values = rows.map((row) => ({ ...row, id: newId(), state: 'waiting', attempts: 0 }) as const);
    await this.#db.insertInto('haxite_jobs').values(values).execute();
  }

  async due(now: number, limit: number, except: readonly string[] = []): Promise<JobRow[]> {
    // An idle site asks many times a second, and this costs far less than building the query below.
    if ((await this.#firstDue(now)).length === 0) return [];
    return this.#db
      .selectFrom('haxite_jobs')
      .selectAll()
      .where('state', '=', 'waiting')
      .where('due', '<=', now)
      .$if(except.length > 0, (query) => query.where('name', 'not in', except))
      .orderBy('due')
      .orderBy('id')
      .limit(limit)
      .execute();
  }

  /** Changes a row only if it is still as it was read. */
  async swap(row: JobRow, changes: Updateable<JobRow>): Promise<boolean> {
    const { id, state, due, attempts } = row;
    const update = this.#db
      .updateTable('haxite_jobs')
      .set(changes)
      .where((is) => is.and({ id, state, due, attempts }));
    return Boolean((await update.executeTakeFirst()).numUpdatedRows);
  }

  /** Gives the ids of the jobs that these claims still hold. */
  async renew(claims: ReadonlyMap<string, string>, until: number): Promise<string[]> {
    const [ids, owners] = [[...claims.keys()], [...claims.values()]];
    await this.#db
      .updateTable('haxite_jobs')
      .set({ state: 'running', due: until })
      .where('id', 'in', ids)
      .where('owner', 'in', owners)
      .execute();
    const rows = await this.#db
      .selectFrom('haxite_jobs')
      .select('id')
      .where('id', 'in', ids)
      .where('owner', 'in', owners)
      .execute();
    return rows.map(({ id }) => id);
  }

  async finish(id: string, owner: string, failure: Failure | undefined): Promise<void> {
    if (!failure) {
      await this.#db.deleteFrom('haxite_jobs').where('id', '=', id).where('owner', '=', owner).execute();
      return;
    }
    const { error, retryInMs } = failure;
    const next: Updateable<JobRow> =
      retryInMs === undefined
        ? { state: 'failed', due: Date.now(), uniqueKey: null }
        : { state: 'waiting', due: Date.now() + retryInMs };
    await this.#db
      .updateTable('haxite_jobs')
      .set({ ...next, error, owner: null })
      .where('id', '=', id)
      .where('owner', '=', owner)
      .execute();
  }

  /**
   * Takes back the jobs of processes that are gone. It goes in two steps, each of half a lease, since after an outage
   * or a long lock every lease has run out, and those who live must get their turn to renew.
   */
  async recover(halfLeaseMs: number, isAlive: (row: JobRow) => boolean): Promise<void> {
    const overdue = await this.#db
      .selectFrom('haxite_jobs')
      .selectAll()
      .where('state', 'in', held)
      .where('due', '<=', Date.now())
      .execute();
    for (const row of overdue.filter((each) => !isAlive(each))) {
      if (row.state === 'running') await this.swap(row, { state: 'silent', due: Date.now() + halfLeaseMs });
      else await this.swap(row, { state: 'waiting', owner: null, error: workerLost });
    }
  }

  async remove(ids: readonly string[]): Promise<void> {
    await this.#db.deleteFrom('haxite_jobs').where('id', 'in', ids).execute();
  }

  async prune(): Promise<void> {
    await this.#db
      .deleteFrom('haxite_jobs')
      .where('state', '=', 'failed')
      .where('due', '<', Date.now() - keepFailedMs)
      .execute();
  }

  async count(state: JobState, name?: string): Promise<number> {
    const { count } = await this.#db
      .selectFrom('haxite_jobs')
      .select((query) => query.fn.countAll().as('count'))
      .where('state', 'in', statesOf(state))
      .$if(name !== undefined, (query) => query.where('name', '=', name ?? ''))
      .executeTakeFirstOrThrow();
    return Number(count);
  }

  list(state: JobState, limit: number): Promise<ListedJob[]> {
    const time = state === 'running' ? 'started' : 'due';
    const direction = state === 'failed' ? 'desc' : 'asc';
    return this.#db
      .selectFrom('haxite_jobs')
      .select(['id', 'name', 'payload', 'attempts', 'error', sql.ref<number>(time).as('time')])
      .where('state', 'in', statesOf(state))
      .orderBy(time, direction)
      .orderBy('id', direction)
      .limit(limit)
      .execute();
  }

  async retry(id: string): Promise<boolean> {
    const row = await this.#db.selectFrom('haxite_jobs').selectAll().where('id', '=', id).executeTakeFirst();
    if (row?.state !== 'failed' && row?.state !== 'waiting') return false;
    const attempts = row.state === 'failed' ? 0 : row.attempts;
    return this.swap(row, { state: 'waiting', due: Date.now(), attempts });
  }

  async retryFailed(): Promise<void> {
    await this.#db
      .updateTable('haxite_jobs')
      .set({ state: 'waiting', due: Date.now(), attempts: 0 })
      .where('state', '=', 'failed')
      .execute();
  }

  async discard(id: string): Promise<boolean> {
    const deletion = this.#db.deleteFrom('haxite_jobs').where('id', '=', id).where('state', 'not in', held);
    return Boolean((await deletion.executeTakeFirst()).numDeletedRows);
  }
}
