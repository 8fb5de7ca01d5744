import { createHmac } from 'node:crypto';
import { EventEmitter, on } from 'node:events';
import { defineMetadata, get, post } from 'haxite';
import { afterAll, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { asBrowser, asJson } from '../../support/site.js';
import { openTickets } from '../forms/site.js';

const team = defineMetadata({
  name: 'team',
  on: ['method'],
  guard: () => async (c) =>
    c.request.headers['x-team'] ? { found: { name: c.request.headers['x-team'] } } : c.refuse(404),
});
const sign = (bytes) => createHmac('sha256', 'key').update(bytes).digest('hex');
const signed = defineMetadata({
  name: 'signed',
  on: ['method'],
  guard: () => (c) => (c.request.headers['x-signature'] === sign(c.rawBody) ? undefined : c.refuse(403)),
});
const news = new EventEmitter();

class Routes {
  @get() @team() found(c) {
    return c.json(c.found(team));
  }
  @get() unguarded(c) {
    return c.json(c.found(team));
  }
  @post(z.object({ amount: z.int() }), { rawBody: true, bodyLimit: 100 }) @signed() hook(c, args) {
    return c.json(args);
  }
  @post('/bytes', { rawBody: true }) bytes(c) {
    return c.send(c.rawBody.toString('hex'));
  }
  @post() @signed() cooked(c) {
    return c.send('');
  }
  @post(z.object({ status: z.int() })) move(c, { status }) {
    return c.redirect('/t/page', { status, info: 'Moved.' });
  }
  @get(
    z.object({ view: z.string().default('page'), block: z.string().optional(), type: z.string().optional() }),
  )
  page(c, { view, ...options }) {
    return c.render(view, { items: ['<a>'] }, options);
  }
  @get() live(c) {
    return c.events(async function* (signal) {
      for await (const [event] of on(news, 'item', { signal })) yield event;
    });
  }
}

const page = `{% extends "frame.njk" %}{% set mark = '*' %}{% block list %}{{ super() }}{{ mark }}{{ items[0] }}{% endblock %}`;
const open = () =>
  openTickets({
    routes: Routes,
    views: { asyncFilters: { later: (value, done) => setImmediate(() => done(null, value)) } },
    files: {
      'views/frame.njk': '[{{ info }}{% block list %}L{% endblock %}]',
      'views/page.njk': page,
      'views/slow.njk': page.replace("'*'", "'*' | later"),
    },
  });
const app = await open();
afterAll(() => app.close());

test('a guard hands what it found to the handler', async () => {
  const visitor = app.visitor();
  expect((await visitor.get('/t/found', { 'x-team': 'red' })).json()).toEqual({ name: 'red' });
  expect((await visitor.get('/t/found')).status).toBe(404);
  expect((await visitor.get('/t/unguarded')).status).toBe(500);
  expect(app.logs.join()).toContain(
    'Routes.unguarded reads what @team found, but that guard is not on this route',
  );
});

describe('a raw body', () => {
  const hook = (body, signature = sign(body), type = 'application/json') =>
    app.visitor().request('POST', '/t/hook', {
      body,
      headers: { 'content-type': type, 'x-signature': signature, ...asJson },
    });

  test('is checked by a guard before it is parsed or validated', async () => {
    expect((await hook('{ "amount" :\t5 }')).json()).toEqual({ amount: 5 });
    expect((await hook('amount=5', undefined, 'application/x-www-form-urlencoded')).json()).toEqual({
      amount: 5,
    });
    const statuses = [
      hook('{"amount":"x"}', 'forged'),
      hook('{', 'forged'),
      hook('{"amount":"x"}'),
      hook('{'),
      hook(' '.repeat(101)),
    ];
    expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([403, 403, 422, 400, 413]);
  });

  test.each(['application/xml', 'application/json', undefined])(
    'may be any bytes, of the type %s',
    async (type) => {
      const request = { body: new Uint8Array([255, 0]), headers: type && { 'content-type': type } };
      expect((await app.visitor().request('POST', '/t/bytes', request)).text).toBe('ff00');
    },
  );

  test('is still refused from another site’s page, and must be asked for', async () => {
    expect((await app.visitor().post('/t/bytes', {}, { 'sec-fetch-site': 'cross-site' })).status).toBe(403);
    expect((await app.visitor().post('/t/cooked')).status).toBe(500);
    expect(app.logs.join()).toContain('give its route the option { rawBody: true }');
  });
});

test('a redirect takes a status', async () => {
  expect(await app.visitor().post('/t/move', { status: 308 })).toMatchObject({
    status: 308,
    location: '/t/page',
  });
  expect((await app.visitor().post('/t/move', { status: 200 })).status).toBe(500);
});

test('a template takes a content type', async () => {
  const { headers } = await app.visitor().get('/t/page?type=application/atom%2Bxml');
  expect(headers['content-type']).toBe('application/atom+xml; charset=utf-8');
});

test.each(['page', 'slow'])(
  'one block of %s is rendered as it is in place, and leaves the flash message',
  async (view) => {
    const visitor = app.visitor();
    await visitor.post('/t/move', { status: 303 });
    expect((await visitor.get(`/t/page?view=${view}&block=list`, asBrowser)).text).toBe('L*&lt;a&gt;');
    expect((await visitor.get('/t/page', asBrowser)).text).toBe('[Moved.L*&lt;a&gt;]');
    expect((await visitor.get(`/t/page?view=${view}&block=lst`)).status).toBe(500);
    expect(app.logs.at(-1)).toContain('did not render a block');
  },
);

describe('server-sent events', () => {
  async function listen(site) {
    const origin = site.fastify.server.listening
      ? site.fastify.listeningOrigin
      : await site.fastify.listen({ port: 0, host: '127.0.0.1' });
    const response = await fetch(`${origin}/t/live`);
    return { response, reader: response.body.pipeThrough(new TextDecoderStream()).getReader() };
  }
  async function readUntil(reader, end) {
    let text = '';
    while (!text.endsWith(end)) text += (await reader.read()).value;
    return text;
  }

  test('are sent as they come, keep their text as data, and stop when the visitor leaves', async () => {
    const { response, reader } = await listen(app);
    expect(response.headers.get('content-type')).toBe('text/event-stream; charset=utf-8');
    news.emit('item', { data: 'a\r\n\nevent: forged' });
    news.emit('item', { event: 'price', id: 7, data: { eur: 5 } });
    expect(await readUntil(reader, '}\n\n')).toBe(
      ':\n\ndata: a\ndata: \ndata: event: forged\n\nevent: price\nid: 7\ndata: {"eur":5}\n\n',
    );
    const logged = app.logs.length;
    await reader.cancel();
    await vi.waitFor(() => expect(news.listenerCount('item')).toBe(0), 10_000);
    expect(app.logs).toHaveLength(logged);
  });

  test('refuse a name with a line break', async () => {
    const { reader } = await listen(app);
    await reader.read();
    news.emit('item', { event: 'a\ndata: forged', data: '' });
    await expect(reader.read()).rejects.toThrow();
    expect(app.logs.at(-1)).toContain('cannot hold a line break');
  });

  test('end when the site stops', async () => {
    const own = await open();
    const { reader } = await listen(own);
    await reader.read();
    await own.close();
    expect((await reader.read()).done).toBe(true);
    await vi.waitFor(() => expect(news.listenerCount('item')).toBe(0), 10_000);
  });
});
