import { Redis } from 'ioredis';
import { databases } from './databases.js';
import { full, needs, sharedServer, startRedis } from './services.js';

const freshSqlite = async () => (await databases[0].start()).fresh();

async function startRedisStore({ own = false } = {}) {
  const service = own ? await startRedis() : sharedServer('redis');
  async function fresh() {
    const redis = new Redis(service.url);
    const number = await redis.incr('databases').finally(() => redis.disconnect());
    return {
      SESSION_STORE: 'redis',
      REDIS_URL: `${service.url}/${number}`,
      DATABASE_URL: await freshSqlite(),
    };
  }
  return { ...service, fresh };
}

async function startMemoryStore() {
  const fresh = async () => ({ SESSION_STORE: 'memory', DATABASE_URL: await freshSqlite() });
  return { fresh, stop: async () => {} };
}

/** Every place that sessions can live. `fresh()` gives the environment of a site with none yet. */
export const stores = [
  { name: 'memory', available: true, start: startMemoryStore },
  ...(full ? [{ name: 'redis', available: needs('redis'), start: startRedisStore }] : []),
  ...databases.map(({ name, available, start }) => ({
    name,
    available,
    start: async (options?) => {
      const service = await start(options);
      return {
        ...service,
        fresh: async () => ({ SESSION_STORE: 'database', DATABASE_URL: await service.fresh() }),
      };
    },
  })),
];
