import type { App } from '../dispatch/index.js';

/** Repeats a task, never overlapping itself. It can be woken early, and logs only the first of a run of failures. */
export class Loop {
  readonly #timer: NodeJS.Timeout;
  #running: Promise<void> | undefined;
  #again = false;
  #stopped = false;
  #failing = false;

  /** `name` finishes the sentence "Could not …". */
  constructor(
    private readonly app: App,
    private readonly name: string,
    everyMs: number,
    private readonly task: () => Promise<unknown>,
  ) {
    this.#timer = setInterval(this.wake, everyMs).unref();
    this.wake();
  }

  readonly wake = (): void => {
    this.#again = true;
    this.#running ??= this.#run();
  };

  async #run(): Promise<void> {
    do {
      // SQLite answers at once, so a busy loop would otherwise keep requests waiting.
      await new Promise(setImmediate);
      this.#again = false;
      try {
        if (!this.#stopped) await this.app.database.detached(this.task);
        this.#failing = false;
      } catch (err) {
        if (!this.#failing)
          this.app.log.error({ err }, `Could not ${this.name}. Trying again until it works.`);
        this.#failing = true;
      }
    } while (this.#again);
    this.#running = undefined;
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearInterval(this.#timer);
    await this.#running;
  }
}
