// The table of every file in storage. Only the models' own columns say which of them are in use.
import type { Kysely } from 'kysely';
import type { Database } from '../orm/index.js';

export interface FileRow {
  id: string;
  /** The `table.column` that it was stored for, or was last seen in. */
  field: string;
  /** The text by which a column names it. It is null until all its content is stored. */
  value: string | null;
  /** The digest of the secret with which a form that failed can send it again. */
  token: string;
  /** A digest of who it was kept for, after their form failed. */
  sender: string | null;
  created: number;
  /** Since when no row is known to hold it. */
  unused: number | null;
}

export class FileTable {
  readonly #db: Kysely<{ haxite_files: FileRow }>;

  constructor(database: Database) {
    this.#db = database.kysely as never;
  }

  get(id: string): Promise<FileRow | undefined> {
    return this.#db.selectFrom('haxite_files').selectAll().where('id', '=', id).executeTakeFirst();
  }

  after(id: string, limit: number): Promise<FileRow[]> {
    return this.#db
      .selectFrom('haxite_files')
      .selectAll()
      .where('id', '>', id)
      .orderBy('id')
      .limit(limit)
      .execute();
  }

  /** The newest come first. */
  keptFor(sender: string): Promise<FileRow[]> {
    return this.#db
      .selectFrom('haxite_files')
      .selectAll()
      .where('sender', '=', sender)
      .orderBy('created', 'desc')
      .execute();
  }

  async add(row: FileRow): Promise<void> {
    await this.#db.insertInto('haxite_files').values(row).execute();
  }

  async update(id: string, changes: Partial<FileRow>): Promise<void> {
    await this.#db.updateTable('haxite_files').set(changes).where('id', '=', id).execute();
  }

  async delete(id: string): Promise<void> {
    await this.#db.deleteFrom('haxite_files').where('id', '=', id).execute();
  }
}
