import { setImmediate as nextTurn } from 'node:timers/promises';

const batchSize = 200;

/** Gives a long list in parts, and lets other requests run in between: on SQLite nothing else would. */
export async function* batchesOf<T>(list: readonly T[]): AsyncGenerator<T[]> {
  for (let at = 0; at < list.length; at += batchSize) {
    if (at > 0) await nextTurn();
    yield list.slice(at, at + batchSize);
  }
}
