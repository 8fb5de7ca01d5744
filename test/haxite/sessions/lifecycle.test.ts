import { createHash } from 'node:crypto';
import { get, post, User } from 'haxite';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { asBrowser, asJson, goodPassword, siteForTest } from '../../support/site.js';
import { SessionRoutes } from './routes.js';

class Routes extends SessionRoutes {
  @post() say(c) {
    return c.redirect('/about', { info: 'Saved <it>' });
  }
  @get() onward(c) {
    return c.redirect('/about');
  }
  @post() crash(c) {
    c.session.set('half', 'done');
    throw new Error('broken');
  }
  @get('/reset/:token', z.object({ token: z.string(), page: z.int().optional() })) reset(c) {
    return c.json(null);
  }
  @post(z.looseObject({ answer: z.string().meta({ format: 'password' }), topic: z.string() })) ask(c) {
    return c.json(null);
  }
}

const open = (options = {}) =>
  siteForTest({ routes: Routes, ...options, env: { ADMIN_PASSWORD: goodPassword, ...options.env } });
const read = async (visitor, ...keys) =>
  (await visitor.get(`/t/read?${keys.map((key) => `keys=${key}`).join('&')}`)).json();
const all = (app) => app.sessionLifecycle.store.list({ by: 'date', descending: false, limit: 1000 });
const logIn = (visitor, login = 'admin') => visitor.post('/login', { login, pass: goodPassword });
function copyOf(app, visitor) {
  const copy = app.visitor();
  copy.cookies.set('session', visitor.cookies.get('session'));
  return copy;
}
afterEach(() => vi.useRealTimers());

describe('the cookie', () => {
  test('holds 256 random bits, is HttpOnly and SameSite, and only its hash is stored (ASVS 7.2.2, 7.2.3)', async () => {
    const app = await open();
    const { headers } = await app.visitor().get('/');
    const [, token] = headers['set-cookie'].match(
      /^session=([\w-]{43}); Max-Age=2592000; Path=\/; HttpOnly; SameSite=Lax$/,
    );
    const stored = await all(app);
    expect(stored.map(({ id }) => id)).toEqual([createHash('sha256').update(token).digest('hex')]);
    expect(JSON.stringify(stored)).not.toContain(token);
  });

  test('changes at sign-in, which keeps the data, and the old one opens nothing (ASVS 7.2.4)', async () => {
    const app = await open();
    const visitor = app.visitor();
    await visitor.post('/t/set', { key: 'cart' });
    const before = copyOf(app, visitor);
    await logIn(visitor);
    expect(await read(visitor, 'cart')).toEqual({ user: 'admin', values: ['1'] });
    expect(await read(before, 'cart')).toEqual({ user: null, values: [null] });
  });

  test('that the server never issued is never adopted (ASVS 7.2.1)', async () => {
    const app = await open();
    const visitor = app.visitor();
    visitor.cookies.set('session', 'x'.repeat(43));
    const planted = copyOf(app, visitor);
    await logIn(visitor);
    expect([(await read(visitor)).user, (await read(planted)).user]).toEqual(['admin', null]);
  });

  test('is Secure with the __Host- prefix behind a trusted proxy, where a plain one opens nothing (ASVS 3.3.1, 3.4.1)', async () => {
    const app = await open({ env: { TRUST_PROXY: 'loopback' } });
    const proxied = {
      headers: { 'x-forwarded-proto': 'https', 'x-forwarded-for': '198.51.100.9, 203.0.113.5' },
    };
    const visitor = app.visitor(proxied);
    const { headers } = await logIn(visitor);
    expect(headers['set-cookie']).toMatch(/^__Host-session=.*; Path=\/; HttpOnly; Secure; SameSite=Lax$/);
    expect(headers['strict-transport-security']).toBe('max-age=31536000');
    expect((await all(app))[0].ip).toBe('203.0.113.5');

    const planted = app.visitor(proxied);
    planted.cookies.set('session', visitor.cookies.get('__Host-session'));
    expect([(await read(visitor)).user, (await read(planted)).user]).toEqual(['admin', null]);
  });

  test.each([
    ['off', '127.0.0.1'],
    ['true', '203.0.113.5'],
    ['2', '198.51.100.9'],
    ['10.0.0.0/8', '127.0.0.1'],
  ])('with TRUST_PROXY=%s belongs to the address %s', async (TRUST_PROXY, ip) => {
    const app = await open({ env: { TRUST_PROXY } });
    await app.visitor().get('/', { 'x-forwarded-for': '192.0.2.66, 198.51.100.9, 203.0.113.5' });
    expect((await all(app))[0].ip).toBe(ip);
  });

  test('is plain behind a proxy that is not trusted, and one log line names the setting', async () => {
    const app = await open({ env: { LOG_LEVEL: 'warn' } });
    const visitor = app.visitor({ headers: { 'x-forwarded-proto': 'https' } });
    expect((await visitor.get('/')).headers['set-cookie']).not.toContain('Secure');
    await visitor.get('/');
    expect(app.logs).toEqual([expect.stringContaining('TRUST_PROXY')]);
  });
});

