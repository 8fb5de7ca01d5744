import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { get, rateLimit, User } from 'haxite';
import { openDatabase } from 'haxite/orm';
import { describe, expect, test } from 'vitest';
import { tempFolder } from '../../support/folders.js';
import { siteForTest } from '../../support/site.js';

describe('a client is refused', () => {
  async function answerTo(bytes, limits = {}) {
    const { fastify } = await siteForTest({ limits });
    await fastify.listen({ port: 0, host: '127.0.0.1' });
    const socket = connect(fastify.server.address().port, '127.0.0.1');
    socket.write(bytes);
    return text(socket);
  }
  const slow = { headersMs: 200, requestMs: 400 };
  const post = 'POST /login HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\n';

  test('with 431 for headers over 16 KiB', async () => {
    expect(await answerTo(`GET / HTTP/1.1\r\nHost: a\r\nX: ${'x'.repeat(16_400)}\r\n\r\n`)).toMatch(
      /^HTTP\/1.1 431/,
    );
  });

  test('with 408 when its headers never end', async () => {
    expect(await answerTo('GET / HTTP/1.1\r\nHost: a\r\n', slow)).toMatch(/^HTTP\/1.1 408/);
  });

  test('with 408 when its body never ends', async () => {
    expect(await answerTo(`${post}Content-Length: 50\r\n\r\n{`, slow)).toMatch(/^HTTP\/1.1 408/);
  });

  test('with 413 as soon as it announces too large a body', async () => {
    expect(await answerTo(`${post}Content-Length: 99999999\r\n\r\n`)).toMatch(/^HTTP\/1.1 413/);
  });
});

test('a site adds Fastify plugins, which keep Fastify’s own body parsers', async () => {
  const setup = (fastify) =>
    fastify.register(async (scope) => scope.post('/plugin', async ({ body }) => ({ body })));
  const { visitor } = await siteForTest({ setup });
  expect((await visitor().request('POST', '/plugin', { json: [1] })).json()).toEqual({ body: [1] });
});

test('two apps in one process keep their own data', async () => {
  const apps = [await siteForTest(), await siteForTest()];
  await Promise.all(
    apps.map((app, n) => app.visitor().post('/register', { login: `user${n}`, pass: 'plum harbour 47' })),
  );
  const logins = (app) => app.database.run(async () => (await User.orderBy('id')).map(({ login }) => login));
  expect(await Promise.all(apps.map(logins))).toEqual([
    ['admin', 'user0'],
    ['admin', 'user1'],
  ]);
});

test('a download that nobody reads is closed within the stated limit, and a slow one is not', async () => {
  class Routes {
    @get() large(c) {
      return c.send(Buffer.alloc(40_000_000));
    }
  }
  const { fastify } = await siteForTest({ routes: Routes, limits: { silenceMs: 1200 } });
  await fastify.listen({ port: 0, host: '127.0.0.1' });
  async function download() {
    const near = connect(fastify.server.address().port, '127.0.0.1').on('error', () => {});
    near.write('GET /t/large HTTP/1.1\r\nHost: a\r\n\r\n');
    const [{ socket: far }] = await once(fastify.server, 'request');
    // With Node's own timeout out of the way, which takes twice as long, no clock need be read.
    far.setTimeout(0);
    return { near, far };
  }
  const [stalled, slow] = [await download(), await download()];
  for (let count = 0; count < 100 && !stalled.far.destroyed; count++) {
    slow.near.resume();
    for (let read = 0; read < 200_000;) read += (await once(slow.near, 'data'))[0].length;
    slow.near.pause();
    await sleep(30);
  }
  await expect.poll(() => stalled.far.destroyed, { timeout: 300 }).toBe(true);
  expect(slow.far.destroyed).toBe(false);
  for (const { near } of [stalled, slow]) near.destroy();
});

test('the time for which an idle connection is kept can be set', async () => {
  const { fastify } = await siteForTest({ env: { KEEP_ALIVE_SECONDS: '620' } });
  const response = await fetch(`${await fastify.listen({ port: 0, host: '127.0.0.1' })}/healthz`);
  expect(response.headers.get('keep-alive')).toBe('timeout=620');
});

test.each([
  ['1', ['203.0.113.8:50001', '203.0.113.8:50002']],
  ['1', ['[2001:db8::1]:443', '2001:db8::1']],
  ['loopback, 10.0.0.0/8', ['203.0.113.8, 10.0.0.1:1', '203.0.113.8:2, 10.0.0.2:2']],
])('with TRUST_PROXY=%s, %j are one visitor', async (TRUST_PROXY, addresses) => {
  class Routes {
    @get() @rateLimit({ max: 1, seconds: 60 }) once(c) {
      return c.send(c.request.ip);
    }
  }
  const { visitor } = await siteForTest({ routes: Routes, env: { TRUST_PROXY } });
  const [first, second] = addresses.map(
    (address) => () => visitor().get('/t/once', { 'x-forwarded-for': address }),
  );
  expect([(await first()).text, (await second()).status]).toEqual([
    expect.stringMatching(/^(203.0.113.8|2001:db8::1)$/),
    429,
  ]);
});

test('public/.well-known/ is served, and no other hidden file', async () => {
  const paths = [
    '.well-known/security.txt',
    '.well-known/deep/a.json',
    '.well-known/.env',
    '.git/config',
    'a/.well-known/b',
  ];
  const files = Object.fromEntries(paths.map((path) => [`public/${path}`, 'text']));
  const root = tempFolder({ ...files, 'package.json': '{}', 'server/site/a': '', 'views/shell.njk': '' });
  const visitor = (await siteForTest({ folder: join(root, 'server/site') })).visitor();
  expect(await Promise.all(paths.map(async (path) => (await visitor.get(`/${path}`)).status))).toEqual([
    200, 200, 404, 404, 404,
  ]);
});

test('a request in progress is unaffected by a second database that opens meanwhile', async () => {
  class Routes {
    @get() async both(c) {
      await sleep(1);
      const other = await openDatabase('sqlite::memory:');
      const counts = await Promise.all([User.count(), c.app.database.run(() => User.count())]).finally(() =>
        other.close(),
      );
      return c.json(counts);
    }
  }
  expect((await (await siteForTest({ routes: Routes })).visitor().get('/t/both')).text).toBe('[1,1]');
});
