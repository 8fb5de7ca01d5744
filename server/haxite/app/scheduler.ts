import type { FastifyBaseLogger } from 'fastify';
import type { Database } from '../orm/index.js';
import { isOutage } from '../sessions/index.js';

/** Work that repeats in the background, never overlapping itself. */
export class Scheduler {
  readonly #timers: NodeJS.Timeout[] = [];
  readonly #running = new Map<string, Promise<void>>();

  constructor(
    private readonly database: Database,
    private readonly log: FastifyBaseLogger,
  ) {}

  /** Gives a function that runs the task at once. `name` finishes the sentence "Could not …". */
  every(ms: number, name: string, task: () => Promise<unknown>): () => Promise<void> {
    const tick = (): Promise<void> => {
      const running =
        this.#running.get(name) ?? this.#run(name, task).finally(() => this.#running.delete(name));
      this.#running.set(name, running);
      return running;
    };
    this.#timers.push(setInterval(() => void tick(), ms).unref());
    return tick;
  }

  /** Logs a task's failure. Requests already report an outage. */
  async #run(name: string, task: () => Promise<unknown>): Promise<void> {
    try {
      await this.database.run(task);
    } catch (error) {
      this.log[isOutage(error) ? 'debug' : 'error']({ err: error }, `Could not ${name}.`);
    }
  }

  async stop(): Promise<void> {
    for (const timer of this.#timers) clearInterval(timer);
    await Promise.all(this.#running.values());
  }
}
