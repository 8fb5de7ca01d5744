import type { Counter, Counters } from '../sessions/index.js';

/** Counters in this process's memory. */
export class MemoryCounters implements Counters {
  readonly #counters = new Map<string, Counter>();

  async add(key: string, amount: number, lifeMs: number): Promise<Counter> {
    const { count, expires } = this.#live(key) ?? { count: 0, expires: Date.now() + lifeMs };
    const counter = { count: count + amount, expires };
    this.#counters.set(key, counter);
    return counter;
  }

  async get(keys: string[]): Promise<number[]> {
    return keys.map((key) => this.#live(key)?.count ?? 0);
  }

  async reset(key: string): Promise<void> {
    this.#counters.delete(key);
  }

  async sweep(): Promise<void> {
    for (const key of this.#counters.keys()) if (!this.#live(key)) this.#counters.delete(key);
  }

  #live(key: string): Counter | undefined {
    const counter = this.#counters.get(key);
    return counter && counter.expires > Date.now() ? counter : undefined;
  }
}
