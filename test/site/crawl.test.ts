import { testSite } from 'haxite/testing';
import { afterAll, expect, test } from 'vitest';
import site from '../../server/site/index.js';

const app = await testSite(site);
afterAll(() => app.close());

// A crawl sees only the pages that are linked, so the site needs something to show.
const admin = app.visitor();
await admin.signIn('ada', { level: 10 });
await admin.post('/blog/new', { title: 'Tides', body: 'Twice a day.', tags: 'sea' });
await admin.post('/blog/1', { body: 'Mostly.' });

test('no page that a guest can reach has a broken link, form, id or class', async () => {
  const { problems, visited } = await app.visitor().crawl();
  expect(problems).toEqual([]);
  expect(visited).toContain('/blog/1');
});

test('nor has any that an admin can reach', async () => {
  const { problems, visited } = await admin.crawl({ limit: 100 });
  expect(problems).toEqual([]);
  expect(visited).toEqual(expect.arrayContaining(['/account', '/admin', '/db']));
  expect(visited).toContain('/blog/1/edit');
});
