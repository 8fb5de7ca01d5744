import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { App } from '../dispatch/index.js';
import { currentTransaction } from '../orm/database/scope.js';
import { afterCommit } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { currentLanguage } from '../texts/index.js';
import { Attempts } from './attempts.js';
import { BullEngine } from './bull-engine.js';
import type { Engine, EngineSettings } from './engine.js';
import { enqueuers, type DefinedJob, type Enqueuer, type QueueOptions } from './job.js';
import type { Listing } from './listing.js';
import { Loop } from './loop.js';
import { mayBeAlive } from './owner.js';
import { validate, writePayload } from './payload.js';
import { Schedules } from './schedules.js';
import { SharedInsert } from './shared-insert.js';
import { TableEngine } from './table-engine.js';
import { JobTable, type JobRow } from './table.js';

export interface Settings {
  url: string | undefined;
  concurrency: number;
  inSite: boolean;
  leaseMs: number;
  /** How long a stopping process lets its jobs run on. */
  drainMs: number;
}

const longestPayload = 1_000_000;
/** How long a stopping process then waits for the jobs that it has interrupted. */
const interruptMs = 3000;

export function notLoaded(name: string): string {
  return (
    `No worker would load the job "${name}". ` +
    'Export it from a file in server/site/jobs/, or list it in the "jobs" of a part that is on.'
  );
}

async function endsWithin(work: Promise<unknown>, ms: number): Promise<boolean> {
  const ended = new AbortController();
  try {
    return await Promise.race([work.then(() => true), sleep(ms, false, { signal: ended.signal })]);
  } finally {
    ended.abort();
  }
}

/** The jobs of one app. */
export class RunningJobs implements Enqueuer {
  readonly #loops: Loop[] = [];
  readonly #shared: SharedInsert;
  #draining: Promise<boolean> | undefined;

  private constructor(
    private readonly settings: Settings & EngineSettings,
    private readonly engine: Engine,
    readonly schedules: Schedules,
  ) {
    this.#shared = new SharedInsert(settings.app.database, settings.table);
  }

  static async open(app: App, jobs: readonly DefinedJob[], given: Settings): Promise<RunningJobs> {
    const attempts = new Attempts(app, new Map(jobs.map((job) => [job.name, job])), given.leaseMs / 3);
    const settings = { ...given, app, attempts, table: new JobTable(app.database) };
    const schedules = await Schedules.of(app, jobs);
    const engine = given.url ? await BullEngine.open(settings, given.url) : new TableEngine(settings);
    const running = new RunningJobs(settings, engine, schedules);
    enqueuers.set(app, running);
    return running;
  }

  /** `user` names what needs the jobs, for the message that says they are off. */
  static of(app: App, user: string): RunningJobs {
    return enqueuers.get(user, app) as RunningJobs;
  }

  get jobs(): ReadonlyMap<string, DefinedJob> {
    return this.settings.attempts.jobs;
  }

  /** With BullMQ the table still has the jobs on their way to it, and those that failed before JOBS_URL was set. */
  get listings(): { table: Listing; redis?: Listing } {
    const { engine, settings } = this;
    return { table: settings.table, redis: engine instanceof BullEngine ? engine.queues : undefined };
  }

  async add(job: DefinedJob, args: unknown, { at = new Date(), unique }: QueueOptions): Promise<void> {
    const { name } = job;
    const refusal = (reason: string): Error => new TypeError(`The job "${name}" was not queued. ${reason}`);
    if (this.jobs.get(name) !== job) throw new SiteError(notLoaded(name));
    if (!(at instanceof Date) || Number.isNaN(at.getTime())) throw refusal('"at" is not a valid Date.');
    const key =
      unique === undefined ? undefined : hash('sha256', JSON.stringify([name, String(unique)]), 'hex');
    // What was given is stored, and not what the schema makes of it, since the schema reads it again for each attempt.
    const payload = writePayload({ args, lang: currentLanguage(), unique: key }, name);
    if (payload.length > longestPayload)
      throw refusal('Its arguments take over 1 MB. Store them, and give an id.');
    const verdict = await validate(job.schema, args);
    if (typeof verdict === 'string') throw refusal(verdict);
    const { app, table, url } = this.settings;
    // BullMQ keeps the key itself. A row that it has taken may linger, and must not keep the next job out.
    const row = { name, payload, due: at.getTime(), uniqueKey: url ? null : (key ?? null) };
    await (url && !currentTransaction(app.database) ? this.#shared.add(row) : table.insert(row));
    await afterCommit(this.wake);
  }

  readonly wake = (): void => this.engine.wake();

  serve(): void {
    if (this.settings.inSite) this.work();
    else this.engine.start(false);
  }

  /** Runs jobs and schedules in this process, until it stops. */
  work(): void {
    const { app, table, leaseMs } = this.settings;
    this.engine.start(true);
    this.#loops.push(
      new Loop(app, 'queue the scheduled jobs', 1000, () => this.schedules.queueDue(Date.now())),
      new Loop(app, 'look for abandoned jobs', leaseMs / 10, () => table.recover(leaseMs / 2, this.#isAlive)),
      new Loop(app, 'prune the jobs', 3_600_000, () =>
        table.prune().then(() => this.listings.redis?.prune()),
      ),
    );
  }

  /** A job that computes without a pause sends no heartbeat, so a living process is trusted until the timeout. */
  readonly #isAlive = ({ id, name, owner, started }: JobRow): boolean => {
    if (this.engine instanceof TableEngine && this.engine.has(id)) return true;
    return mayBeAlive(owner) && Date.now() < (started ?? 0) + (this.jobs.get(name)?.timeoutMs ?? 0);
  };

  /** For tests: runs what is due by `at`, and then throws if any job failed. */
  async runDue(at: Date | undefined): Promise<void> {
    const { engine } = this;
    if (!(engine instanceof TableEngine)) throw new SiteError('runJobs() does not work with JOBS_URL.');
    const until = (): number => Math.max(Date.now(), at?.getTime() ?? 0);
    await this.schedules.queueDue(until());
    const failures = await engine.runDue(until);
    if (failures.length > 0)
      throw new Error(failures.map(([name, { error }]) => `The job "${name}" failed. ${error}`).join('\n'));
  }

  /** Starts no further job, and tells whether all that ran have ended. */
  drain(): Promise<boolean> {
    return (this.#draining ??= this.#drain());
  }

  async #drain(): Promise<boolean> {
    const { app, attempts, drainMs } = this.settings;
    const ended = Promise.all([this.engine.drain(), ...this.#loops.map((loop) => loop.stop())]);
    if (await endsWithin(ended, drainMs)) return true;
    attempts.interruptAll();
    if (await endsWithin(ended, Math.min(interruptMs, drainMs))) return true;
    app.log.error('Stopping with jobs still running. They run again once their leases have run out.');
    return false;
  }

  async stop(): Promise<void> {
    await this.drain();
    await this.engine.close();
  }
}
