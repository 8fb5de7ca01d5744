import { join } from 'node:path';
import { adminPage, get } from 'haxite';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { tempFolder } from '../../support/folders.js';
import { siteForTest } from '../../support/site.js';
import { confirm, preview, textOf } from './pages.js';
import { reset, signedIn, workshop } from './site.js';

const start = workshop({ 'views/admin/db/audit.njk': 'Our own log' });

async function open(url?: string) {
  const app = await start(url);
  onTestFinished(() => app.close());
  return app;
}

test('a site replaces a template by its name', async () => {
  expect((await (await reset(await open())).get('/db/haxite_audit')).text).toBe('Our own log');
});

test('a site’s page joins the navigation, for users of its level', async () => {
  const app = await open();
  const [admin, root] = [await reset(app), await signedIn(app, 'root', 20)];
  for (const path of ['/admin', '/db', '/reports'])
    expect((await root.get(path)).text).toMatch(/>Sessions<.*>Database<.*href="\/reports"[^>]*>Reports</s);
  expect((await root.get('/reports')).text).toContain('href="/reports" aria-current="page"');
  expect((await admin.get('/db')).text).not.toContain('Reports');
});

test('a page that no link could lead to is refused at the start', async () => {
  class Routes {
    @get('/:id', z.object({ id: z.int() }))
    @adminPage('One')
    one(c) {
      return c.json(1);
    }
  }
  await expect(siteForTest({ routes: Routes })).rejects.toThrow('Routes.one has @adminPage');
});

test('the pages speak French', async () => {
  const app = await siteForTest();
  const admin = app.visitor({ headers: { 'accept-language': 'fr' } });
  await admin.signIn('admin');
  expect(textOf(await admin.get('/db/users'))).toMatch(/Utilisateurs 1 ligne .*Identifiant/);
});

test('a preview is confirmed on another server', async () => {
  const url = `sqlite:${join(tempFolder(), 'site.db')}`;
  const first = await open(url);
  const here = first.visitor();
  await here.signIn('admin');
  const page = await preview(here, 'shelves', 'name\nTop');
  const there = (await open(url)).visitor();
  for (const [name, value] of here.cookies) there.cookies.set(name, value);
  expect(textOf(await there.follow(confirm(there, 'shelves', page)))).toContain('1 added');
});