describe('a session ends', () => {
  test('at logout, and only the language stays (ASVS 7.4.1)', async () => {
    const app = await open();
    const visitor = app.visitor();
    await logIn(visitor);
    await visitor.get('/setLang?lang=fr');
    await visitor.post('/t/set', { key: 'cart' });
    const stolen = copyOf(app, visitor);
    expect((await visitor.follow(visitor.post('/logout'))).text).toContain('Votre session est fermée.');
    for (const one of [visitor, stolen])
      expect(await read(one, 'cart')).toEqual({ user: null, values: [null] });
  });

  test('when another user signs in, who gets none of its data', async () => {
    const app = await open();
    const visitor = app.visitor();
    await visitor.signIn('ada');
    await visitor.post('/t/set', { key: 'diary' });
    await logIn(visitor);
    expect(await read(visitor, 'diary')).toEqual({ user: 'admin', values: [null] });
  });

  test('when idle, and at its absolute limit however busy, and is then swept (ASVS 7.4.1)', async () => {
    const app = await open({ sessions: { idleSeconds: 100, absoluteSeconds: 250 } });
    const [busy, idle, gone] = [app.visitor(), app.visitor(), app.visitor()];
    vi.useFakeTimers({ toFake: ['Date'] });
    for (const visitor of [busy, idle, gone]) await visitor.signIn('admin');
    const after = (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);
    after(90);
    expect((await read(busy)).user).toBe('admin');
    after(90);
    expect([(await read(busy)).user, (await read(idle)).user]).toEqual(['admin', null]);
    await app.sessionLifecycle.sweep();
    expect(await all(app)).toHaveLength(1);
    after(71);
    expect((await read(busy)).user).toBe(null);
  });

  test.each([
    ['is disabled', (user) => user.update({ disabled: true })],
    ['is disabled in bulk', (user) => User.where('id', '=', user.id).update({ disabled: true })],
    [
      'is disabled and enabled again',
      async (user) => (await user.update({ disabled: true })).update({ disabled: false }),
    ],
    ['is deleted', (user) => user.delete()],
    ['gets a new password', (user) => user.setPassword('another fine phrase').then(() => user.save())],
  ])('on the next request when its user %s (ASVS 7.4.2)', async (_name, change) => {
    const app = await open();
    const visitor = app.visitor();
    const user = await visitor.signIn('ada');
    expect((await read(visitor)).user).toBe('ada');
    await app.database.run(() => change(user));
    expect((await visitor.get('/t/members', asJson)).status).toBe(401);
  });
});

test('requests that are read together each get their own session, and a user of their own', async () => {
  class Rename {
    @get() async me(c) {
      const login = c.user?.login ?? null;
      if (c.user) c.user.login = 'changed by this request';
      return c.json(login);
    }
  }
  const app = await open({ routes: Rename });
  const [ada, guest, gone, bob] = [app.visitor(), app.visitor(), app.visitor(), app.visitor()];
  await guest.get('/');
  await (await gone.signIn('gone')).delete();
  await Promise.all([ada.signIn('ada'), bob.signIn('bob')]);
  const answers = await Promise.all(
    [guest, ada, gone, app.visitor(), bob, ada].map((one) => one.get('/t/me')),
  );
  expect(answers.map((answer) => answer.json())).toEqual([null, 'ada', null, null, 'bob', 'ada']);
});

describe('data', () => {
  test('takes any key, and forgets a removed one', async () => {
    const visitor = (await open()).visitor();
    for (const key of ['__proto__', 'lang', 'a']) await visitor.post('/t/set', { key, value: 'fr' });
    await visitor.post('/t/remove', { key: 'a' });
    expect((await read(visitor, '__proto__', 'lang', 'a', 'constructor')).values).toEqual([
      'fr',
      'fr',
      null,
      null,
    ]);
    expect((await visitor.get('/')).text).toContain('<html lang="en"');
  });

  test('past the limit is refused, the log names the key, and what was there stays', async () => {
    const app = await open({ env: { LOG_LEVEL: 'warn' } });
    const visitor = app.visitor();
    await visitor.post('/t/set', { key: 'a' });
    expect((await visitor.post('/t/set', { key: 'essay', value: 'é'.repeat(33_000) })).status).toBe(413);
    expect(JSON.parse(app.logs[0]).msg).toContain('the limit is 65536. The largest key is "essay"');
    expect((await read(visitor, 'a', 'essay')).values).toEqual(['1', null]);
  });

  test('set by a request that crashes is not stored', async () => {
    const visitor = (await open()).visitor();
    await visitor.get('/');
    await visitor.post('/t/crash');
    expect((await read(visitor, 'half')).values).toEqual([null]);
  });
});

