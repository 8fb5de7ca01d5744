import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { User } from 'haxite';
import { describe, expect, test } from 'vitest';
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
