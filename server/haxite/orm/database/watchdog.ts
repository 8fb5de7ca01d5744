import { DatabaseUnavailableError } from '../errors.js';

// Times are counted in ticks: that costs a query no clock reading, and time that this process
// spends blocked is not held against the server.
const tickMs = 100;
const ticksToSuspect = 7;
const ticksToProbe = 9;
const ticksOfGrace = 3;
const ticksForPool = 100;

/** The server's id for a connection, and a count that grows while data moves on it. */
export interface Line {
  id: number;
  traffic(): number;
}

export interface Watched {
  /** Absent while waiting for a connection. */
  line: Line | undefined;
  abandon(error: DatabaseUnavailableError): void;
  since: number;
  slot: number;
}

/**
 * Asks the server, on a new connection, which connections it has had nothing to do for during the
 * last half second. It rejects when the server cannot be reached, and gives up when `signal` aborts.
 */
export type Probe = (signal: AbortSignal) => Promise<number[]>;

/** Tells a slow query from a dead server or connection, which a plain time limit cannot. */
export class Watchdog {
  // A Set that changes with every query keeps reallocating, which is hard on the garbage collector.
  readonly #pending: Watched[] = [];
  #now = 0;
  #lastAnswer = -Infinity;
  #timer: NodeJS.Timeout | undefined;
  #probing = false;

  constructor(private readonly probe: Probe) {}

  watch(line: Line | undefined, abandon: Watched['abandon']): Watched {
    const watched = { line, abandon, since: this.#now, slot: this.#pending.length };
    this.#pending.push(watched);
    this.#timer ??= setInterval(() => this.#tick(), tickMs).unref();
    return watched;
  }

  /** Stops watching. Gives false when the work had been abandoned. */
  forget(watched: Watched): boolean {
    if (this.#pending[watched.slot] !== watched) return false;
    const last = this.#pending.pop();
    if (last && last !== watched) this.#pending[(last.slot = watched.slot)] = last;
    return true;
  }

  #tick(): void {
    this.#now++;
    if (this.#pending.length === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
    const isDue = ({ since }: Watched): boolean =>
      this.#now - Math.max(since, this.#lastAnswer) >= ticksToSuspect;
    if (!this.#probing && this.#pending.some(isDue)) void this.#inspect();
  }

  async #inspect(): Promise<void> {
    const start = this.#now;
    const traffic = new Map(this.#pending.map((watched) => [watched, watched.line?.traffic()]));
    this.#probing = true;
    const idle = await this.#ask();
    this.#probing = false;
    if (idle) this.#lastAnswer = this.#now;
    for (const watched of this.#pending.slice()) {
      const { line, since } = watched;
      if (traffic.has(watched) && traffic.get(watched) !== line?.traffic()) continue;
      // Work that arrived during a failed probe must not sit through a second one.
      const isDead = idle
        ? line && start - since >= ticksToSuspect && idle.includes(line.id)
        : this.#now - since >= ticksOfGrace;
      if (isDead) this.#abandon(watched, 'The database does not answer.');
      else if (!line && this.#now - since >= ticksForPool)
        this.#abandon(watched, 'Every connection to the database is in use.');
    }
  }

  #abandon(watched: Watched, reason: string): void {
    this.forget(watched);
    watched.abandon(new DatabaseUnavailableError(reason));
  }

  /** Gives undefined when the server does not answer in time. */
  async #ask(): Promise<number[] | undefined> {
    const controller = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<undefined>((resolve) => {
      let ticks = 0;
      timer = setInterval(() => ++ticks >= ticksToProbe && resolve(undefined), tickMs);
    });
    const idle = await Promise.race([this.probe(controller.signal).catch(() => undefined), late]);
    clearInterval(timer);
    controller.abort();
    return idle;
  }
}
