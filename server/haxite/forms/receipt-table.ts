import type { Kysely } from 'kysely';
import type { Database } from '../orm/index.js';

/** The latest sending of one form by one visitor. */
export interface StoredReceipt {
  id: string;
  /** Stands for what was sent. */
  digest: string;
  /** Sealed. It is null while the handler runs. */
  answer: string | null;
  expires: number;
}

/** Receipts are kept in the database whatever the session store, since they must outlast the sessions that they end. */
export class ReceiptTable {
  readonly #db: Kysely<{ haxite_receipts: StoredReceipt }>;
  readonly #isMysql: boolean;

  constructor(database: Database) {
    this.#db = database.kysely as never;
    this.#isMysql = database.dialect === 'mysql';
  }

  get(id: string): Promise<StoredReceipt | undefined> {
    return this.#db.selectFrom('haxite_receipts').selectAll().where('id', '=', id).executeTakeFirst();
  }

  /** Puts `next` in the place of `last`, and says whether that was still there. Of several rivals, one alone wins. */
  async swap(last: StoredReceipt | undefined, next: StoredReceipt): Promise<boolean> {
    if (last) {
      const { id, digest, expires } = last;
      const update = this.#db
        .updateTable('haxite_receipts')
        .set(next)
        .where((is) => is.and({ id, digest, expires }));
      return Boolean((await update.executeTakeFirst()).numUpdatedRows);
    }
    const insert = this.#db.insertInto('haxite_receipts').values(next);
    const unlessTaken = this.#isMysql
      ? insert.ignore()
      : insert.onConflict((conflict) => conflict.doNothing());
    return Boolean((await unlessTaken.executeTakeFirst()).numInsertedOrUpdatedRows);
  }

  async delete({ id, digest, expires }: StoredReceipt): Promise<void> {
    await this.#db
      .deleteFrom('haxite_receipts')
      .where((is) => is.and({ id, digest, expires }))
      .execute();
  }

  async sweep(): Promise<void> {
    await this.#db.deleteFrom('haxite_receipts').where('expires', '<=', Date.now()).execute();
  }
}
