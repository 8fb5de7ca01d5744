import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { makeCertificate } from '../../support/certificate.js';
import { eventually } from '../../support/programs.js';
import { relayTo } from '../../support/relay.js';
import { needs, startRedis } from '../../support/services.js';
import { siteForTest } from '../../support/site.js';

async function redis() {
  const server = await startRedis(['--repl-diskless-sync-delay', '0']);
  const client = new Redis(server.url).on('error', () => {});
  onTestFinished(() => (client.disconnect(), server.stop()));
  return { ...server, client, port: Number(new URL(server.url).port) };
}

const siteOn = (REDIS_URL: string) => siteForTest({ env: { SESSION_STORE: 'redis', REDIS_URL } });
const statusOf = async (visitor, path) => (await visitor.get(path)).status;

describe.skipIf(!needs('redis'))('Redis', () => {
  test('that fails over is followed to the new primary, and /readyz tells meanwhile', async () => {
    const [old, next] = [await redis(), await redis()];
    await next.client.replicaof('127.0.0.1', old.port);
    const relay = await relayTo(old.url);
    const visitor = (await siteOn(relay.url)).visitor();
    await visitor.signIn('ada');
    await eventually(async () => expect(await next.client.keys('haxite:session:*')).toHaveLength(1));

    await next.client.replicaof('no', 'one');
    await old.client.replicaof('127.0.0.1', next.port);
    expect(await statusOf(visitor, '/readyz')).toBe(503);
    relay.target = next.url;
    await eventually(async () => expect(await statusOf(visitor, '/setLang?lang=fr')).toBe(302), 10_000);
    expect([await statusOf(visitor, '/readyz'), await statusOf(visitor, '/account')]).toEqual([200, 200]);
  });

  test('that is out of memory fails /readyz and writes, while pages are still served', async () => {
    const { url, client } = await redis();
    const app = await siteOn(url);
    await client.config('SET', 'maxmemory', '1');
    const statuses = () =>
      Promise.all(['/readyz', '/setLang?lang=fr', '/about'].map((path) => statusOf(app.visitor(), path)));
    expect(await statuses()).toEqual([503, 503, 200]);
    await client.config('SET', 'maxmemory', '0');
    expect(await statuses()).toEqual([200, 302, 200]);
  });

  test('stops the start when its URL cannot work', async () => {
    const { url, client } = await redis();
    await expect(siteOn(`${url}/1000`)).rejects.toThrow(/^REDIS_URL cannot be used: .*out of range/);
    await expect(siteOn(`${url}/shop`)).rejects.toThrow('must be the number of a database');
    await client.config('SET', 'requirepass', 'right');
    await expect(siteOn(url)).rejects.toThrow('NOAUTH');
    await expect(siteOn(url.replace('//', '//:wrong@'))).rejects.toThrow('WRONGPASS');
    expect(await statusOf((await siteOn(url.replace('//', '//:right@'))).visitor(), '/readyz')).toBe(200);
  });

  test('that comes up later is never used in database 0 for one that it lacks', async () => {
    const server = await redis();
    await server.halt();
    const app = await siteOn(`${server.url}/1000`);
    await server.restart();
    await eventually(
      async () => expect(await server.client.info('errorstats')).toMatch(/ERR:count=([3-9]|\d\d)/),
      10_000,
    );
    expect([await statusOf(app.visitor(), '/setLang?lang=fr'), await server.client.dbsize()]).toEqual([
      503, 0,
    ]);
  });

  test('that is far away works, with a longer command_timeout', async () => {
    const relay = await relayTo((await redis()).url);
    relay.openingMs = 2000;
    const app = await siteOn(`${relay.url}?command_timeout=4`);
    expect(await statusOf(app.visitor(), '/setLang?lang=fr')).toBe(302);
  });

  test.skipIf(!needs('openssl'))(
    'over TLS is told the host’s name, and its certificate is checked',
    async () => {
      const { port } = await redis();
      const { cert, key } = makeCertificate();
      const names = [];
      const front = createServer({ cert: readFileSync(cert), key: readFileSync(key) }, (socket) => {
        names.push(socket.servername);
        socket
          .on('error', () => {})
          .pipe(connect(port, '127.0.0.1').on('error', () => {}))
          .pipe(socket);
      }).listen(0, 'localhost');
      await once(front, 'listening');
      onTestFinished(() => void front.close());
      const url = `rediss://localhost:${front.address().port}`;
      await expect(siteOn(url)).rejects.toThrow('NODE_EXTRA_CA_CERTS');
      expect(await statusOf((await siteOn(`${url}?ssl_cert_reqs=none`)).visitor(), '/readyz')).toBe(200);
      expect(names.at(-1)).toBe('localhost');
    },
  );
});
