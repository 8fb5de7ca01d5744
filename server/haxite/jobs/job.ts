import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { App, Args, Schema } from '../dispatch/index.js';
import { PerApp } from '../parts/per-app.js';

/** What a job's function gets beside its arguments. */
export interface JobRun {
  readonly app: App;
  /** The same in every attempt, so it can serve another service as an idempotency key. */
  readonly id: string;
  /** 1 for the first. */
  readonly attempt: number;
  /** The language in which the job was queued. */
  readonly lang: string;
  readonly t: Haxite.Texts;
  /** Aborted when the attempt must end: its time is up, or the process is stopping. */
  readonly signal: AbortSignal;
  /** Ends the job as failed, with no further attempt. */
  readonly giveUp: (reason: string) => never;
}

export interface JobOptions {
  /** How often it is started before it counts as failed; 10 unless set. */
  attempts?: number;
  /** The wait after the first failure, which doubles with each further one up to an hour; 5 unless set. */
  backoffSeconds?: number;
  /** How long one attempt may take; 300 unless set. */
  timeoutSeconds?: number;
  /** How many of this job may run together, in all processes. */
  concurrency?: number;
  /** Queues the job, with no arguments, at the times of this line, such as `30 2 * * *`. */
  cron?: string;
  /** The zone in which `cron` is read, such as `Europe/Paris`. Unless set, it is the site's zone, or else UTC. */
  timeZone?: string;
}

export interface QueueOptions {
  /** It does not start before this time. */
  at?: Date | undefined;
  /** While this job waits or runs under the same key, it is not queued again. */
  unique?: string | undefined;
}

/** Work that runs outside any request, at least once. */
export interface Job<Input = never> {
  readonly name: string;
  /** Stores the job in the current transaction, if there is one. It starts once that has committed. */
  readonly queue: (args: Input, options?: QueueOptions) => Promise<void>;
}

export interface Enqueuer {
  add(job: DefinedJob, args: unknown, options: QueueOptions): Promise<void>;
}

export const enqueuers = new PerApp<Enqueuer>('jobs');

/** A job, with what only the framework uses. */
export class DefinedJob implements Job<unknown> {
  constructor(
    readonly name: string,
    readonly schema: Schema,
    readonly run: (args: never, run: JobRun) => unknown,
    readonly options: JobOptions,
  ) {}

  get attempts(): number {
    return this.options.attempts ?? 10;
  }

  get timeoutMs(): number {
    return (this.options.timeoutSeconds ?? 300) * 1000;
  }

  /** Up to a tenth is added, so that jobs which failed together do not all come back together. */
  waitAfter(attempt: number): number {
    const first = this.options.backoffSeconds ?? 5;
    const seconds = Math.min(first * 2 ** Math.min(attempt - 1, 40), Math.max(first, 3600));
    return Math.round(seconds * (1000 + Math.random() * 100));
  }

  readonly queue = async (args: unknown, options: QueueOptions = {}): Promise<void> =>
    enqueuers.get(`The job "${this.name}"`).add(this, args, options);
}

/**
 * Describes a job. Export it from a file in `server/site/jobs/`, or list it in a part's `jobs`.
 *
 * @example
 * export const remind = job('remind', z.object({ orderId: z.int() }), async ({ orderId }) => { … });
 * await remind.queue({ orderId: order.id }, { at: order.eve });
 */
export function job<S extends Schema>(
  name: string,
  schema: S,
  run: (args: Args<S>, run: JobRun) => unknown,
  options: JobOptions = {},
): Job<StandardSchemaV1.InferInput<S>> {
  return new DefinedJob(name, schema, run, options);
}

export const isJob = (value: unknown): value is DefinedJob => value instanceof DefinedJob;
