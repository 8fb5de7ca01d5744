import type { App, ViewFunction } from '../dispatch/index.js';
import type { Part, RunningPart } from '../parts/part.js';
import { SiteError } from '../problems/problem.js';

/** The parts of one app that have started, with what each `start` returned. */
export class RunningParts {
  readonly viewFunctions: [name: string, ViewFunction][] = [];
  readonly healthChecks = new Map<string, () => unknown>();
  readonly #running = new Map<string, RunningPart | undefined>();

  async start(part: Part, app: App): Promise<void> {
    const running = (await app.database.run(() => part.start?.(app))) ?? undefined;
    this.#running.set(part.name, running);
    this.viewFunctions.push(...Object.entries(running?.globals ?? {}));
    if (running?.health) this.healthChecks.set(part.name, () => app.database.run(() => running.health?.()));
  }

  get(name: string): RunningPart | undefined {
    if (this.#running.has(name)) return this.#running.get(name);
    throw new SiteError(
      `The part "${name}" has not started. List it in the site's "parts", before any part that uses it.`,
    );
  }

  async serve({ database }: App): Promise<void> {
    for (const running of this.#running.values()) await database.run(() => running?.serve?.());
  }

  /** One part's failure to stop keeps no other from stopping. */
  async stop({ database, log }: App): Promise<void> {
    for (const [name, running] of [...this.#running].reverse()) {
      try {
        await database.run(() => running?.stop?.());
      } catch (err) {
        log.error({ err }, `The part "${name}" did not stop cleanly.`);
      }
    }
  }
}
