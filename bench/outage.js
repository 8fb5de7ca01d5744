// How long a request waits for its 503 when a store is frozen. Run `node --import tsx bench/outage.js`.
import assert from 'node:assert/strict';
import { startMariadb, startPostgres, startRedis } from '../test/support/services.ts';
import { eventually } from '../test/support/programs.ts';
import { buildSite, newDatabase } from './serve/prepare.js';
import { Server } from './serve/server.js';

const short = '?connect_timeout=1&pool_timeout=1';
/** Each store, with what its URL adds, and the wait that the manual states. */
const stores = [
  { name: 'redis', start: startRedis, query: '', promisedMs: 2000 },
  { name: 'postgres', start: startPostgres, query: '', promisedMs: 12_000 },
  { name: 'mariadb', start: startMariadb, query: '', promisedMs: 12_000 },
  { name: 'postgres', start: startPostgres, query: short, promisedMs: 2000 },
  { name: 'mariadb', start: startMariadb, query: short, promisedMs: 2000 },
];

async function slowestRefusal(server, cookie) {
  async function one(at) {
    // Requests keep coming during the outage, and each must be refused in time.
    await new Promise((resolve) => setTimeout(resolve, at * 50));
    const start = performance.now();
    assert.equal((await server.send(at % 10 ? '/page' : '/readyz', { cookie })).status, 503);
    return performance.now() - start;
  }
  return Math.max(...(await Promise.all(Array.from({ length: 120 }, (_, at) => one(at)))));
}

buildSite();
for (const { name, start, query, promisedMs } of stores) {
  const [service, server] = [await start(), new Server()];
  try {
    const env =
      name === 'redis'
        ? { SESSION_STORE: 'redis', REDIS_URL: service.url, DATABASE_URL: await newDatabase(name) }
        : { DATABASE_URL: service.url + query };
    await server.start('haxite', { ...env, LOG_LEVEL: 'silent' }, []);
    const cookie = await server.enter('reader', 5);
    service.freeze();
    const slowest = await slowestRefusal(server, cookie);
    service.thaw();
    await eventually(async () => assert.equal((await server.send('/page', { cookie })).status, 200));
    console.log(
      `${name}${query}: the slowest 503 took ${Math.round(slowest)} ms of the ${promisedMs} promised`,
    );
    if (slowest > promisedMs) process.exitCode = 1;
  } finally {
    service.thaw();
    await server.stop();
    await service.stop();
  }
}
