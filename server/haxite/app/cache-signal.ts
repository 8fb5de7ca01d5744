import type { Counters } from '../sessions/index.js';

const key = 'cache-clearings';
const lifeMs = 10 * 365 * 86_400_000;

/** Tells every process that shares the counters to clear its cache, through a counter that each one watches. */
export class CacheSignal {
  #seen: number | undefined;

  constructor(
    private readonly counters: Counters,
    private readonly clear: () => void,
  ) {}

  async send(): Promise<void> {
    this.#seen = (await this.counters.add(key, 1, lifeMs)).count;
    this.clear();
  }

  async poll(): Promise<void> {
    const [count] = await this.counters.get([key]);
    if (this.#seen !== undefined && count !== this.#seen) this.clear();
    this.#seen = count;
  }
}
