import type { Job as BullJob, JobType, Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { keepFailedMs, type JobState, type ListedJob, type Listing } from './listing.js';

export type Bull = typeof import('bullmq');

export const prefix = 'haxite-jobs';
/** A job with a limit of its own has a queue of its own, since BullMQ sets limits by queue. The rest share this one. */
export const sharedQueue = 'all';
export const queueOfJob = (name: string): string => `only-${name}`;

/** BullMQ drops a row that is handed over twice only while it still keeps the first. */
export const keepFinishedMs = 600_000;

/** The names of all queues, so that the jobs in one are still found after a deploy has removed its job or limit. */
const namesKey = `${prefix}:queues`;

const typesOf: Record<JobState, JobType[]> = {
  waiting: ['waiting', 'delayed'],
  running: ['active'],
  failed: ['failed'],
};

/** The site's queues in Redis. While Redis is down, each call fails at once. */
export class BullQueues implements Listing {
  readonly #open = new Map<string, Queue<string>>();

  constructor(
    private readonly bull: Bull,
    private readonly redis: Redis,
  ) {}

  get(name: string): Queue<string> {
    let queue = this.#open.get(name);
    if (queue) return queue;
    const options = { connection: this.redis, prefix, skipWaitingForReady: true, skipVersionCheck: true };
    // The connection reports its own errors.
    queue = new this.bull.Queue<string>(name, options).on('error', () => {});
    this.#open.set(name, queue);
    return queue;
  }

  async setLimit(name: string, limit: number | undefined): Promise<void> {
    await this.redis.sadd(namesKey, name);
    const queue = this.get(name);
    await (limit === undefined ? queue.removeGlobalConcurrency() : queue.setGlobalConcurrency(limit));
  }

  async names(): Promise<string[]> {
    return [sharedQueue, ...(await this.redis.smembers(namesKey))];
  }

  async #fromEach<T>(ask: (queue: Queue<string>) => Promise<T>): Promise<T[]> {
    return Promise.all((await this.names()).map((name) => ask(this.get(name))));
  }

  async #find(id: string): Promise<BullJob<string> | undefined> {
    // Another text could name one of BullMQ's own keys.
    if (!/^\w+-\w+-\w+$/.test(id)) return undefined;
    return (await this.#fromEach((queue) => queue.getJob(id))).find(Boolean);
  }

  async count(state: JobState): Promise<number> {
    const counts = await this.#fromEach((queue) => queue.getJobCountByTypes(...typesOf[state]));
    return counts.reduce((sum, count) => sum + count);
  }

  async list(state: JobState, limit: number): Promise<ListedJob[]> {
    const lists = await this.#fromEach((queue) =>
      queue.getJobs(typesOf[state], 0, limit - 1, state !== 'failed'),
    );
    // A job that has ended since it was listed comes back empty.
    return lists.flat().flatMap((job: BullJob<string> | undefined) => {
      if (!job?.id) return [];
      const { id, name, data, attemptsStarted, failedReason, timestamp, delay, processedOn, finishedOn } =
        job;
      const due = (processedOn ?? timestamp) + delay;
      const time = { waiting: due, running: processedOn, failed: finishedOn }[state] ?? timestamp;
      return { id, name, payload: data, attempts: attemptsStarted, time, error: failedReason || null };
    });
  }

  async retry(id: string): Promise<boolean> {
    const job = await this.#find(id);
    return job !== undefined && this.#retry(job);
  }

  async #retry(job: BullJob<string>): Promise<boolean> {
    const state = await job.getState();
    if (state !== 'failed' && state !== 'delayed') return state === 'waiting';
    try {
      await (state === 'delayed' ? job.promote() : job.retry('failed', { resetAttemptsStarted: true }));
      return true;
    } catch (error) {
      // A worker or another admin was quicker.
      if ((await job.getState()) !== state) return false;
      throw error;
    }
  }

  /** BullMQ's own `retryJobs` would not give the jobs their attempts back. */
  async retryFailed(): Promise<void> {
    await this.#fromEach(async (queue) => {
      for (let left = await queue.getFailedCount(); left > 0; left -= 100) {
        const oldest = await queue.getJobs('failed', 0, Math.min(left, 100) - 1, true);
        await Promise.all(oldest.filter(Boolean).map((job) => this.#retry(job)));
      }
    });
  }

  async discard(id: string): Promise<boolean> {
    const job = await this.#find(id);
    if (!job || (await job.isCompleted())) return false;
    return (await this.get(job.queueName).remove(id)) === 1;
  }

  async prune(): Promise<void> {
    if (this.redis.status !== 'ready') return;
    await this.#fromEach(async (queue) => {
      await queue.clean(keepFinishedMs, 0, 'completed');
      await queue.clean(keepFailedMs, 0, 'failed');
    });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#open.values()].map((queue) => queue.close()));
  }
}
