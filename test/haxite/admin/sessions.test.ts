import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { get } from 'haxite';
import { describe, expect, test } from 'vitest';
import { databases } from '../../support/databases.js';
import { tempFolder } from '../../support/folders.js';
import { eventually } from '../../support/programs.js';
import { asJson, siteForTest } from '../../support/site.js';

const users = ({ text }) =>
  [...text.matchAll(/<th scope="row">\s*<span[^>]*>([^<]*)/g)].map(([, name]) => name);
const link = ({ text }, rel) =>
  text.match(new RegExp(`rel="${rel}" href="([^"]*)"`))?.[1].replaceAll('&amp;', '&');
const isSignedIn = async (visitor) => (await visitor.get('/account', asJson)).status === 200;

async function signedIn(app, login, level?) {
  const visitor = app.visitor();
  const user = await visitor.signIn(login, { level });
  return Object.assign(visitor, { id: (await app.sessions.ofUser(user))[0].id });
}

describe('the sessions page', () => {
  test('sorts by user and by date, both ways', async () => {
    const app = await siteForTest();
    const [admin, zoe, bob] = [
      await signedIn(app, 'admin'),
      await signedIn(app, 'Zoe'),
      await signedIn(app, 'bob'),
    ];
    for (const visitor of [bob, app.visitor(), zoe, admin]) {
      await new Promise((resolve) => setTimeout(resolve, 3));
      await visitor.get('/');
    }
    const sorted = async (query) => users(await admin.get(`/admin${query}`));
    expect(await sorted('?sort=user')).toEqual(['Guest', 'admin', 'bob', 'Zoe']);
    expect(await sorted('?sort=-user')).toEqual(['Zoe', 'bob', 'admin', 'Guest']);
    expect(await sorted('?sort=date')).toEqual(['bob', 'Guest', 'Zoe', 'admin']);
    expect(await sorted('')).toEqual(['admin', 'Zoe', 'Guest', 'bob']);
  });

  test('pages forward and back, with full pages though some sessions are hidden', async () => {
    const app = await siteForTest();
    const admin = await signedIn(app, 'admin');
    for (const [login, level] of [
      ['bob', 1],
      ['boss', 11],
      ['eve', 1],
    ])
      for (let n = 0; n < 30; n++) await signedIn(app, login, level);
    const first = await admin.get('/admin?sort=user');
    const second = await admin.get(link(first, 'next'));
    const third = await admin.get(link(second, 'next'));
    expect([first, second, third].flatMap(users)).toEqual([
      'admin',
      ...Array(30).fill('bob'),
      ...Array(30).fill('eve'),
    ]);
    expect([link(first, 'prev'), users(second).length, link(third, 'next')]).toEqual([
      undefined,
      25,
      undefined,
    ]);
    const back = await admin.get(link(second, 'prev'));
    expect([users(back), link(back, 'prev')]).toEqual([users(first), undefined]);
  });

  test('shows the address, the history as text, the figures, and no usable cookie', async () => {
    const app = await siteForTest();
    const guest = app.visitor({ ip: '203.0.113.7' });
    await guest.get('/about');
    await guest.post('/login', { login: '<script>', pass: 'x' });
    const [admin, bob] = [await signedIn(app, 'admin'), await signedIn(app, 'bob')];
    const { text } = await admin.get('/admin');
    for (const part of [
      '203.0.113.7',
      'GET /about',
      'login=&lt;script&gt;',
      '<strong>3</strong>',
      '<strong>2</strong>',
      '<strong>database</strong>',
      '2 in all',
    ]) {
      expect(text).toContain(part);
    }
    for (const visitor of [guest, admin, bob]) expect(text).not.toContain(visitor.cookies.get('session'));
    guest.cookies.set('session', bob.id);
    expect(await isSignedIn(guest)).toBe(false);
  });

  test('ends one session or all others, but neither shows nor ends those of a higher level', async () => {
    const app = await siteForTest();
    const [admin, peer, bob, boss] = [
      await signedIn(app, 'admin'),
      await signedIn(app, 'peer', 10),
      await signedIn(app, 'bob'),
      await signedIn(app, 'boss', 11),
    ];
    const who = () => Promise.all([admin, peer, bob, boss].map(isSignedIn));
    expect(users(await admin.get('/admin?sort=user'))).toEqual(['admin', 'bob', 'peer']);

    for (const { id } of [bob, boss])
      expect((await admin.post(`/admin/deleteSession/${id}`)).status).toBe(303);
    expect(await who()).toEqual([true, true, false, true]);
    expect((await admin.follow(admin.post('/admin/clearSessions'))).text).toContain('1 session was ended.');
    expect(await who()).toEqual([true, false, false, true]);
  });

  test('and its actions need level 10', async () => {
    const bob = await signedIn(await siteForTest(), 'bob', 9);
    for (const path of [`deleteSession/${bob.id}`, 'clearSessions', 'clearCache'])
      expect((await bob.post(`/admin/${path}`)).status).toBe(403);
  });
});

test('clearing the cache shows an edited template, in every app that shares the store', async () => {
  class Routes {
    @get() note(c) {
      return c.render('note');
    }
  }
  const folder = tempFolder({ 'note.njk': 'old' });
  const options = {
    routes: Routes,
    views: { roots: [folder] },
    env: { DATABASE_URL: await (await databases[0].start()).fresh() },
  };
  const apps = [await siteForTest(options), await siteForTest(options)];
  const notes = () => Promise.all(apps.map(async (app) => (await app.visitor().get('/t/note')).text));
  await notes();
  writeFileSync(join(folder, 'note.njk'), 'new');
  expect(await notes()).toEqual(['old', 'old']);
  await (await signedIn(apps[0], 'admin')).post('/admin/clearCache');
  await eventually(async () => expect(await notes()).toEqual(['new', 'new']), 10_000);
});
