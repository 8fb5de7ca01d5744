import { join } from 'node:path';
import { Admin, adminPage, defineMetadata, definePart, get, level, mount, User } from 'haxite';
import { testSite } from 'haxite/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { migrationStatus } from '../../../server/haxite/orm/index.js';
import site from '../../../server/site/index.js';
import { copySite } from '../../support/copy-site.js';
import { editFile } from '../../support/dev.js';
import { tempFolder } from '../../support/folders.js';
import { openSite, siteForTest } from '../../support/site.js';

function recording(name, events, more = {}) {
  const note = (event) => async () => void events.push(`${event} ${name} ${await User.count()}`);
  return definePart({
    name,
    async start() {
      await note('start')();
      return { serve: note('serve'), stop: note('stop'), ...more };
    },
  });
}

describe('a part', () => {
  test('starts in order and stops in reverse, with the database open, whatever another does', async () => {
    const events = [];
    const stop = () => Promise.reject(new Error('stuck'));
    const parts = [recording('a', events), recording('b', events, { stop }), recording('c', events)];
    const app = await openSite({ parts });
    await app.close();
    expect(events.join()).toBe(
      'start a 0,start b 0,start c 0,serve a 1,serve b 1,serve c 1,stop c 1,stop a 1',
    );
    expect(app.logs.join()).toMatch(/stuck.*The part \\"b\\" did not stop cleanly/);
  });

  test('is stopped when a later one cannot start', async () => {
    const events = [];
    const broken = definePart({ name: 'b', start: () => Promise.reject(new Error('no key')) });
    await expect(openSite({ parts: [recording('a', events), broken] })).rejects.toThrow('no key');
    expect(events).toEqual(['start a 0', 'stop a 0']);
  });

  test('has a state of its own in each app, and none where it is off', async () => {
    let starts = 0;
    const part = definePart({ name: 'tally', start: () => ({ number: ++starts }) });
    const [one, two, none] = [
      await siteForTest({ parts: [part] }),
      await siteForTest({ parts: [part] }),
      await siteForTest(),
    ];
    expect([one.part(part).number, two.part(part).number]).toEqual([1, 2]);
    expect(() => none.part(part)).toThrow('The part "tally" has not started.');
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['never answers', () => new Promise(() => {})],
  ])('fails /readyz when its health check %s', async (_, health) => {
    const app = await siteForTest({ parts: [definePart({ name: 'search', start: () => ({ health }) })] });
    const answer = await app.visitor().get('/readyz');
    expect([answer.status, answer.json()]).toEqual([
      503,
      { status: 'down', database: 'ok', sessions: 'ok', search: 'down' },
    ]);
  });

  test('gives templates a function, a template and a stylesheet, and the site’s template wins', async () => {
    const folder = tempFolder({
      'views/hello.njk': '{{ greet("!") }} {{ css.hello.big }} {{ asset("hello.css") }}',
      'views/about.njk': 'from the part',
      'styles/hello.module.scss': '.big { font-size: 2em; }',
    });
    const greet = ({ lang }, mark) => lang + mark;
    const root = copySite().root;
    const parts = [definePart({ name: 'hello', folder, start: () => ({ globals: { greet } }) })];
    const app = await siteForTest({ parts, folder: join(root, 'server/site') });
    expect(await app.render('hello', {}, { lang: 'fr-CA' })).toMatch(
      /^fr! hello_big http:.*\/assets\/hello-\w+\.css$/,
    );
    expect(await app.render('about')).toContain('About this site');
  });

  test('keeps its table while it is off, and the site still migrates', async () => {
    const table = (name) => `export default [{ createTable: '${name}', columns: { id: { type: 'id' } } }];`;
    const part = (name) => definePart({ name, folder: tempFolder({ 'migrations/1.js': table(name) }) });
    const [first, second] = [part('first'), part('second')];
    const env = { DATABASE_URL: `sqlite:${join(tempFolder(), 'site.db')}` };
    const before = await openSite({ env, parts: [first] });
    await before.database.kysely.insertInto('first').values({ id: 7 }).execute();
    await before.close();
    await (await openSite({ env, parts: [second] })).close();

    const { database, migrations } = await siteForTest({ env, parts: [first, second] });
    expect(await database.kysely.selectFrom('first').selectAll().execute()).toEqual([{ id: 7 }]);
    const sources = (await migrationStatus(database, migrations)).map(
      ({ source, state }) => `${source} ${state}`,
    );
    expect([...new Set(sources)]).toEqual([
      'haxite applied',
      'first applied',
      'site applied',
      'second applied',
    ]);
  });

  test.each([
    [[{ name: 'my-part' }], 'up to 20 letters and digits'],
    [[{ name: 'a'.repeat(21) }], 'up to 20 letters and digits'],
    [[{ name: 'site' }], 'its name is taken'],
    [[{ name: 'admin' }], 'its name is taken'],
    [[{ name: 'myPart' }, { name: 'mypart' }], 'listed twice'],
    [[function jobs() {}], 'parts[0] is not a part'],
  ])('%j is refused', async (parts, message) => {
    await expect(openSite({ parts })).rejects.toThrow(message);
  });

  test('has its own findings, its missing migration and its templates’ mistakes reported by check', async () => {
    const copy = copySite();
    copy.write({
      'server/seo/views/seo.njk': '{# @data {} #}\n{{ t.nothing }}',
      'server/seo/index.ts': `import { definePart, model, text } from 'haxite';
        class Link extends model('links', { to: text() }) {}
        export const seo = definePart({
          name: 'seo',
          folder: import.meta.dirname,
          models: [Link],
          check: ({ routes }) => (routes.some(({ path }) => path === '/imprint') ? [] : ['Add /imprint.']),
        });`,
      'server/site/mail.ts': `import type { App } from 'haxite';
        export const a = (app: App) => app.render('abuot');
        export const b = (app: App) => app.absoluteUrl('blog.post', { id: 'one' });`,
    });
    editFile(copy.root, 'server/site/index.ts', 'parts: [', 'parts: [seo, ');
    editFile(copy.root, 'server/site/index.ts', /^/, "import { seo } from '../seo/index.js';\n");
    expect(await copy.check()).toEqual([
      expect.stringMatching(
        /^server\/seo\/index.ts:2:.*create table links. Run "haxite db diff NAME --part seo"/,
      ),
      expect.stringMatching(/^server\/seo\/views\/seo.njk:2:6: .*nothing/),
      'server/site/index.ts:1:1: seo: Add /imprint.',
      expect.stringMatching(/^server\/site\/mail.ts:2:.*There is no view "abuot". Did you mean "about"/),
      expect.stringMatching(/^server\/site\/mail.ts:3:/),
    ]);
  });
});

