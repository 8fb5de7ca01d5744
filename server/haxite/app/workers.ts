import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import type { Logger } from 'pino';
import { SiteError } from '../problems/problem.js';

/** What a worker tells the primary process when it cannot start. */
export interface StartFailure {
  startFailure: string;
}

/** A worker that dies younger than this makes its replacement wait, twice as long each time. */
const settledMs = 10_000;
const pauses = { firstMs: 500, longestMs: 30_000 };

/** Keeps a number of processes serving one port. */
export class Workers {
  readonly #living = new Set<Worker>();
  #stopping = false;

  constructor(private readonly log: Logger) {}

  /** Rejects with the first failure to start. One goes ahead alone, to migrate and make the first admin. */
  async start(count: number): Promise<void> {
    await this.#fork(0);
    await Promise.all(Array.from({ length: count - 1 }, () => this.#fork(0)));
  }

  /** Drains every worker, and tells whether all of them ended well. */
  async stop(): Promise<boolean> {
    this.#stopping = true;
    const endings = [...this.#living].map(async (worker) => {
      worker.process.kill('SIGTERM');
      const [code, signal] = (await once(worker, 'exit')) as [number | null, string | null];
      // One that is still loading has no handler yet, and nothing to lose.
      return code === 0 || signal === 'SIGTERM' || signal === 'SIGINT';
    });
    return (await Promise.all(endings)).every(Boolean);
  }

  /** Settles when the worker listens, or has failed to. `pauseMs` is the wait that its early death earns. */
  #fork(pauseMs: number): Promise<void> {
    if (this.#stopping) return Promise.resolve();
    const worker = cluster.fork();
    this.#living.add(worker);
    let listeningSince: number | undefined;
    return new Promise((resolve, reject) => {
      worker.once('listening', () => {
        listeningSince = Date.now();
        resolve();
      });
      worker.on('message', (message: Partial<StartFailure> | null) => {
        if (message?.startFailure) reject(new SiteError(message.startFailure));
      });
      // Writing to a worker that has just died fails; its exit says so too.
      worker.on('error', (err) => this.log.debug({ err }, 'A worker could not be reached.'));
      worker.once('exit', (code, signal) => {
        this.#living.delete(worker);
        if (this.#stopping) return resolve();
        const how = `Worker ${worker.process.pid} ended with ${signal ?? `code ${code}`}`;
        if (listeningSince === undefined) return reject(new SiteError(`${how} as it started.`));
        this.#replace(`${how}.`, Date.now() - listeningSince < settledMs ? pauseMs : 0);
      });
    });
  }

  #replace(reason: string, pauseMs: number): void {
    this.log.error(`${reason} Starting another${pauseMs > 0 ? ` in ${pauseMs / 1000} s` : ''}.`);
    const nextMs = Math.min(Math.max(pauseMs * 2, pauses.firstMs), pauses.longestMs);
    setTimeout(() => {
      this.#fork(nextMs).catch(({ message }: Error) => this.#replace(message, nextMs));
    }, pauseMs);
  }
}
