import type { Socket } from 'node:net';
import { DatabaseUnavailableError } from '../errors.js';
import type { PoolLimits } from './address.js';

// Times are counted in ticks: that costs a query no clock reading, and time that this process
// spends blocked is not held against the server.
const tickMs = 100;
const ticksBetweenProbes = 7;
const missesAllowed = 3;
/** A large statement may still be on its way, so each of this many bytes earns it one more probe. */
const bytesPerProbe = 32_768;

export interface Line {
  socket: Socket;
  /** The server's id for the connection. There is none behind a pooler, which lends its own connections out. */
  id: number | undefined;
}

export interface Watched {
  /** Absent while waiting for a connection. */
  line: Line | undefined;
  abandon(error: DatabaseUnavailableError): void;
  slot: number;
  /** When it began, or last showed a sign of life. */
  since: number;
  /** The bytes read from the connection, as of the last tick. */
  read: number;
  /** About how many bytes the statement has. */
  size: (() => number) | undefined;
  misses: number;
}

/** A connection that the server is at work for, and whether its statement has run for a while. */
export type Work = [id: number, isLong: boolean];

/**
 * Asks the server, on a new connection, what it is working on. It gives undefined when the server answers without
 * telling, as when it is full. It rejects when the server cannot be reached, and gives up when `signal` aborts.
 */
export type Probe = (signal: AbortSignal) => Promise<Work[] | undefined>;

/**
 * Gives up a query on evidence alone, never for being slow: when the server says, several times over, that it is not
 * working on it, or when nothing has come from the server for as long as a connection may take to open.
 */
export class Watchdog {
  // A Set that changes with every query keeps reallocating, which is hard on the garbage collector.
  readonly #pending: Watched[] = [];
  #now = 0;
  #lastProbe = 0;
  /** Since when probes have failed, with nothing else heard from the server. */
  #silentSince: number | undefined;
  #timer: NodeJS.Timeout | undefined;
  #probing = false;

  constructor(
    private readonly probe: Probe,
    private readonly limits: PoolLimits,
  ) {}

  watch(line: Line | undefined, abandon: Watched['abandon'], size?: Watched['size']): Watched {
    const watched = {
      line,
      abandon,
      slot: this.#pending.length,
      since: this.#now,
      read: -1,
      size,
      misses: 0,
    };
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

  heardFromServer(): void {
    this.#silentSince = undefined;
  }

  #tick(): void {
    this.#now++;
    if (this.#pending.length === 0) {
      clearInterval(this.#timer);
      this.#timer = this.#silentSince = undefined;
    }
    let isDue = false;
    for (const watched of this.#pending.slice()) {
      const { line, since, read } = watched;
      if (!line) {
        if ((this.#now - since) * tickMs > this.limits.waitMs)
          this.#abandon(
            watched,
            `No connection to the database came free or opened in ${this.limits.waitMs / 1000} s.`,
          );
      } else if (read < 0) watched.read = line.socket.bytesRead;
      else if (line.socket.bytesRead !== read) {
        Object.assign(watched, { since: this.#now, read: line.socket.bytesRead, misses: 0 });
        this.heardFromServer();
      } else isDue ||= this.#now - Math.max(since, this.#lastProbe) >= ticksBetweenProbes;
    }
    if (isDue && !this.#probing) void this.#inspect();
  }

  async #inspect(): Promise<void> {
    const start = this.#now;
    this.#probing = true;
    this.#silentSince ??= start;
    const work = await this.#ask();
    this.#probing = false;
    this.#lastProbe = this.#now;
    if (work !== 'unreachable') this.heardFromServer();
    const isGone = (this.#now - (this.#silentSince ?? Infinity)) * tickMs >= this.limits.connectMs;

    for (const watched of this.#pending.slice()) {
      const { line, since, size } = watched;
      if (line && isGone) this.#abandon(watched, 'The database does not answer.');
      if (!line || !Array.isArray(work) || start - since < ticksBetweenProbes) continue;
      const isAtWork = work.some(([id, isLong]) => (line.id === undefined ? isLong : id === line.id));
      watched.misses = isAtWork ? 0 : watched.misses + 1;
      if (watched.misses > missesAllowed + (size?.() ?? 0) / bytesPerProbe)
        this.#abandon(watched, 'The connection to the database has gone silent.');
    }
  }

  #abandon(watched: Watched, reason: string): void {
    this.forget(watched);
    watched.abandon(new DatabaseUnavailableError(reason));
  }

  async #ask(): Promise<Work[] | undefined | 'unreachable'> {
    const controller = new AbortController();
    let ticks = 0;
    const timer = setInterval(
      () => ++ticks * tickMs > this.limits.connectMs && controller.abort(),
      tickMs,
    ).unref();
    const work = await this.probe(controller.signal).catch(() => 'unreachable' as const);
    clearInterval(timer);
    controller.abort();
    return work;
  }
}
