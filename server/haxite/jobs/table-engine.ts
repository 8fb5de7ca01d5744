import { setTimeout as sleep } from 'node:timers/promises';
import type { Failure } from './attempts.js';
import { pollMs, type Engine, type EngineSettings } from './engine.js';
import { Loop } from './loop.js';
import { newOwner } from './owner.js';
import type { JobRow } from './table.js';

const mostInTest = 10_000;

/** Runs jobs straight from the table. A claim is a compare-and-set, and a heartbeat keeps its lease. */
export class TableEngine implements Engine {
  readonly #running = new Map<string, { owner: string; ended: Promise<unknown> }>();
  #claiming: Loop | undefined;
  #heartbeat: Loop | undefined;
  #closed = false;

  constructor(private readonly settings: EngineSettings) {}

  start(runsJobs: boolean): void {
    if (!runsJobs) return;
    const { app, leaseMs } = this.settings;
    this.#claiming = new Loop(app, 'look for jobs', pollMs(app), () => this.#fill());
    this.#heartbeat = new Loop(app, 'renew the leases of jobs', leaseMs / 10, () => this.#renew());
  }

  wake(): void {
    this.#claiming?.wake();
  }

  async #fill(): Promise<void> {
    const { table, concurrency } = this.settings;
    const atLimit: string[] = [];
    while (this.#claiming && this.#running.size < concurrency) {
      const rows = await table.due(Date.now(), concurrency - this.#running.size, atLimit);
      const startable = rows.filter(({ id }) => !this.#running.has(id));
      if (startable.length === 0) return;
      const before = atLimit.length;
      for (const row of startable) {
        if (atLimit.includes(row.name)) continue;
        const owner = await this.#claim(row, atLimit);
        if (owner) void this.#begin(row, owner);
      }
      // The loop lets requests in before it looks again.
      if (atLimit.length === before) return this.wake();
    }
  }

  /** Gives the claim's name if this process got the job. A job that is at its own limit is added to `atLimit`. */
  async #claim(row: JobRow, atLimit: string[]): Promise<string | undefined> {
    const { table, attempts, leaseMs } = this.settings;
    const limit = attempts.jobs.get(row.name)?.options.concurrency;
    const exceeds = async (more: number): Promise<boolean> =>
      limit !== undefined && (await table.count('running', row.name)) + more > limit;
    if (await exceeds(1)) return void atLimit.push(row.name);

    const [owner, started] = [newOwner(), Date.now()];
    const claim = {
      state: 'running',
      owner,
      started,
      due: started + leaseMs / 2,
      attempts: row.attempts + 1,
    } as const;
    if (!(await table.swap(row, claim))) return undefined;
    // Two processes may have counted at the same moment. Whichever counts last now sees both claims.
    if (!(await exceeds(0))) return owner;
    await table.swap(
      { ...row, ...claim },
      { state: 'waiting', owner: null, due: row.due, attempts: row.attempts },
    );
    return void atLimit.push(row.name);
  }

  #begin({ id, name, payload, attempts }: JobRow, owner: string): Promise<Failure | undefined> {
    const ended = this.settings.attempts
      .run({ id, name, payload, attempt: attempts + 1 })
      .then(async (failure) => {
        await this.#record(id, owner, failure);
        this.#running.delete(id);
        this.wake();
        return failure;
      });
    this.#running.set(id, { owner, ended });
    return ended;
  }

  /** Outlasts an outage, since a job that is left as running would run again. */
  async #record(id: string, owner: string, failure: Failure | undefined): Promise<void> {
    const { app, table } = this.settings;
    for (let tries = 0; !this.#closed; tries++) {
      try {
        return await app.database.detached(() => table.finish(id, owner, failure));
      } catch (err) {
        if (tries === 0)
          app.log.error({ err, jobId: id }, 'Could not record the end of a job. Trying again.');
        await sleep(1000);
      }
    }
  }

  async #renew(): Promise<void> {
    if (this.#running.size === 0) return;
    const { table, attempts, leaseMs } = this.settings;
    const claims = new Map([...this.#running].map(([id, { owner }]) => [id, owner]));
    const kept = await table.renew(claims, Date.now() + leaseMs / 2);
    for (const [id, owner] of claims)
      if (!kept.includes(id) && this.#running.get(id)?.owner === owner) attempts.lose(id);
  }

  /** Whether this process is running the job. */
  has(id: string): boolean {
    return this.#running.has(id);
  }

  /** Runs, one by one, the jobs that are due by `until` and those that they queue. Each gets one attempt. */
  async runDue(until: () => number): Promise<[name: string, Failure][]> {
    const tried = new Set<string>();
    const failures: [string, Failure][] = [];
    for (;;) {
      const rows = await this.settings.table.due(until(), failures.length + 1);
      const row = rows.find(({ id }) => !tried.has(id));
      if (!row) return failures;
      if (tried.add(row.id).size > mostInTest)
        throw new Error(
          `Stopped after ${mostInTest} jobs, since "${row.name}" seems to be queued again and again.`,
        );
      const owner = await this.#claim(row, []);
      const failure = owner && (await this.#begin(row, owner));
      if (failure) failures.push([row.name, failure]);
    }
  }

  async drain(): Promise<void> {
    const claiming = this.#claiming;
    this.#claiming = undefined;
    await claiming?.stop();
    await Promise.all([...this.#running.values()].map(({ ended }) => ended));
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#heartbeat?.stop();
  }
}
