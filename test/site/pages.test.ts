import { testSite } from 'haxite/testing';
import { afterAll, expect, test } from 'vitest';
import site from '../../server/site/index.js';

const app = await testSite(site);
afterAll(() => app.close());

test.each(['/', '/home', '/about', '/login', '/register'])(
  '%s is a page that the menu marks',
  async (path) => {
    const page = await app.visitor().get(path);
    expect(page.status).toBe(200);
    expect(page.text).toContain(`href="${path === '/home' ? '/' : path}" aria-current="page"`);
  },
);

test('the language comes from the session, then the browser, then the default', async () => {
  expect((await app.visitor().get('/about', { 'accept-language': 'ja' })).text).toContain('About this site');
  const visitor = app.visitor({ headers: { 'accept-language': 'fr-CA, en;q=0.5' } });
  expect((await visitor.get('/about')).text).toContain('À propos de ce site');
  await visitor.get('/setLang?lang=en');
  expect((await visitor.get('/about')).text).toContain('<html lang="en"');
  expect((await visitor.get('/setLang?lang=xx')).status).toBe(422);
});

test('the menu follows the user’s level', async () => {
  const visitor = app.visitor();
  await visitor.signIn('ada', { level: 9 });
  expect((await visitor.get('/')).text).not.toContain('href="/admin"');
  await visitor.signIn('ada', { level: 10 });
  expect((await visitor.get('/')).text).toContain('href="/admin"');
});
