import { PassThrough, Readable } from 'node:stream';
import { get, level, post } from 'haxite';
import { afterAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { asBrowser, openSite } from '../../support/site.js';

/** Each test says what the handler does. */
let handle;
class Routes {
  @get('/') @post('/') any(c) {
    return handle(c);
  }
  @get() @level(1) members(c) {
    return c.json(null);
  }
  @get('/reset/:token', z.object({ token: z.string() })) reset(c) {
    return c.json(null);
  }
  @get('/unlock/:id/:word', z.object({ id: z.int(), word: z.string().meta({ format: 'password' }) })) unlock(
    c,
  ) {
    return c.json(null);
  }
}
const setup = (fastify) => void fastify.get('/hook/:apiKey', async () => 'ok');
const app = await openSite({ routes: Routes, setup, env: { LOG_LEVEL: 'info' } });
const url = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
afterAll(() => app.close());

function answer(handler, { visitor = app.visitor(), method = 'GET', headers = {} } = {}) {
  handle = handler;
  return visitor.request(method, '/t', { headers });
}

describe('what a handler sets on the reply', () => {
  test.each([
    ['render', (c) => c.render('about')],
    ['json', (c) => c.json('é')],
    ['send', (c) => c.send('é')],
  ])('holds for c.%s', async (_, make) => {
    expect(await answer((c) => (c.reply.code(201).type('application/xml'), make(c)))).toMatchObject({
      status: 201,
      headers: { 'content-type': 'application/xml; charset=utf-8' },
    });
  });

  test('holds for a redirect, gives way to an option, and is not carried over to an error page', async () => {
    expect((await answer((c) => (c.reply.code(301), c.redirect('/about')))).status).toBe(301);
    expect((await answer((c) => (c.reply.code(201), c.json(1, { status: 202 })))).status).toBe(202);
    expect(await answer((c) => (c.reply.code(201).type('image/png'), c.refuse(404)))).toMatchObject({
      status: 404,
      headers: { 'content-type': 'text/html; charset=utf-8' },
    });
  });

  test.each([
    ['x', '日本', 'Invalid character in header content'],
    ['x', 'a\r\nset-cookie: b', 'Invalid character in header content'],
    ['a b', 'c', 'Header name must be'],
  ])('gives a 500 page for the header %j: %j, with the cause in the log', async (name, value, cause) => {
    handle = (c) => (c.reply.header(name, value), c.send(Readable.from(['text'])));
    const response = await fetch(`${url}/t`);
    expect([response.status, await response.text()]).toEqual([
      500,
      expect.stringContaining('Something went wrong'),
    ]);
    expect(app.logs.slice(-3).join()).toContain(cause);
  });
});

describe('401', () => {
  test('is the answer to a program with credentials, and a browser with them is still sent to sign in', async () => {
    const headers = { authorization: 'Bearer abc', accept: '*/*' };
    const refused = await app.visitor().get('/t/members', headers);
    expect([refused.status, refused.headers['set-cookie']]).toEqual([401, undefined]);
    expect((await app.visitor().get('/t/members', { ...headers, ...asBrowser })).location).toBe('/login');
  });

  test('is the answer when the handler asks for credentials', async () => {
    const challenge = (c) => (c.reply.header('www-authenticate', 'Basic'), c.refuse(401));
    expect((await answer(challenge, { headers: asBrowser })).status).toBe(401);
  });
});

describe('a response that a shared cache may store', () => {
  const cached = (make) => (c) => (
    c.reply.header('cache-control', 'public, max-age=60, s-maxage=600'),
    make(c)
  );
  const page = cached((c) => c.render('about'));

  test('starts no session, and varies with the language and the cookie', async () => {
    const { headers } = await answer(page);
    expect(headers).toMatchObject({
      'cache-control': 'public, max-age=60, s-maxage=600',
      vary: 'accept-language, cookie',
    });
    expect(headers['set-cookie']).toBeUndefined();
  });

  test('is private once it sets a cookie, or is the page of a visitor with a session', async () => {
    const visitor = app.visitor();
    const choosing = cached(
      (c) => (c.setLanguage('fr'), c.reply.header('cdn-cache-control', 'max-age=9'), c.json(1)),
    );
    for (const handler of [choosing, page]) {
      const { headers } = await answer(handler, { visitor });
      expect([headers['cache-control'], headers['cdn-cache-control']]).toEqual([
        'private, max-age=60',
        undefined,
      ]);
    }
  });

  test('is not the page of a fault', async () => {
    const { status, headers } = await answer(cached(() => JSON.parse('{')));
    expect([status, headers['cache-control']]).toEqual([500, 'private, no-cache']);
  });
});

describe('a stream', () => {
  test.each([
    ['for HEAD', 'HEAD', 200, (c, stream) => c.send(stream)],
    ['with status 204', 'GET', 204, (c, stream) => c.send(stream, { status: 204 })],
    [
      'whose session write is refused',
      'GET',
      413,
      (c, stream) => (c.session.set('a', 'x'.repeat(70_000)), c.send(stream)),
    ],
    ['whose handler then throws', 'GET', 500, (c, stream) => (c.send(stream), JSON.parse('{'))],
  ])('%s is destroyed unread', async (_, method, status, make) => {
    const stream = new PassThrough();
    stream.write('unread');
    handle = (c) => make(c, stream);
    expect((await fetch(`${url}/t`, { method, signal: AbortSignal.timeout(3000) })).status).toBe(status);
    await expect.poll(() => stream.destroyed).toBe(true);
    expect(stream.readableDidRead).toBe(false);
  });

  test('that fails midway is logged and cut short, and one that the client leaves is only destroyed', async () => {
    const [failing, left] = [new PassThrough(), new PassThrough()];
    app.logs.length = 0;
    handle = (c) => (left.write('a'), c.send(left));
    await (await fetch(`${url}/t`)).body!.cancel();
    await expect.poll(() => left.destroyed).toBe(true);
    handle = (c) => (failing.write('a'), c.send(failing));
    const response = await fetch(`${url}/t`);
    failing.destroy(new Error('the disk went away'));
    await expect(response.text()).rejects.toThrow('terminated');
    expect(app.logs.filter((line) => line.includes('"level":50'))).toEqual([
      expect.stringContaining('the disk went away'),
    ]);
  });
});

test.each([
  ['POST', '/t/reset/SECRET', '/t/reset/***'],
  ['GET', '/t/reset/SECRET/more?page=2', '/t/reset/***?page=2'],
  ['GET', '/T//Reset/SECRET', '/t/reset/***'],
  ['DELETE', '/t/unlock/7/SECRET', '/t/unlock/7/***'],
  ['GET', '/hook/SECRET', '/hook/***'],
  ['GET', '/t/other/kept', '/t/other/kept'],
])('%s %s is logged as %s', async (method, path, logged) => {
  await app.visitor().request(method, path);
  expect(JSON.parse(app.logs.at(-1)).uri).toBe(logged);
});
