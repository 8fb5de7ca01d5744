import { testSite } from 'haxite/testing';
import { afterAll, expect, test } from 'vitest';
import site from '../../server/site/index.js';

const app = await testSite(site);
afterAll(() => app.close());
const pass = 'plum harbour 47';

async function arrive(path, login) {
  const visitor = app.visitor();
  expect((await visitor.post(path, { login, pass })).status).toBe(303);
  return visitor;
}

test('a visitor registers, logs out, and after logging in gets the page they asked for', async () => {
  const visitor = app.visitor();
  expect((await visitor.follow(visitor.post('/register', { login: 'Ada', pass, level: 10 }))).text).toContain(
    'Welcome, Ada!',
  );
  expect((await visitor.get('/admin')).status).toBe(403);
  await visitor.post('/logout');
  expect((await visitor.get('/account?tab=1')).location).toBe('/login');
  expect((await visitor.post('/login', { login: 'ada', pass })).location).toBe('/account?tab=1');
});

test('a failed form keeps the login, and never the password', async () => {
  const page = await app.visitor().post('/register', { login: 'no spaces', pass: 'abc123' });
  expect(page.status).toBe(422);
  for (const part of ['value="no spaces"', 'not in the expected format', 'Use at least 8 characters.'])
    expect(page.text).toContain(part);
  expect(page.text).not.toContain('abc123');
});

test('password fields are masked, and open to password managers (ASVS 6.2.6, 6.2.7)', async () => {
  expect((await app.visitor().get('/login')).text).toMatch(
    /type="password"[^>]* autocomplete="current-password"/,
  );
});

test('changing the password needs the current one, and ends the other sessions (ASVS 6.2.2, 6.2.3)', async () => {
  const [here, elsewhere] = [await arrive('/register', 'bob'), await arrive('/login', 'bob')];
  const refused = await here.post('/account/password', { currentPass: 'wrong', pass: 'a new fine phrase' });
  expect([refused.status, refused.text]).toEqual([
    422,
    expect.stringContaining('This is not your current password.'),
  ]);

  expect(
    (await here.post('/account/password', { currentPass: pass, pass: 'a new fine phrase' })).status,
  ).toBe(303);
  expect([(await here.get('/account')).status, (await elsewhere.get('/account')).status]).toEqual([200, 302]);
  expect((await elsewhere.post('/login', { login: 'bob', pass: 'a new fine phrase' })).status).toBe(303);
});

test('a user ends their own sessions, and nobody else’s', async () => {
  const elsewhere = await arrive('/register', 'eve');
  const [ending] = (await elsewhere.get('/account')).text.match(/\/account\/endSession\/\w+/);
  await (await arrive('/register', 'mal')).post(ending);
  expect((await elsewhere.get('/account')).status).toBe(200);
  await (await arrive('/login', 'eve')).post(ending);
  expect((await elsewhere.get('/account')).status).toBe(302);
});
