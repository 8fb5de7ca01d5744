export interface Counter {
  count: number;
  expires: number;
}

/** Numbers that expire, shared as widely as the sessions are: rate limits, the traffic chart and the cache's signal. */
export interface Counters {
  /** Adds to a counter, atomically. It starts again from zero `lifeMs` after it was first added to. */
  add(key: string, amount: number, lifeMs: number): Promise<Counter>;
  /** Gives 0 for a counter that is absent or has expired. */
  get(keys: string[]): Promise<number[]>;
  reset(key: string): Promise<void>;
  /** Frees the room of expired counters. */
  sweep(): Promise<void>;
}
