import { once } from 'node:events';
import { Readable } from 'node:stream';
import { gunzipSync, gzipSync } from 'node:zlib';
import compress from '@fastify/compress';
import cors from '@fastify/cors';
import etag from '@fastify/etag';
import helmet from '@fastify/helmet';
import rateLimit from '@fastify/rate-limit';
import underPressure from '@fastify/under-pressure';
import websocket from '@fastify/websocket';
import { defineMetadata, get, post, User } from 'haxite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { asJson, siteForTest } from '../../support/site.js';

const fault = new Error('inner secret');
const fail = () => Promise.reject(fault);
const failing = defineMetadata({ name: 'failing', on: ['method'], guard: () => fail });
const Word = z.object({ word: z.string().default('tea') });

class Routes {
  @get(Word) @post(Word) echo(c, { word }) {
    return c.send(word.repeat(1000));
  }
  @get() @post() handler() {
    return fail();
  }
  @get() @post() @failing() guard() {}
  @get() @post() stream(c) {
    return c.send(
      new Readable({
        read() {
          this.destroy(fault);
        },
      }),
      { filename: 'a.csv' },
    );
  }
  @post() async enter(c) {
    await c.session.signIn(await User.named('admin'));
    return fail();
  }
}

const siteWith = (setup) => siteForTest({ routes: Routes, setup });
const using = (plugin, options = {}) => siteWith((fastify) => fastify.register(plugin, options));

describe.each(['GET', 'POST'])('on %s', (method) => {
  const send = (app, path = '/t/echo', headers = {}) => app.visitor().request(method, path, { headers });

  test.each(['handler', 'guard', 'stream'])(
    'a %s’s error reaches onError and the site’s handler, once each',
    async (name) => {
      const seen = [];
      const app = await siteWith((fastify) => {
        fastify.addHook('onError', async (_request, _reply, error) => void seen.push(['hook', error]));
        fastify.setErrorHandler((error) => {
          seen.push(['handler', error]);
          throw error;
        });
      });
      const { status, text, headers } = await send(app, `/t/${name}`);
      expect(seen).toEqual([
        ['hook', fault],
        ['handler', fault],
      ]);
      expect([status, headers['content-disposition'], app.logs.length]).toEqual([500, undefined, 1]);
      expect(text).toContain('<h1>Something went wrong</h1>');
    },
  );

  test('the site’s error handler can answer by itself, and hears of no refusal', async () => {
    const app = await siteWith((fastify) =>
      fastify.setErrorHandler((_e, _q, reply) => reply.code(502).send('mine')),
    );
    expect(await send(app, '/t/handler')).toMatchObject({ status: 502, text: 'mine' });
    expect((await send(app, '/nowhere')).status).toBe(404);
  });

  test.each([
    ['onRequest', 401],
    ['preHandler', 418],
    ['preValidation', 502],
  ])('the error of a hook at %s gives its status %i, and its headers', async (hook, statusCode) => {
    const error = Object.assign(new Error('no'), { statusCode, headers: { 'x-why': 'so' } });
    const app = await siteWith((fastify) => fastify.addHook(hook, () => Promise.reject(error)));
    expect(await send(app)).toMatchObject({ status: statusCode, headers: { 'x-why': 'so' } });
  });

  test('rate-limit answers 429, with its headers', async () => {
    const app = await using(rateLimit, { max: 1 });
    expect((await send(app)).status).toBe(200);
    const refused = await send(app, '/t/echo', asJson);
    expect([refused.json().error.status, refused.headers['retry-after']]).toEqual([429, '60']);
  });

  test('under-pressure answers 503, with its headers', async () => {
    const app = await using(underPressure, {
      healthCheck: async () => false,
      healthCheckInterval: 60_000,
      retryAfter: 7,
    });
    expect(await send(app)).toMatchObject({ status: 503, headers: { 'retry-after': '7' } });
  });

  test('helmet’s headers win, on pages and on error pages', async () => {
    const app = await using(helmet, { referrerPolicy: { policy: 'origin' } });
    for (const path of ['/t/echo', '/t/handler', '/nowhere']) {
      expect((await send(app, path)).headers).toMatchObject({
        'content-security-policy': expect.stringContaining('upgrade-insecure-requests'),
        'referrer-policy': 'origin',
        'x-frame-options': 'SAMEORIGIN',
      });
    }
  });

  test('compress packs an answer, and still gives a page for a stream that fails', async () => {
    const { fastify } = await using(compress);
    const headers = { 'accept-encoding': 'gzip' };
    const [packed, failed] = [
      await fastify.inject({ method, url: '/t/echo', headers }),
      await fastify.inject({ method, url: '/t/stream', headers }),
    ];
    expect(gunzipSync(packed.rawPayload).toString()).toBe('tea'.repeat(1000));
    expect([failed.statusCode, gunzipSync(failed.rawPayload).includes('Something went wrong')]).toEqual([
      500,
      true,
    ]);
  });

  test('cors answers the preflight, and marks the answer', async () => {
    const app = await using(cors, { origin: ['http://localhost'] });
    const headers = {
      origin: 'http://localhost',
      host: 'localhost',
      'access-control-request-method': method,
    };
    expect((await app.visitor().request('OPTIONS', '/t/echo', { headers })).status).toBe(204);
    expect(await send(app, '/t/echo', headers)).toMatchObject({
      status: 200,
      headers: { 'access-control-allow-origin': 'http://localhost' },
    });
  });

  test('etag marks an answer, and gives 304 for a GET of the same', async () => {
    const app = await using(etag);
    const tag = (await send(app)).headers.etag;
    expect((await app.visitor().get('/t/echo', { 'if-none-match': tag })).status).toBe(304);
  });

  test('websocket serves beside the site’s routes', async () => {
    const app = await siteWith(async (fastify) => {
      await fastify.register(websocket);
      fastify.get('/live', { websocket: true }, (socket) =>
        socket.on('message', (data) => socket.send(`${data}!`)),
      );
    });
    const socket = await app.fastify.injectWS('/live');
    onTestFinished(() => socket.terminate());
    socket.send('hi');
    expect([String((await once(socket, 'message'))[0]), (await send(app)).status]).toEqual(['hi!', 200]);
  });
});

test('compress unpacks a body, within the limit on its size', async () => {
  const visitor = (await using(compress)).visitor({
    headers: { 'content-encoding': 'gzip', 'content-type': 'application/json' },
  });
  const send = (word) => visitor.request('POST', '/t/echo', { body: gzipSync(JSON.stringify({ word })) });
  expect([(await send('a')).text, (await send('a'.repeat(2_000_000))).status]).toEqual([
    'a'.repeat(1000),
    413,
  ]);
});

test('an asset keeps the Vary of cors', async () => {
  const visitor = (await using(cors, { origin: true })).visitor({ headers: { origin: 'http://localhost' } });
  const [sheet] = /\/assets\/site-\w+\.css/.exec((await visitor.get('/')).text)!;
  expect((await visitor.get(sheet)).headers.vary).toBe('Origin, accept-encoding');
});

test('a sign-in holds when the site’s own error handler answers, and Fastify has no warning for the site', async () => {
  const warnings = [];
  const listen = ({ code }) => warnings.push(code);
  process.on('warning', listen);
  onTestFinished(() => void process.off('warning', listen));
  const visitor = (await siteWith((fastify) => fastify.setErrorHandler(() => 'sorry'))).visitor();
  expect(await visitor.post('/t/enter')).toMatchObject({ status: 500, text: 'sorry' });
  expect([(await visitor.get('/account')).status, warnings]).toEqual([200, []]);
});