describe('a part’s admin pages', () => {
  class Pages {
    @get('/') @adminPage('Queue') list(c) {
      return c.send(c.url('admin.queue.list'));
    }
  }
  const parts = [definePart({ name: 'queue', admin: Pages })];
  const inOffice = defineMetadata({
    name: 'inOffice',
    on: ['mount'],
    guard: () => (c) => (c.request.ip === '127.0.0.1' ? undefined : c.refuse(404)),
  });

  async function statuses(routes, path, visits) {
    const app = await testSite({ ...site, routes, parts }, { env: { LOG_LEVEL: 'silent' } });
    onTestFinished(() => app.close());
    const seen = [];
    for (const [userLevel, ip] of visits) {
      const visitor = app.visitor({ ip, headers: { accept: 'application/json' } });
      await visitor.signIn(`u${userLevel}`, { level: userLevel });
      const { status, text } = await visitor.get(path);
      seen.push(status === 200 ? text : status);
    }
    return seen;
  }

  test('follow the site’s Admin, and stand behind all its guards', async () => {
    class Root {
      @level(7) @inOffice() office = mount(Admin);
    }
    expect(await statuses(Root, '/office/queue', [[6], [7], [7, '192.0.2.1']])).toEqual([
      403,
      '/office/queue',
      404,
    ]);
  });

  test('need level 10 where the site gives no level', async () => {
    class Root {}
    expect(await statuses(Root, '/admin/queue', [[9], [10]])).toEqual([403, '/admin/queue']);
  });

  test('do not take the name of one of the site’s routes', async () => {
    class Own {
      queue = mount(Pages, '/mine');
    }
    class Root {
      admin = mount(Own);
    }
    await expect(statuses(Root, '/', [])).rejects.toThrow(
      'has the name "admin.queue.list", which a part needs',
    );
  });
});
