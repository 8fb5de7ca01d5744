import { databases } from './databases.js';
import { needs, startRedis } from './services.js';
import { Redis } from 'ioredis';

const sqlite = databases[0];

async function startRedisStore() {
  const service = await startRedis();
  async function fresh() {
    const redis = new Redis(service.url);
    await redis.flushall().finally(() => redis.disconnect());
    return { SESSION_STORE: 'redis', REDIS_URL: service.url, DATABASE_URL: (await sqlite.start()).url };
  }
  return { ...service, fresh };
}

async function startMemoryStore() {
  const fresh = async () => ({ SESSION_STORE: 'memory', DATABASE_URL: (await sqlite.start()).url });
  return { fresh, stop: async () => {} };
}

/** Every place that sessions can live. `fresh()` gives the environment of a site with none yet. */
export const stores = [
  { name: 'memory', available: true, start: startMemoryStore },
  { name: 'redis', available: needs('redis'), start: startRedisStore },
  ...databases.map(({ name, available, start }) => ({
    name,
    available,
    async start() {
      const service = await start();
      return {
        ...service,
        fresh: async () => ({ SESSION_STORE: 'database', DATABASE_URL: await service.fresh() }),
      };
    },
  })),
];