describe('a flash message', () => {
  const shows = async (page) => (await page).text.includes('Saved &lt;it&gt;');

  test('is shown once, though images, scripts and prefetches come first', async () => {
    const visitor = (await open()).visitor();
    await visitor.post('/t/say');
    const others = [
      visitor.get('/favicon.ico'),
      visitor.get('/missing.png', { accept: 'image/webp,*/*' }),
      visitor.get('/about', { accept: 'image/webp,*/*' }),
      visitor.get('/about', { accept: '*/*', 'sec-fetch-dest': 'script' }),
      visitor.get('/about', { accept: '*/*', 'user-agent': 'Mozilla/5.0', referer: 'http://localhost/' }),
      visitor.get('/about', { ...asBrowser, 'sec-purpose': 'prefetch' }),
      visitor.get('/t/onward', { 'sec-fetch-dest': 'image' }),
    ];
    expect(await Promise.all(others.map(shows))).not.toContain(true);
    const tabs = await Promise.all([1, 2, 3].map(() => shows(visitor.get('/about', asBrowser))));
    expect(tabs.filter(Boolean)).toHaveLength(1);
  });

  test('does not survive a second redirect', async () => {
    const visitor = (await open()).visitor();
    await visitor.post('/t/say');
    expect(await shows(visitor.follow(visitor.get('/t/onward', asBrowser)))).toBe(false);
  });
});

test('the history and the log keep requests, and no password or token', async () => {
  const app = await open({ env: { LOG_LEVEL: 'info' } });
  const visitor = app.visitor();
  await visitor.get('/about?q=kept&api_key=SECRET&access%54oken=SECRET');
  await visitor.post('/login', { login: 'admin', pass: 'SECRET' });
  await logIn(visitor);
  await visitor.get('/t/reset/SECRET?page=2');
  await visitor.post('/t/ask?answer=SECRET', { topic: 'x'.repeat(500), unknown: 'SECRET' });
  await app.sessionLifecycle.history.flush();

  const history = await app.sessionLifecycle.history.read((await all(app))[0].id);
  expect(history.toReversed().map(({ method, uri, params }) => [method, uri, params])).toEqual([
    ['GET', '/about?q=kept&api_key=***&access%54oken=***', {}],
    ['POST', '/login', { login: 'admin', pass: '***' }],
    ['POST', '/login', { login: 'admin', pass: '***' }],
    ['GET', '/t/reset/***?page=2', { token: '***', page: '2' }],
    ['POST', '/t/ask?answer=***', { answer: '***', topic: `${'x'.repeat(100)}…` }],
  ]);
  expect(app.logs.filter((line) => line.includes('"uri"'))).toHaveLength(5);
  for (const secret of ['SECRET', goodPassword, visitor.cookies.get('session')])
    expect(app.logs.join()).not.toContain(secret);
});

describe('a store stays bounded', () => {
  test('under clients that never return their cookie, and those who do stay', async () => {
    const app = await open({ sessions: { maxNew: 20 } });
    const [member, guest] = [app.visitor(), app.visitor()];
    await member.signIn('ada');
    await guest.post('/t/set', { key: 'cart' });
    await guest.get('/');
    for (let n = 0; n < 200; n++) await app.visitor().get('/');
    expect((await all(app)).length).toBeLessThanOrEqual(2 + 20 + 3);
    expect([(await read(member)).user, (await read(guest, 'cart')).values]).toEqual(['ada', ['1']]);
  });

  test('under one user who keeps signing in', async () => {
    const app = await open({ sessions: { maxPerUser: 3 } });
    for (let n = 0; n < 6; n++) await app.visitor().signIn('ada');
    expect(await all(app)).toHaveLength(3);
  });

  test('and static files and health checks never open a session', async () => {
    const app = await open();
    const visitor = app.visitor();
    const [asset] = (await visitor.get('/')).text.match(/\/assets\/[^"]+/);
    const spies = ['get', 'create'].map((method) => vi.spyOn(app.sessionLifecycle.store, method));
    for (const path of [asset, '/assets/none.css', '/robots.txt', '/healthz', '/readyz']) {
      for (const one of [visitor, app.visitor()])
        expect((await one.get(path, asBrowser)).headers['set-cookie']).toBeUndefined();
    }
    for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  });
});
