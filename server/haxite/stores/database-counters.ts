import { sql, type Kysely } from 'kysely';
import type { Database } from '../orm/index.js';
import type { Counter, Counters } from '../sessions/index.js';

interface Tables {
  haxite_counters: Counter & { name: string };
}

/** Counters in the site's own database. */
export class DatabaseCounters implements Counters {
  readonly #database: Database;
  readonly #db: Kysely<Tables>;
  /** What a rollback has taken back, until it is added again. Requests that come in between still count it. */
  readonly #undone = new Map<string, number>();

  constructor(database: Database) {
    this.#database = database;
    this.#db = database.kysely as unknown as Kysely<Tables>;
  }

  async add(key: string, amount: number, lifeMs: number): Promise<Counter> {
    const now = Date.now();
    const live = sql`haxite_counters.expires > ${now}`;
    const next = {
      count: sql<number>`case when ${live} then haxite_counters.count else 0 end + ${amount}`,
      expires: sql<number>`case when ${live} then haxite_counters.expires else ${now + lifeMs} end`,
    };
    const insert = this.#db
      .insertInto('haxite_counters')
      .values({ name: key, count: amount, expires: now + lifeMs });
    const upsert =
      this.#database.dialect === 'mysql'
        ? insert.onDuplicateKeyUpdate(next)
        : insert.onConflict((conflict) => conflict.column('name').doUpdateSet(next));
    const row = await this.#database.transaction(async () => {
      await upsert.execute();
      return this.#db
        .selectFrom('haxite_counters')
        .select(['count', 'expires'])
        .where('name', '=', key)
        .executeTakeFirstOrThrow();
    });
    // A failed sign-in counts even inside a transaction that fails. Writing around it would deadlock on SQLite.
    this.#database.redoAfterRollback(
      () => this.add(key, amount, lifeMs).finally(() => this.#noteUndone(key, -amount)),
      () => this.#noteUndone(key, amount),
    );
    return { count: row.count + (this.#undone.get(key) ?? 0), expires: row.expires };
  }

  #noteUndone(key: string, amount: number): void {
    const total = (this.#undone.get(key) ?? 0) + amount;
    if (total === 0) this.#undone.delete(key);
    else this.#undone.set(key, total);
  }

  async get(keys: string[]): Promise<number[]> {
    const rows = await this.#db
      .selectFrom('haxite_counters')
      .select(['name', 'count'])
      .where('name', 'in', keys)
      .where('expires', '>', Date.now())
      .execute();
    return keys.map(
      (key) => (rows.find(({ name }) => name === key)?.count ?? 0) + (this.#undone.get(key) ?? 0),
    );
  }

  async reset(key: string): Promise<void> {
    await this.#db.deleteFrom('haxite_counters').where('name', '=', key).execute();
    this.#database.redoAfterRollback(() => this.reset(key));
  }

  async sweep(): Promise<void> {
    await this.#db.deleteFrom('haxite_counters').where('expires', '<=', Date.now()).execute();
  }
}
