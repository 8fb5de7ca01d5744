import type { Database } from '../../orm/index.js';
import type { SessionStore } from '../store.js';
import { DatabaseStore } from './database.js';
import { MemoryStore } from './memory.js';

export const storeNames = ['database', 'redis', 'memory'] as const;
export type StoreName = (typeof storeNames)[number];

interface StoreOptions {
  database: Database;
  redisUrl: string;
  warn: (message: string) => void;
}

export async function openStore(
  name: StoreName,
  { database, redisUrl, warn }: StoreOptions,
): Promise<SessionStore> {
  if (name === 'memory') return new MemoryStore();
  if (name === 'database') return new DatabaseStore(database);
  const { RedisStore } = await import('./redis.js');
  return RedisStore.open(redisUrl, warn);
}
