import { authenticate, get, post, transaction, User } from 'haxite';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { databases } from '../../support/databases.js';
import { asBrowser, goodPassword, openSite, siteForTest } from '../../support/site.js';

/** Each test says what the handler does. */
let handle;
class Routes {
  @post('/') any(c) {
    return handle(c);
  }
  @get() read(c) {
    return c.json(['a', 'b'].map((key) => c.session.get(key) ?? null));
  }
  @get(z.object({ to: z.string() })) @post(z.object({ to: z.string() })) say(c, { to }) {
    return c.redirect(to, { info: `For ${to}.` });
  }
}
const open = (options = {}) => siteForTest({ routes: Routes, ...options });
const crash = () => JSON.parse('{');

test.each([
  ['set, update, and a crash', [null, 1], (s) => s.update('b', () => 1).then(crash)],
  ['set, signIn, and a crash', [null, null], async (s) => s.signIn(await User.named('admin')).then(crash)],
  [
    'set, an update of the same key, and a crash',
    [null, null],
    (s) => s.update('a', (a) => a + 1).then(crash),
  ],
  ['set, and an update that fails and is caught', [5, null], (s) => s.update('b', crash).catch(() => {})],
  [
    'set, and an update that is too large and is caught',
    [5, null],
    (s) => s.update('b', () => 'x'.repeat(70_000)).catch(() => {}),
  ],
  ['set, and an update of the same key', [6, null], (s) => s.update('a', (a) => a + 1)],
  [
    'set, update, and a read of what was set',
    [5, 5],
    (s) => s.update('b', () => 0).then(() => s.set('b', s.get('a'))),
  ],
])('%s store %j', async (_, stored, work) => {
  const app = await open();
  handle = async (c) => (c.session.set('a', 5), await work(c.session), c.json(null));
  for (const hasSession of [false, true]) {
    const visitor = app.visitor();
    if (hasSession) await visitor.get('/');
    await visitor.post('/t');
    expect((await visitor.get('/t/read')).json()).toEqual(stored);
  }
});

for (const { name, available, start } of databases) {
  describe.skipIf(!available)(`on ${name}`, () => {
    const openOn = async () =>
      open({ env: { DATABASE_URL: await (await start()).fresh(), ADMIN_PASSWORD: goodPassword } });

    test('failed sign-ins count though their transactions roll back, even many at once', async () => {
      const visitor = (await openOn()).visitor();
      handle = (c) => transaction(() => authenticate(c, 'admin', 'wrong').then(crash));
      const statuses = await Promise.all(
        Array.from({ length: 14 }, async () => (await visitor.post('/t')).status),
      );
      expect(statuses.filter((status) => status === 500).length).toBeLessThanOrEqual(10);
      expect((await visitor.post('/login', { login: 'admin', pass: goodPassword })).status).toBe(429);
    });

    test('a rollback does not bring back a session that was ended', async () => {
      const app = await openOn();
      const visitor = app.visitor();
      await visitor.signIn('admin');
      const cookie = [...visitor.cookies][0].join('=');
      handle = (c) => transaction(() => c.session.signOut().then(crash));
      await visitor.post('/t');
      expect((await app.visitor().get('/account', { cookie })).location).toBe('/login');
    });

    test('bulk writes treat users as save() does', async () => {
      const visitor = (await openOn()).visitor();
      const { id } = await visitor.signIn('ada');
      const ada = User.where('id', '=', id);
      for (const disabled of [true, false]) await ada.update({ disabled });
      expect((await visitor.get('/account')).location).toBe('/login');

      const taken = { errors: { login: { message: 'haxite.account.loginTaken' } } };
      await expect(User.insertMany([{ login: 'ADA' }])).rejects.toMatchObject(taken);
      await expect(ada.update({ login: 'Admin' })).rejects.toMatchObject(taken);
      await User.insertMany([{ login: 'Bob' }, { login: 'Cy' }]);
      await ada.update({ login: 'Grace' });
      expect(
        await Promise.all(
          ['bob', 'CY', 'grace', 'ada'].map(async (login) => (await User.named(login))?.login),
        ),
      ).toEqual(['Bob', 'Cy', 'Grace', undefined]);
    });
  });
}

test.each(['GET', 'POST'])(
  'two tabs that each follow the redirect of a %s get their own messages',
  async (method) => {
    const visitor = (await open()).visitor({ headers: asBrowser });
    const shown = async (path) => /For \S+\./.exec((await visitor.get(path)).text)?.[0];
    for (const order of [
      ['/about', '/blog'],
      ['/blog', '/about'],
    ]) {
      for (const to of ['/about', '/blog']) await visitor.request(method, `/t/say?to=${to}`);
      for (const path of order) expect(await shown(path)).toBe(`For ${path}.`);
      expect([await shown('/about'), await shown('/blog')]).toEqual([undefined, undefined]);
    }
  },
);

test('a limit that is undefined keeps its default, and one that is no number is refused', async () => {
  const given = {
    sessions: { absoluteSeconds: undefined, maxDataBytes: undefined },
    contentSecurityPolicy: { 'img-src': undefined },
  };
  const visitor = (await open(given)).visitor();
  expect((await visitor.get('/')).headers).toMatchObject({
    'set-cookie': expect.stringContaining('Max-Age=2592000'),
    'content-security-policy': expect.stringContaining("img-src 'self' data:;"),
  });
  handle = (c) => (c.session.set('a', 'x'.repeat(70_000)), c.json(null));
  expect((await visitor.post('/t')).status).toBe(413);
  await expect(openSite({ sessions: { idleSeconds: Number(undefined) } })).rejects.toThrow(
    'sessions.idleSeconds is NaN',
  );
});

test('two sites on one host keep their own sign-ins, under cookies of their own', async () => {
  const env = { ADMIN_PASSWORD: goodPassword };
  const apps = [await open({ env, cookieName: 'shop' }), await open({ env })];
  const jar = new Map();
  for (const app of apps) {
    const visitor = app.visitor();
    await visitor.post('/login', { login: 'admin', pass: goodPassword });
    visitor.cookies.forEach((value, name) => jar.set(name, value));
  }
  const cookie = [...jar].map((pair) => pair.join('=')).join('; ');
  for (const app of apps) expect((await app.visitor().get('/account', { cookie })).status).toBe(200);
  await expect(openSite({ cookieName: 'my shop' })).rejects.toThrow('cookieName is "my shop"');
});
