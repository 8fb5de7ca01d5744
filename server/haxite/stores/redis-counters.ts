import type { Counter, Counters } from '../sessions/index.js';
import { unavailable, type Client } from './redis-client.js';
import { prefix } from './redis-scripts.js';

/** Counters in Redis, shared by processes and hosts. */
export class RedisCounters implements Counters {
  readonly #redis: Client;

  constructor(redis: Client) {
    this.#redis = redis;
  }

  async add(key: string, amount: number, lifeMs: number): Promise<Counter> {
    const answer = await this.#redis.addToCounter(key, amount, lifeMs).catch(unavailable);
    const [count, leftMs] = answer as [number, number];
    return { count, expires: Date.now() + leftMs };
  }

  async get(keys: string[]): Promise<number[]> {
    return (await this.#redis.mget(keys.map((key) => `${prefix}count:${key}`)).catch(unavailable)).map(
      Number,
    );
  }

  async reset(key: string): Promise<void> {
    await this.#redis.del(`${prefix}count:${key}`).catch(unavailable);
  }

  /** Redis removes each counter as it expires. */
  async sweep(): Promise<void> {}
}
