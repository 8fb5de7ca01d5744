import { randomUUID } from 'node:crypto';
import type { Kysely, Updateable } from 'kysely';
import type { Database } from '../orm/index.js';
import type { Message } from './message.js';

export interface MailRow {
  id: string;
  template: string;
  /** The addresses that it has yet to reach, one on each line. */
  recipients: string;
  /** A job sees to a `queued` mail. A `kept` one waits for SMTP_URL. */
  state: 'queued' | 'kept';
  error: string | null;
  created: number;
  message: string;
}

export type MailSummary = Omit<MailRow, 'message'>;

const dayMs = 86_400_000;
/** A kept mail that is older than this would only surprise its reader. */
export const keptDays = 3;
/** A mail that could not be sent outlasts its failed job, which an admin may yet retry. */
const queuedDays = 35;

let latest = 0;

/** The mail that has not gone out. A mail is removed once it has, so its links are stored no longer than they must be. */
export class Outbox {
  readonly #db: Kysely<{ haxite_mails: MailRow }>;

  constructor(database: Database) {
    this.#db = database.kysely as never;
  }

  async add(template: string, message: Message): Promise<string> {
    const id = randomUUID();
    const addresses = new Set([...message.to, ...message.cc, ...message.bcc].map(({ address }) => address));
    // Mails of one millisecond keep their order.
    const created = (latest = Math.max(Date.now(), latest + 1));
    const recipients = [...addresses].join('\n');
    const row = {
      id,
      template,
      recipients,
      state: 'queued',
      created,
      message: JSON.stringify(message),
    } as const;
    await this.#db.insertInto('haxite_mails').values(row).execute();
    return id;
  }

  async get(id: string): Promise<(MailSummary & { message: Message }) | undefined> {
    const row = await this.#db.selectFrom('haxite_mails').selectAll().where('id', '=', id).executeTakeFirst();
    return row && { ...row, message: JSON.parse(row.message) as Message };
  }

  /** The latest come first. */
  list(limit: number, offset = 0): Promise<MailSummary[]> {
    return this.#db
      .selectFrom('haxite_mails')
      .select(['id', 'template', 'recipients', 'state', 'error', 'created'])
      .orderBy('created', 'desc')
      .orderBy('id')
      .limit(limit)
      .offset(offset)
      .execute();
  }

  async count(): Promise<number> {
    const query = this.#db.selectFrom('haxite_mails').select(({ fn }) => fn.countAll().as('count'));
    return Number((await query.executeTakeFirstOrThrow()).count);
  }

  /** The ids of the kept mails that are young enough to be sent, oldest first. */
  async kept(): Promise<string[]> {
    const rows = await this.#db
      .selectFrom('haxite_mails')
      .select('id')
      .where('state', '=', 'kept')
      .where('created', '>=', Date.now() - keptDays * dayMs)
      .orderBy('created')
      .execute();
    return rows.map(({ id }) => id);
  }

  /** Tells whether the mail was in that state. */
  async change(id: string, state: MailRow['state'], changes: Updateable<MailRow>): Promise<boolean> {
    const update = this.#db
      .updateTable('haxite_mails')
      .set(changes)
      .where((is) => is.and({ id, state }));
    return Boolean((await update.executeTakeFirst()).numUpdatedRows);
  }

  async remove(id: string): Promise<boolean> {
    const deletion = this.#db.deleteFrom('haxite_mails').where('id', '=', id);
    return Boolean((await deletion.executeTakeFirst()).numDeletedRows);
  }

  /** Gives the number of mails that it has dropped. */
  async prune(): Promise<number> {
    const { numDeletedRows } = await this.#db
      .deleteFrom('haxite_mails')
      .where('created', '<', Date.now() - keptDays * dayMs)
      .where((is) => is('state', '=', 'kept').or('created', '<', Date.now() - queuedDays * dayMs))
      .executeTakeFirstOrThrow();
    return Number(numDeletedRows);
  }
}
