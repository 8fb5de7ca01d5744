import type { SessionStore } from '../sessions/index.js';

const key = 'cache-clearings';
const lifeMs = 10 * 365 * 86_400_000;

/** Tells every process that shares the session store to clear its cache, through a counter that each one watches. */
export class CacheSignal {
  #seen: number | undefined;

  constructor(
    private readonly store: SessionStore,
    private readonly clear: () => void,
  ) {}

  async send(): Promise<void> {
    this.#seen = (await this.store.add(key, 1, lifeMs)).count;
    this.clear();
  }

  async poll(): Promise<void> {
    const [count] = await this.store.counts([key]);
    if (this.#seen !== undefined && count !== this.#seen) this.clear();
    this.#seen = count;
  }
}
