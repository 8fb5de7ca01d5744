// Runs one attempt of a job, and says what should follow. Both engines use it.
import { inspect } from 'node:util';
import type { App } from '../dispatch/index.js';
import type { DefinedJob, JobRun } from './job.js';
import { readPayload, validate, type Payload } from './payload.js';
import { shownError } from './secrets.js';

export interface Claim {
  id: string;
  name: string;
  payload: string;
  attempt: number;
}

export interface Failure {
  error: string;
  /** Absent when there is to be no further attempt. */
  retryInMs?: number | undefined;
}

/** No further attempt would help, or one would not be safe. */
class FinalError extends Error {}

export const workerLost = 'The process that ran the job ended, or lost touch, before the job did.';

/** Only the message and the stack: other properties may hold a row's values or a request's headers. */
function describe(error: unknown, depth = 0): string {
  if (!(error instanceof Error)) return inspect(error, { depth: 0 });
  if (error instanceof FinalError) return error.message;
  const cause =
    error.cause !== undefined && depth < 3 ? `\nCaused by ${describe(error.cause, depth + 1)}` : '';
  const { name, message, stack } = error;
  return (typeof stack === 'string' && stack.includes(message) ? stack : `${name}: ${message}`) + cause;
}

function giveUp(reason: string): never {
  throw new FinalError(reason);
}

export class Attempts {
  readonly #running = new Map<string, (reason: string) => void>();

  constructor(
    private readonly app: App,
    readonly jobs: ReadonlyMap<string, DefinedJob>,
    /** How long a job has to end, once its signal is aborted. */
    private readonly graceMs: number,
  ) {}

  /** Gives nothing if the job succeeded, and never rejects. */
  async run(claim: Claim): Promise<Failure | undefined> {
    const { id, name, attempt } = claim;
    const job = this.jobs.get(name);
    let payload: Payload | undefined;
    try {
      const { args, lang = this.app.texts.defaultLanguage } = (payload = readPayload(claim.payload));
      if (!job) giveUp(`The site has no job "${name}". Bring it back and retry this one, or discard it.`);
      if (attempt > job.attempts) giveUp(`${workerLost} It has no attempt left.`);
      await this.#watch(job, id, (controller) =>
        this.app.database.detached(() =>
          this.app.inLanguage(lang, () => this.#call(job, args, { id, attempt, lang }, controller)),
        ),
      );
      return undefined;
    } catch (caught) {
      const error = shownError(describe(caught), payload?.args, job?.schema);
      const isFinal = !job || caught instanceof FinalError || attempt >= job.attempts;
      const retryInMs = isFinal ? undefined : job.waitAfter(attempt);
      const next =
        retryInMs === undefined ? 'for good' : `and is tried again in ${Math.round(retryInMs / 1000)} s`;
      const message = `The job "${name}" failed in attempt ${attempt}, ${next}. ${error}`;
      this.app.log[isFinal ? 'error' : 'warn']({ job: name, jobId: id }, message);
      return { error, retryInMs };
    }
  }

  async #call(
    { schema, run: work }: DefinedJob,
    given: unknown,
    run: Pick<JobRun, 'id' | 'attempt' | 'lang'>,
    controller: AbortController,
  ): Promise<void> {
    const { app } = this;
    const args = await validate(schema, given);
    if (typeof args === 'string') giveUp(`The stored arguments do not fit the job's schema. ${args}`);
    const lang = app.texts.find(run.lang) ?? app.texts.defaultLanguage;
    await work(args as never, {
      id: run.id,
      attempt: run.attempt,
      // Node makes the signal when it is first read, which costs more than a small job does.
      get signal() {
        return controller.signal;
      },
      app,
      lang,
      t: app.texts.get(lang, app.timeZoneOf()) as Haxite.Texts,
      giveUp,
    });
  }

  /** A function cannot be killed. So a retry waits for it to end, and one that does not end is not retried. */
  async #watch(
    job: DefinedJob,
    id: string,
    work: (controller: AbortController) => Promise<void>,
  ): Promise<void> {
    const controller = new AbortController();
    let aborted: Error | undefined;
    const timers: NodeJS.Timeout[] = [];
    try {
      await new Promise<void>((resolve, reject) => {
        const abort = (reason: string): void => controller.abort((aborted ??= new Error(reason)));
        const late = `The job took more than ${job.timeoutMs / 1000} s.`;
        const stuck = `${late} It ignored its signal and may still be running, so it is not tried again.`;
        function timeOut(graceMs: number): void {
          abort(late);
          timers.push(setTimeout(() => reject(new FinalError(stuck)), graceMs));
        }
        timers.push(setTimeout(timeOut, job.timeoutMs, this.graceMs));
        this.#running.set(id, abort);
        work(controller).then(resolve, reject);
      });
      // A loop that stops at the signal returns with its work half done.
      if (aborted) throw aborted;
    } catch (error) {
      throw error instanceof FinalError ? error : (aborted ?? error);
    } finally {
      for (const timer of timers) clearTimeout(timer);
      this.#running.delete(id);
    }
  }

  /** Tells a job that its lease is gone, so that another process may start it. */
  lose(id: string): void {
    this.#running.get(id)?.(workerLost);
  }

  interruptAll(): void {
    for (const abort of this.#running.values())
      abort('The job was interrupted, since its process was stopping.');
  }
}
