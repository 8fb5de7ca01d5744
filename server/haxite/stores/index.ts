import { z } from 'zod';
import type { App } from '../dispatch/index.js';
import { DatabaseUnavailableError, type Database } from '../orm/index.js';
import { definePart, type RunningPart } from '../parts/part.js';
import type { Counters, SessionStore } from '../sessions/index.js';
import { DatabaseCounters } from './database-counters.js';
import { DatabaseStore } from './database.js';
import { MemoryCounters } from './memory-counters.js';
import { MemoryStore } from './memory.js';
import { connectRedis, redisUrl } from './redis-client.js';
import { RedisCounters } from './redis-counters.js';
import { RedisStore } from './redis.js';

const names = ['database', 'redis', 'memory'] as const;

const Env = z
  .object({
    SESSION_STORE: z.enum(names, `It accepts one of ${names.join(', ')}.`).default('database'),
    REDIS_URL: redisUrl.default('redis://127.0.0.1:6379'),
    WORKERS: z.string().optional(),
  })
  .superRefine(({ SESSION_STORE, WORKERS }, context) => {
    if (SESSION_STORE !== 'memory' || !(Number(WORKERS) > 1)) return;
    context.addIssue(
      `WORKERS is ${WORKERS}, but SESSION_STORE=memory serves one process. Use database or redis.`,
    );
  });

interface Stores extends RunningPart {
  name: (typeof names)[number];
  store: SessionStore;
  counters: Counters;
}

/** A ping would succeed on a replica, and on a server that has no room left. */
const tryWrite = (counters: Counters): Promise<unknown> => counters.add('ready', 1, 60_000);

/** Rejects unless the database takes writes. On a full disk a small one may fit, after a larger one has failed. */
export async function checkWrites(database: Database): Promise<void> {
  await tryWrite(new DatabaseCounters(database));
  if (database.isFull) throw new DatabaseUnavailableError('The database has no room left.');
}

async function open({ env, database, log }: App): Promise<Stores> {
  const { SESSION_STORE: name, REDIS_URL } = env(Env);
  if (name === 'memory')
    return { name, store: new MemoryStore(), counters: new MemoryCounters(), health() {} };
  if (name === 'database') {
    const health = (): Promise<void> => database.ping();
    return { name, store: new DatabaseStore(database), counters: new DatabaseCounters(database), health };
  }
  const redis = await connectRedis(REDIS_URL, (message) => log.warn(message));
  const counters = new RedisCounters(redis);
  return {
    name,
    store: new RedisStore(redis),
    counters,
    health: () => tryWrite(counters),
    stop: () => redis.disconnect(),
  };
}

/** Where sessions and counters are kept. */
export const stores = definePart({ name: 'sessions', folder: import.meta.dirname, env: Env, start: open });
