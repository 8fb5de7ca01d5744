import type { Cron } from 'croner';
import { sql, type Kysely } from 'kysely';
import type { App } from '../dispatch/index.js';
import type { Database } from '../orm/index.js';
import type { DefinedJob } from './job.js';

/** Throws on a line or a zone that cannot be read. The result only tells times, and runs nothing. */
export async function cronOf(cron: string, timeZone = 'UTC'): Promise<Cron> {
  const { Cron } = await import('croner');
  // croner would take a text with a colon for one date.
  if (cron.includes(':')) throw new TypeError('It has a colon.');
  return new Cron(cron, { timezone: timeZone, mode: '5-or-6-parts' });
}

interface Tables {
  /** The times up to `handled` have had their run. */
  haxite_schedules: { name: string; handled: number };
}

interface Schedule {
  job: DefinedJob;
  cron: Cron;
  /** Nothing is due before this, so the table need not be asked. */
  next: number;
}

/** Queues each scheduled job when its time has come. Of several processes, the one that moves `handled` on does it. */
export class Schedules {
  readonly #db: Kysely<Tables>;
  readonly #began = Date.now();

  private constructor(
    private readonly database: Database,
    private readonly schedules: readonly Schedule[],
  ) {
    this.#db = database.kysely as never;
  }

  static async of(app: App, jobs: Iterable<DefinedJob>): Promise<Schedules> {
    const scheduled = [...jobs].filter(({ options }) => options.cron !== undefined);
    const read = scheduled.map(async (job) => {
      const { cron = '', timeZone = app.timeZoneOf() } = job.options;
      return { job, cron: await cronOf(cron, timeZone), next: 0 };
    });
    return new Schedules(app.database, await Promise.all(read));
  }

  /** All the times that passed while the site was down get one run together. */
  async queueDue(now: number): Promise<void> {
    for (const schedule of this.schedules) {
      if (now < schedule.next) continue;
      const { job, cron } = schedule;
      const handled = await this.#handled(job.name);
      schedule.next = cron.nextRun(new Date(handled))?.getTime() ?? Infinity;
      if (now < schedule.next) continue;
      await this.database.transaction(async () => {
        const { numUpdatedRows } = await this.#db
          .updateTable('haxite_schedules')
          .set({ handled: now })
          .where((is) => is.and({ name: job.name, handled }))
          .executeTakeFirst();
        // The key keeps a slow run from being overtaken by the next.
        if (numUpdatedRows) await job.queue({}, { unique: 'haxite.schedule' });
      });
    }
  }

  async #handled(name: string): Promise<number> {
    const read = this.#db.selectFrom('haxite_schedules').select('handled').where('name', '=', name);
    const row = await read.executeTakeFirst();
    if (row) return row.handled;
    const insert = this.#db.insertInto('haxite_schedules').values({ name, handled: this.#began });
    await (
      this.database.dialect === 'mysql'
        ? insert.onDuplicateKeyUpdate({ name: sql`name` })
        : insert.onConflict((conflict) => conflict.doNothing())
    ).execute();
    return (await read.executeTakeFirstOrThrow()).handled;
  }

  upcoming(): { name: string; cron: string; timeZone: string; next: Date | null }[] {
    return this.schedules.map(({ job: { name, options }, cron }) => ({
      name,
      cron: options.cron ?? '',
      timeZone: cron.options.timezone ?? '',
      next: cron.nextRun(),
    }));
  }
}
