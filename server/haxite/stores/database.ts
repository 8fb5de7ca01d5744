import type { Kysely } from 'kysely';
import { getEach, integer, model, string, text, type Database } from '../orm/index.js';
import type { Activity, Range, SessionStore, StoredSession, Sweep } from '../sessions/store.js';
import { visitsIn, withVisits } from './history-text.js';

interface Tables {
  haxite_sessions: StoredSession & { history: string };
}

const fields = {
  id: string(64),
  kind: string(8),
  userId: integer().nullable(),
  login: string(191),
  stamp: string(64),
  ip: string(45),
  created: integer(),
  lastSeen: integer(),
  version: integer(),
  data: text(),
};

/** A session without its history, which a request does not need. */
class SessionRow extends model('haxite_sessions', fields, { key: 'id', timestamps: false }) {}

const columns = Object.keys(fields) as (keyof typeof fields)[];
const batchSize = 500;

/** Sessions in the site's own database. */
export class DatabaseStore implements SessionStore {
  readonly #database: Database;
  readonly #db: Kysely<Tables>;

  constructor(database: Database) {
    this.#database = database;
    this.#db = database.kysely as unknown as Kysely<Tables>;
  }

  get(ids: readonly string[]): Promise<(StoredSession | undefined)[]> {
    return getEach(this.#database, SessionRow, ids) as Promise<(StoredSession | undefined)[]>;
  }

  async create(session: StoredSession, history: string[]): Promise<void> {
    await this.#db
      .insertInto('haxite_sessions')
      .values({ ...session, history: withVisits('', history) })
      .execute();
  }

  async swap(id: string, version: number, data: string): Promise<boolean> {
    const { numUpdatedRows } = await this.#db
      .updateTable('haxite_sessions')
      .set({ data, version: version + 1 })
      .where('id', '=', id)
      .where('version', '=', version)
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0;
  }

  async delete(ids: string[]): Promise<void> {
    await this.#db.deleteFrom('haxite_sessions').where('id', 'in', ids).execute();
    // An ended session stays ended.
    this.#database.redoAfterRollback(() => this.delete(ids));
  }

  async touch(batch: Activity[]): Promise<void> {
    const activities = new Map(batch.map((activity) => [activity.id, activity]));
    await this.#database.transaction(async () => {
      // Rows are locked in one order, so that two processes cannot wait on each other.
      const rows = await this.#db
        .selectFrom('haxite_sessions')
        .select(['id', 'kind', 'lastSeen', 'history'])
        .where('id', 'in', [...activities.keys()])
        .orderBy('id')
        .$if(this.#database.dialect !== 'sqlite', (query) => query.forUpdate())
        .execute();
      const update = this.#database.prepare((argument) =>
        this.#db
          .updateTable('haxite_sessions')
          .set({ ip: argument(1), kind: argument(2), lastSeen: argument(3), history: argument(4) })
          .where('id', '=', argument(0)),
      );
      for (const row of rows) {
        const { ip, lastSeen, returned, visits } = activities.get(row.id) as Activity;
        const kind = returned && row.kind === 'new' ? 'guest' : row.kind;
        const history = withVisits(row.history, visits);
        await update(row.id, ip, kind, Math.max(lastSeen, row.lastSeen), history);
      }
    });
  }

  async history(id: string): Promise<string[]> {
    const row = await this.#db
      .selectFrom('haxite_sessions')
      .select('history')
      .where('id', '=', id)
      .executeTakeFirst();
    return visitsIn(row?.history ?? '');
  }

  list({ by, descending, after, limit }: Range): Promise<StoredSession[]> {
    const column = by === 'date' ? 'lastSeen' : 'login';
    const [direction, past, from] = descending
      ? (['desc', '<', '<='] as const)
      : (['asc', '>', '>='] as const);
    let query = this.#db
      .selectFrom('haxite_sessions')
      .select(columns)
      .orderBy(column, direction)
      .orderBy('id', direction);
    if (after && this.#database.dialect === 'mysql') {
      // MariaDB does not use an index to compare rows.
      query = query
        .where(column, from, after[column])
        .where((is) => is.or([is(column, past, after[column]), is('id', past, after.id)]));
    } else if (after) {
      query = query.where((is) => is(is.refTuple(column, 'id'), past, is.tuple(after[column], after.id)));
    }
    return query.limit(limit).execute();
  }

  ofUser(userId: number): Promise<StoredSession[]> {
    return this.#db.selectFrom('haxite_sessions').select(columns).where('userId', '=', userId).execute();
  }

  async seenSince(time: number): Promise<{ sessions: number; users: number }> {
    const recent = this.#db.selectFrom('haxite_sessions').select('userId').where('lastSeen', '>=', time);
    const { sessions, users } = await this.#db
      .selectFrom(recent.as('recent'))
      .select(({ fn }) => [fn.countAll().as('sessions'), fn.count('userId').distinct().as('users')])
      .executeTakeFirstOrThrow();
    return { sessions: Number(sessions), users: Number(users) };
  }

  async sweep({ seenBefore, createdBefore, keep }: Sweep): Promise<void> {
    const ids = this.#db.selectFrom('haxite_sessions').select('id').limit(batchSize);
    const doomed = [
      ids.where('lastSeen', '<', seenBefore),
      ids.where('kind', 'in', ['new', 'guest', 'member']).where('created', '<', createdBefore),
      ids.where('kind', '=', 'new').orderBy('created', 'desc').offset(keep.new),
      ids.where('kind', '=', 'guest').orderBy('created', 'desc').offset(keep.guest),
    ];
    // In batches, so that no statement holds its locks for long.
    for (const query of doomed) {
      for (let rows = await query.execute(); rows.length > 0; rows = await query.execute()) {
        await this.delete(rows.map(({ id }) => id));
      }
    }
  }
}
