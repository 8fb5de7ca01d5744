import { setTimeout as sleep } from 'node:timers/promises';
import type { Job as BullJob, JobsOptions, Worker } from 'bullmq';
import type { Redis } from 'ioredis';
import { SiteError } from '../problems/problem.js';
import { connectRedis } from '../stores/redis-client.js';
import { BullQueues, keepFinishedMs, prefix, queueOfJob, sharedQueue, type Bull } from './bull-queues.js';
import { pollMs, type Engine, type EngineSettings } from './engine.js';
import { Loop } from './loop.js';
import { readPayload } from './payload.js';
import type { JobRow } from './table.js';

/** Redis must take a batch within its command timeout. */
const batch = { rows: 500, characters: 2_000_000 };
const gatherMs = 25;
const unlimited = 2 ** 31 - 1;

/** `Attempts` decides on retries, so that both engines count alike, and a killed attempt counts too. */
const usualOptions: JobsOptions = {
  attempts: unlimited,
  backoff: { type: 'haxite' },
  stackTraceLimit: 0,
};

class Retry extends Error {
  constructor(
    message: string,
    readonly inMs: number,
  ) {
    super(message);
  }
}

async function importBull(): Promise<Bull> {
  try {
    return await import('bullmq');
  } catch (cause) {
    if (!/Cannot find (package|module) 'bullmq'/.test(String(cause))) throw cause;
    throw new SiteError('JOBS_URL needs the package "bullmq". Run "npm install bullmq@6".', { cause });
  }
}

/** Hands each row of the table to BullMQ, whose workers then run it. */
export class BullEngine implements Engine {
  readonly queues: BullQueues;
  readonly #workers = new Map<string, Worker<string>>();
  readonly #running = new Set<Promise<unknown>>();
  /** The limit of each job that has one, by its queue. */
  readonly #limits = new Map<string, number>();
  #workersRedis: Redis | undefined;
  #relay: Loop | undefined;
  #lookout: Loop | undefined;

  private constructor(
    private readonly settings: EngineSettings,
    private readonly bull: Bull,
    private readonly redis: Redis,
  ) {
    this.queues = new BullQueues(bull, redis);
    for (const { name, options } of settings.attempts.jobs.values())
      if (options.concurrency) this.#limits.set(queueOfJob(name), options.concurrency);
  }

  static async open(settings: EngineSettings, url: string): Promise<BullEngine> {
    const bull = await importBull();
    const redis = await connectRedis(url, (message) => settings.app.log.warn(message), 'JOBS_URL');
    return new BullEngine(settings, bull, redis);
  }

  start(runsJobs: boolean): void {
    const { app, leaseMs } = this.settings;
    this.#relay = new Loop(app, 'hand jobs to Redis (JOBS_URL)', pollMs(app), () => this.#handOver());
    if (runsJobs)
      this.#lookout = new Loop(app, 'start BullMQ’s workers', leaseMs / 6, () => this.#addWorkers());
    this.redis.on('ready', () => this.#lookout?.wake());
  }

  wake(): void {
    this.#relay?.wake();
  }

  /** A row is removed only once Redis has it. If this is cut short, BullMQ knows the job by its id the next time. */
  async #handOver(): Promise<void> {
    if (this.redis.status !== 'ready') return;
    const { table } = this.settings;
    const waiting = await table.due(Number.MAX_SAFE_INTEGER, batch.rows);
    let size = 0;
    const rows = waiting.filter(({ payload }) => (size += payload.length) <= batch.characters);
    if (rows.length === 0) return;
    const queueOf = ({ name }: JobRow): string =>
      this.#limits.has(queueOfJob(name)) ? queueOfJob(name) : sharedQueue;
    for (const queue of new Set(rows.map(queueOf))) {
      if (queue !== sharedQueue) await this.queues.setLimit(queue, this.#limits.get(queue));
      const jobs = rows
        .filter((row) => queueOf(row) === queue)
        .map(({ id, name, payload, due }) => {
          const [{ unique }, delay] = [readPayload(payload), Math.max(0, due - Date.now())];
          const opts = {
            ...usualOptions,
            jobId: id,
            ...(delay > 0 && { delay }),
            ...(unique && { deduplication: { id: unique } }),
          };
          return { name, data: payload, opts };
        });
      await this.queues.get(queue).addBulk(jobs);
    }
    await table.remove(rows.map(({ id }) => id));
    if (rows.length === batch.rows || rows.length < waiting.length) return this.wake();
    // A busy site's next rows gather meanwhile, and share one read and one commit.
    await sleep(gatherMs);
  }

  /** It runs again and again, since another version of the site may make a queue that this one does not know. */
  async #addWorkers(): Promise<void> {
    if (this.redis.status !== 'ready') return;
    for (const name of new Set([...(await this.queues.names()), ...this.#limits.keys()])) {
      if (this.#workers.has(name)) continue;
      if (name !== sharedQueue) await this.queues.setLimit(name, this.#limits.get(name));
      this.#workers.set(name, this.#workerFor(name));
    }
  }

  #workerFor(queue: string): Worker<string> {
    const { app, attempts, concurrency, leaseMs } = this.settings;
    // A worker waits for Redis to come back, where a request must not.
    this.#workersRedis ??= this.redis
      .duplicate({
        enableOfflineQueue: true,
        autoResendUnfulfilledCommands: true,
        maxRetriesPerRequest: null,
        commandTimeout: undefined,
        socketTimeout: undefined,
      })
      .on('error', () => {});
    return new this.bull.Worker<string>(queue, (job) => this.#run(job), {
      connection: this.#workersRedis,
      prefix,
      concurrency: Math.min(concurrency, this.#limits.get(queue) ?? concurrency),
      lockDuration: leaseMs,
      lockRenewTime: leaseMs / 5,
      stalledInterval: Math.ceil(leaseMs / 6),
      maxStalledCount: unlimited,
      runRetryDelay: 1000,
      removeOnComplete: { age: keepFinishedMs / 1000 },
      settings: {
        backoffStrategy: (_attempts, _type, error) => (error instanceof Retry ? error.inMs : 1000),
      },
    })
      .on('lockRenewalFailed', (ids) => ids.forEach((id) => attempts.lose(id)))
      .on('error', (err) => {
        // An outage is reported once, by the other connection.
        app.log[this.redis.status === 'ready' ? 'warn' : 'debug']({ err }, 'BullMQ reported an error.');
      });
  }

  async #run({ id = '', name, data, attemptsStarted }: BullJob<string>): Promise<void> {
    const running = this.settings.attempts.run({ id, name, payload: data, attempt: attemptsStarted });
    this.#running.add(running);
    const failure = await running;
    this.#running.delete(running);
    if (!failure) return;
    const { error, retryInMs } = failure;
    throw retryInMs === undefined ? new this.bull.UnrecoverableError(error) : new Retry(error, retryInMs);
  }

  async drain(): Promise<void> {
    await this.#lookout?.stop();
    const isUp = this.redis.status === 'ready';
    // With Redis down, a worker would wait for ever to record its jobs.
    const closing = [...this.#workers.values()].map((worker) => worker.close(!isUp).catch(() => {}));
    await Promise.all(isUp ? closing : this.#running);
  }

  async close(): Promise<void> {
    await this.#relay?.stop();
    this.#workersRedis?.disconnect();
    await this.queues.close();
    this.redis.disconnect();
  }
}
