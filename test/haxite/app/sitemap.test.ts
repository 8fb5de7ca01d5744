import { allowed, defineMetadata, get, level, transaction, User } from 'haxite';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { Post } from '../../../server/site/models/post.js';
import { Tag } from '../../../server/site/models/tag.js';
import { siteForTest } from '../../support/site.js';

const origin = 'https://shop.example';
const env = { SITE_URL: origin };
const pathsIn = ({ text }) =>
  [...text.matchAll(/<loc>(.*?)<\/loc>/g)].map(([, url]) => url.replace(origin, '').replaceAll('&amp;', '&'));
const ownPaths = async (routes, more = {}) =>
  pathsIn(await (await siteForTest({ routes, env, ...more })).visitor().get('/sitemap.xml')).filter((path) =>
    /^(\/en)?\/t\b/.test(path),
  );

test('a crawler with no cookies reaches every page in both languages, and causes no write', async () => {
  const app = await siteForTest({ env });
  await app.database.run(async () => {
    const author = await User.register('ada', 'plum harbour 47');
    await Post.create({ title: 'Tides', body: 'Twice a day.', author });
  });
  const changes = async () => {
    await app.sessionLifecycle.history.flush();
    return (await app.database.send(sql`select total_changes()`)).rows;
  };
  const before = await changes();
  const crawler = app.visitor();
  const sitemap = await crawler.get('/sitemap.xml');
  expect(sitemap.headers['content-type']).toContain('application/xml');
  expect(sitemap.text).toMatch(/blog\/1<\/loc><lastmod>\d{4}-/);
  const pages = ['', '/about', '/blog', '/blog/1', '/login', '/register'];
  const paths = pathsIn(sitemap);
  expect(paths.toSorted((a, b) => a.localeCompare(b))).toEqual(
    ['/en', '/fr'].flatMap((lang) => pages.map((page) => lang + page)),
  );

  for (const path of paths) {
    const { status, text } = await crawler.get(path);
    const [lang, page] = [path.slice(1, 3), path.slice(3)];
    expect(status).toBe(200);
    expect(text).toContain(`<html lang="${lang}"`);
    expect(text).toContain(`<link rel="canonical" href="${origin}${path}">`);
    expect([...text.matchAll(/hreflang="(.*?)" href="(.*?)"/g)].map(([, ...link]) => link.join(' '))).toEqual(
      [`en ${origin}/en${page}`, `fr ${origin}/fr${page}`, `x-default ${origin}/en${page}`],
    );
  }
  expect(crawler.cookies.size).toBe(0);
  expect(await changes()).toEqual(before);
  await crawler.get('/about');
  expect(await changes()).not.toEqual(before);
});

test('only pages that every guest can open are listed unasked', async () => {
  const own = defineMetadata({ name: 'own', on: ['method'], guard: () => () => undefined });
  const show = (c) => c.render('about');
  class Routes {
    @get('/café', z.object({ page: z.int().default(1) })) page(c) {
      return c.render('about');
    }
    @get() data(c) {
      return c.json({});
    }
    @get(z.object({ q: z.string() })) search(c) {
      return c.render('about');
    }
    @get() @level(1) members(c) {
      return c.render('about');
    }
    @get() @own() guarded(c) {
      return c.render('about');
    }
    @get('/hidden', { sitemap: false }) hidden(c) {
      return c.render('about');
    }
    @get('/asked', { sitemap: true }) @own() asked(c) {
      return show(c);
    }
  }
  expect(await ownPaths(Routes)).toEqual(['/en/t/caf%C3%A9', '/en/t/asked']);
});

test('a route lists its values from a list, a promise or a query, and each stays text', async () => {
  const Args = z.object({ name: z.string(), id: z.int().optional() });
  async function tags() {
    if ((await Tag.count()) === 0) await Tag.create({ name: 'sea' });
    return Tag.where('name', '=', 'sea');
  }
  class Routes {
    @get('/a/:name', Args, { sitemap: () => [{ name: '<a&b>/é', id: 2 }, { name: '..' }, { name: 'z' }] })
    a() {}
    @get('/b/:name', Args, { sitemap: tags }) b() {}
  }
  expect(await ownPaths(Routes, { languagePrefixes: false })).toEqual([
    '/t/a/%3Ca%26b%3E%2F%C3%A9?id=2',
    '/t/a/z',
    '/t/b/sea',
  ]);
});

test('past 50,000 addresses it is an index of parts, which hold each address once', async () => {
  const Item = z.object({ id: z.int() });
  function* many() {
    for (let id = 1; id <= 24_000; id++) yield { id };
  }
  class Routes {
    @get('/item/:id', Item, { sitemap: many }) item() {}
    @get('/tag/:id', Item, { sitemap: () => allowed(Tag, null) }) tag() {}
  }
  const app = await siteForTest({ routes: Routes, env });
  await app.database.run(() =>
    transaction(async () => {
      for (let id = 1; id <= 2500; id++) await Tag.create({ name: `${id}` });
    }),
  );
  const index = await app.visitor().get('/sitemap.xml');
  expect(index.text).toContain('<sitemapindex');
  expect(pathsIn(index)).toEqual(['/sitemap.xml?part=1', '/sitemap.xml?part=2']);
  const parts = await Promise.all(pathsIn(index).map((path) => app.visitor().get(path)));
  expect(parts.map(({ headers }) => headers['content-length'])).toEqual([undefined, undefined]);
  expect(parts.map((part) => pathsIn(part).length)).toEqual([50_000, 3010]);
  expect(new Set(parts.flatMap(pathsIn)).size).toBe(53_010);
  for (const part of ['3', '0', 'x', '1&part=2'])
    expect((await app.visitor().get(`/sitemap.xml?part=${part}`)).status).toBe(404);
});

test('a site’s own sitemap wins, and a site that asks for none has none', async () => {
  const setup = (fastify) => fastify.get('/sitemap.xml', () => 'ours');
  expect((await (await siteForTest({ setup })).visitor().get('/sitemap.xml')).text).toBe('ours');
  const plain = await siteForTest({ site: class {}, languagePrefixes: false });
  expect((await plain.visitor().get('/sitemap.xml', { accept: 'application/json' })).status).toBe(404);
});

test('an option that cannot work is refused, with the route’s name', async () => {
  const Item = z.object({ id: z.int() });
  class Private {
    @get('/', { sitemap: true }) @level(1) page() {}
  }
  class Unlisted {
    @get('/:id', Item, { sitemap: true }) page() {}
  }
  class Lacking {
    @get('/:id', Item, { sitemap: () => [{ key: 1 }] }) page() {}
  }
  await expect(siteForTest({ routes: Private })).rejects.toThrow('Private.page is behind @level');
  await expect(siteForTest({ routes: Unlisted })).rejects.toThrow('Unlisted.page needs "id"');
  const app = await siteForTest({ routes: Lacking });
  const { status, headers } = await app.visitor().get('/sitemap.xml');
  expect([status, headers['cache-control']]).toEqual([500, 'private, no-cache']);
  expect(app.logs.join()).toContain('Lacking.page gave an item that has no \\"id\\"');
});
