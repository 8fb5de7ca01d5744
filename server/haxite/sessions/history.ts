import type { Counters } from './counters.js';
import { historyLength, type Activity, type SessionStore } from './store.js';

/** One request in a session's history. */
export interface Visit {
  time: number;
  method: string;
  uri: string;
  params: Readonly<Record<string, string>>;
}

const batchSize = 200;
const slotMs = 5 * 60_000;
const slots = 24;

interface Pending extends Omit<Activity, 'visits'> {
  visits: Visit[];
}

const writeVisit = ({ time, method, uri, params }: Visit): string =>
  JSON.stringify([time, method, uri, params]);

/** Collects visits and stores them in batches, so that a page view waits for no write. */
export class History {
  #pending = new Map<string, Pending>();
  #requests = 0;
  #flushed: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly store: SessionStore,
    private readonly counters: Counters,
  ) {}

  record(id: string, ip: string, returned: boolean, visit: Visit): void {
    this.#requests++;
    const pending = this.#pending.get(id);
    if (!pending) {
      this.#pending.set(id, { id, ip, returned, lastSeen: visit.time, visits: [visit] });
      return;
    }
    pending.ip = ip;
    pending.returned ||= returned;
    pending.lastSeen = visit.time;
    if (pending.visits.push(visit) > historyLength) pending.visits.shift();
  }

  /** When the session last made a request that is not stored yet; 0 if there is none. */
  lastSeen(id: string): number {
    return this.#pending.get(id)?.lastSeen ?? 0;
  }

  /** A session's history as stored lines, with the visits that are still waiting. */
  async lines(id: string): Promise<string[]> {
    await this.#flushed;
    const waiting = this.#pending.get(id)?.visits.map(writeVisit) ?? [];
    return [...new Set([...(await this.store.history(id)), ...waiting])].slice(-historyLength);
  }

  /** A session's stored history, latest first. */
  async read(id: string): Promise<Visit[]> {
    const visits = (await this.store.history(id)).map((line): Visit => {
      const [time, method, uri, params] = JSON.parse(line) as [number, string, string, Visit['params']];
      return { time, method, uri, params };
    });
    return visits.reverse().sort((a, b) => b.time - a.time);
  }

  /** Requests per five minutes over the last two hours, oldest first. */
  async traffic(): Promise<{ start: number; requests: number }[]> {
    const first = Math.floor(Date.now() / slotMs) - slots + 1;
    const counts = await this.counters.get(Array.from({ length: slots }, (_, at) => `traffic:${first + at}`));
    return counts.map((requests, at) => ({ start: (first + at) * slotMs, requests }));
  }

  /** Stores what is waiting. A batch that the store refuses is dropped, so an outage cannot fill memory. */
  flush(): Promise<void> {
    const done = this.#flushed.then(() => this.#write());
    this.#flushed = done.catch(() => {});
    return done;
  }

  async #write(): Promise<void> {
    if (this.#requests === 0) return;
    const [waiting, requests] = [[...this.#pending.values()], this.#requests];
    this.#pending = new Map();
    this.#requests = 0;
    for (let from = 0; from < waiting.length; from += batchSize) {
      const batch = waiting.slice(from, from + batchSize);
      await this.store.touch(
        batch.map((pending) => ({ ...pending, visits: pending.visits.map(writeVisit) })),
      );
    }
    await this.counters.add(`traffic:${Math.floor(Date.now() / slotMs)}`, requests, slotMs * (slots + 1));
  }
}
