import { Admin, DatabaseAdmin, level, mount, rateLimit } from 'haxite';
import { testSite } from 'haxite/testing';
import { expect, onTestFinished, test } from 'vitest';
import site from '../../../server/site/index.js';
import { Site } from '../../../server/site/site.js';
import { asJson, siteForTest } from '../../support/site.js';

test('with no guard that keeps anyone out, the admin needs level 10, or the level that a table is given', async () => {
  class Routes {
    bare = mount(Admin);
    @rateLimit({ max: 99, seconds: 1 }) limited = mount(Admin);
    @level(5) lower = mount(Admin);
    db = mount(DatabaseAdmin);
    users = mount(new DatabaseAdmin({ users: { level: 5 } }));
  }
  const app = await siteForTest({ routes: Routes });
  const statuses = [];
  for (const userLevel of [0, 5, 10]) {
    const visitor = app.visitor({ headers: asJson });
    if (userLevel) await visitor.signIn('ada', { level: userLevel });
    const answers = [
      ...['bare', 'limited', 'lower'].map((name) => visitor.post(`/t/${name}/clearCache`)),
      ...['db', 'users/users'].map((name) => visitor.get(`/t/${name}`)),
    ];
    statuses.push((await Promise.all(answers)).map(({ status }) => status).join());
  }
  expect(statuses).toEqual(['401,401,401,401,401', '403,403,303,403,200', '303,303,303,200,200']);
});

test('the admin works under any name, and its links stay there', async () => {
  class Renamed extends Site {
    admin = mount(class {});
    db = mount(class {});
    @level(10) backoffice = mount(Admin);
    @level(10) data = mount(DatabaseAdmin, '/backoffice/data');
  }
  const app = await testSite({ ...site, routes: Renamed });
  onTestFinished(() => app.close());
  const visitor = app.visitor();
  await visitor.signIn('admin');
  const found = new Set(['/backoffice']);
  for (const path of found) {
    const { status, text } = await visitor.get(path);
    expect(status, path).toBe(200);
    for (const [, link] of text.matchAll(/<a [^>]*href="(\/[^"?#]+)"/g)) found.add(link);
  }
  expect([...found].filter((path) => !path.startsWith('/backoffice'))).toEqual([]);
  expect(found).toContain('/backoffice/data/users/1');
  expect((await visitor.post('/backoffice/clearSessions')).location).toBe('/backoffice');
});
