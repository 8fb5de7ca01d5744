import { DatabaseUnavailableError } from '../errors.js';

const suspicionMs = 600;
const probeMs = 900;
const graceMs = 300;
const tickMs = 100;

export interface Watched {
  /** The server's id for the connection, and a count that grows while data moves on it. */
  line?: { id: number; traffic(): number };
  abandon(error: DatabaseUnavailableError): void;
}

/**
 * Asks the server, on a new connection, which connections it has had nothing to do for during the
 * last half second. It rejects when the server cannot be reached, and gives up when `signal` aborts.
 */
export type Probe = (signal: AbortSignal) => Promise<number[]>;

/** Tells a slow query from a dead server or connection, which a plain time limit cannot. */
export class Watchdog {
  readonly #pending = new Map<Watched, number>();
  #timer: NodeJS.Timeout | undefined;
  #probing = false;

  constructor(private readonly probe: Probe) {}

  watch(watched: Watched): void {
    this.#pending.set(watched, performance.now());
    this.#timer ??= setInterval(() => void this.#inspect(), tickMs).unref();
  }

  forget(watched: Watched): void {
    this.#pending.delete(watched);
  }

  async #inspect(): Promise<void> {
    if (this.#pending.size === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
    const start = performance.now();
    const suspects = [...this.#pending].filter(([, since]) => start - since > suspicionMs);
    if (this.#probing || suspects.length === 0) return;
    const traffic = new Map([...this.#pending.keys()].map((watched) => [watched, watched.line?.traffic()]));
    this.#probing = true;
    const idle = await this.#ask();
    this.#probing = false;
    const now = performance.now();
    for (const [watched, since] of this.#pending) {
      const { line } = watched;
      const suspect = start - since > suspicionMs;
      // Work that arrived during a failed probe must not sit through a second one.
      const unanswered = idle
        ? suspect && line !== undefined && idle.includes(line.id)
        : now - since > graceMs;
      const moving = traffic.has(watched) && traffic.get(watched) !== line?.traffic();
      if (unanswered && !moving) {
        this.forget(watched);
        watched.abandon(new DatabaseUnavailableError('The database does not answer.'));
      } else if (suspect) this.#pending.set(watched, now);
    }
  }

  /** Gives undefined when the server does not answer in time. */
  async #ask(): Promise<number[] | undefined> {
    const controller = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    // Counted in ticks, time that this process spent blocked is not held against the server.
    const late = new Promise<undefined>((resolve) => {
      let ticks = 0;
      timer = setInterval(() => ++ticks * tickMs >= probeMs && resolve(undefined), tickMs);
    });
    const idle = await Promise.race([this.probe(controller.signal).catch(() => undefined), late]);
    clearInterval(timer);
    controller.abort();
    return idle;
  }
}
