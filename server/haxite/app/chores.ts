import type { FastifyBaseLogger } from 'fastify';
import type { Database } from '../orm/index.js';
import { isOutage } from '../sessions/index.js';

/** Work that repeats in the background, never overlapping itself. */
export class Chores {
  readonly #timers: NodeJS.Timeout[] = [];
  readonly #running = new Map<string, Promise<void>>();

  constructor(
    private readonly database: Database,
    private readonly log: FastifyBaseLogger,
  ) {}

  every(ms: number, name: string, task: () => Promise<unknown>): void {
    const tick = (): void => {
      if (!this.#running.has(name))
        this.#running.set(
          name,
          this.run(name, task).finally(() => this.#running.delete(name)),
        );
    };
    this.#timers.push(setInterval(tick, ms).unref());
  }

  /** Runs a task once, and logs its failure. Requests already report an outage. */
  async run(name: string, task: () => Promise<unknown>): Promise<void> {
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
