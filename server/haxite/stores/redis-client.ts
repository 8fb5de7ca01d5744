import { once } from 'node:events';
import type { Redis } from 'ioredis';
import { StoreUnavailableError } from '../sessions/store.js';
import { scripts } from './redis-scripts.js';

const patienceMs = 1500;

export type Client = Redis & Record<keyof typeof scripts, (...args: (string | number)[]) => Promise<unknown>>;

export function unavailable(cause: Error): never {
  throw new StoreUnavailableError(`Redis (REDIS_URL) does not answer: ${cause.message}`, { cause });
}

/** Gives a client even when Redis is down: it connects once Redis is back. */
export async function connectRedis(url: string, warn: (message: string) => void): Promise<Client> {
  const { Redis } = await import('ioredis');
  const redis = new Redis(url, {
    // A command fails rather than waits for a connection, and is never sent twice.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: patienceMs,
    connectTimeout: patienceMs,
    socketTimeout: patienceMs * 2,
    retryStrategy: (attempt) => Math.min(attempt * 50, 500),
    scripts: Object.fromEntries(
      Object.entries(scripts).map(([name, lua]) => [name, { lua, numberOfKeys: 0 }]),
    ),
  }) as Client;
  let warned = false;
  redis.on('ready', () => (warned = false));
  redis.on('error', (error: Error) => {
    if (!warned) warn(`Redis (REDIS_URL) does not answer: ${error.message}. Trying again until it does.`);
    warned = true;
  });
  await once(redis, 'ready', { signal: AbortSignal.timeout(patienceMs * 2) }).catch(() => {});
  return redis;
}
