import { defineMetadata, get, level, post } from 'haxite';
import { afterAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { Site } from '../../../server/site/site.js';
import { asBrowser, asJson, goodPassword, openSite, siteForTest } from '../../support/site.js';

const closed = defineMetadata({ name: 'closed', on: ['method'], guard: () => (c) => c.refuse(403) });

class Pages {
  @get(z.object({ to: z.string() }))
  go(c, { to }) {
    return c.redirect(to);
  }
  @get(z.object({ token: z.string() }))
  confirm(c) {
    return c.render('about');
  }
  @get('/shared', { cache: 30 })
  shared(c) {
    return c.render('login');
  }
  @get('/data', { cache: 30 })
  data(c) {
    return c.json({ login: c.user?.login, key: c.request.headers.authorization });
  }
  @get('/writes', { cache: 30 })
  writes(c) {
    c.session.set('seen', true);
    return c.render('about');
  }
  @get('/gone', { cache: 30 })
  gone(c) {
    return c.render('about', {}, { status: 410 });
  }
  @get('/fails', { cache: 30 })
  fails(c) {
    return c.render('blog/post', {});
  }
  @get()
  @closed()
  guarded(c) {
    return c.render('about');
  }
  @get()
  @level(1)
  members(c) {
    return c.render('about');
  }
}

const origin = 'https://shop.example';
const app = await openSite({ routes: Pages, env: { SITE_URL: origin } });
afterAll(() => app.close());

const langOf = ({ text }) => /<html lang="([^"]+)"/.exec(text)?.[1];
const headLinks = ({ text }) =>
  Object.fromEntries(
    [...text.matchAll(/<link rel="(?:(canonical)|alternate" hreflang="([^"]+))" href="([^"]+)"/g)].map(
      ([, canonical, lang, href]) => [canonical ?? lang, href.replaceAll('&amp;', '&').replace(origin, '')],
    ),
  );
const menuOf = ({ text }) =>
  [...text.matchAll(/<a href="([^"]+)" lang="\w+"[^>]*>([^<]+)/g)].map(([, href, name]) => [name, href]);

describe('an address with a language', () => {
  test('wins over the browser and the session, and leaves the visitor’s choice alone', async () => {
    const visitor = app.visitor({ headers: { 'accept-language': 'en' } });
    expect(langOf(await visitor.get('/fr/about'))).toBe('fr');
    expect(langOf(await visitor.get('/about'))).toBe('en');
    await visitor.get('/setLang?lang=fr');
    expect(langOf(await visitor.get('/en/about'))).toBe('en');
    expect(langOf(await visitor.get('/about'))).toBe('fr');
  });

  test.each(['/fr', '/fr/', '/fr?x=1', '/fr/home', '/fr/about/'])('%s is a French page', async (path) => {
    const page = await app.visitor().get(path);
    expect([page.status, langOf(page)]).toEqual([200, 'fr']);
  });

  test.each([
    ['/de/about', 'en'],
    ['/french/about', 'en'],
    ['/fr/fr/about', 'fr'],
    ['/fr/robots.txt', 'fr'],
    ['/fr/healthz', 'fr'],
    ['/fr/sitemap.xml', 'fr'],
    ['/fr//about', 'fr'],
  ])('%s is not found, in %s', async (path, lang) => {
    const page = await app.visitor().get(path, asBrowser);
    expect([page.status, langOf(page), headLinks(page)]).toEqual([404, lang, {}]);
  });

  test('keeps its language in every link and form, and an address without one gets none', async () => {
    const targets = async (path) =>
      [
        ...(await app.visitor().get(path)).text.matchAll(
          /<(?:a|form)\b[^>]*(?:href|action)="(\/[^"]*)"(?! lang)/g,
        ),
      ].map(([, target]) => target);
    const [bare, french] = [await targets('/login'), await targets('/fr/login')];
    expect(bare).toEqual(expect.arrayContaining(['/', '/blog', '/login']));
    expect(french).toEqual(bare.map((path) => `/fr${path}`.replace(/\/$/, '')));
  });

  test.each([
    ['/blog?page=2#top', '/fr/blog?page=2#top'],
    ['/blog/7', '/fr/blog/7'],
    ['/', '/fr'],
    ['/?a=1', '/fr?a=1'],
    ['/en/about', '/en/about'],
    ['/robots.txt', '/robots.txt'],
    ['/elsewhere/page', '/elsewhere/page'],
    ['//evil.example', '/fr'],
  ])('redirects to %s as %s', async (to, location) => {
    expect((await app.visitor().get(`/fr/t/go?to=${encodeURIComponent(to)}`)).location).toBe(location);
  });

  test('keeps it through a sign-in and a failed form', async () => {
    await app.visitor().post('/register', { login: 'ada', pass: goodPassword });
    const visitor = app.visitor({ headers: { ...asBrowser, 'accept-language': 'en' } });
    expect((await visitor.get('/fr/account?tab=1')).location).toBe('/fr/login');
    const failed = await visitor.post('/fr/login', { login: 'ada', pass: 'wrong' });
    expect([failed.status, langOf(failed)]).toEqual([422, 'fr']);
    expect(failed.text).toContain('action="/fr/login"');
    const signedIn = await visitor.post('/fr/login', { login: 'ada', pass: goodPassword });
    expect(signedIn.location).toBe('/fr/account?tab=1');
    expect((await visitor.follow(signedIn)).text).toContain('Bienvenue');

    const again = await visitor.post('/fr/account/password', { currentPass: 'wrong', pass: 'short' });
    expect(menuOf(again)).toEqual([
      ['English', '/en/account'],
      ['Français', '/fr/account'],
    ]);
  });

  test('follows a change of language on the sign-in page, or by setLanguage', async () => {
    await app.visitor().post('/register', { login: 'bea', pass: goodPassword });
    const visitor = app.visitor({ headers: asBrowser });
    await visitor.get('/fr/account');
    expect((await visitor.post('/en/login', { login: 'bea', pass: goodPassword })).location).toBe(
      '/en/account',
    );
    const from = { referer: 'http://localhost/fr/blog?page=1', host: 'localhost' };
    expect((await visitor.get('/fr/setLang?lang=en', from)).location).toBe('/en/blog?page=1');
  });

  test('is the same address to a hook that guards a path, and the log hides its secrets', async () => {
    const site = await siteForTest({
      routes: Pages,
      env: { LOG_LEVEL: 'info' },
      setup: (fastify) =>
        fastify.addHook('onRequest', async ({ url }, reply) => {
          if (url.startsWith('/blog')) return reply.code(418).send();
        }),
    });
    expect((await site.visitor().get('/fr/blog')).status).toBe(418);
    await site.visitor().get('/fr/t/confirm?token=abc');
    expect(site.logs.join()).toContain('/fr/t/confirm?token=***');
  });

  test('holds in the admin, in JSON and in a template rendered outside a request', async () => {
    const admin = app.visitor();
    await admin.signIn('root', { level: 10 });
    expect((await admin.get('/fr/admin')).text).toMatch(/href="\/fr\/db".*href="\/fr">/s);
    const refused = await admin.request('POST', '/fr/api/posts', { json: {}, headers: asJson });
    expect(refused.json<any>().error.fields.title.message).toContain('obligatoire');
    expect(await app.render('about', {}, { lang: 'fr' })).toContain(`href="${origin}/fr/blog"`);
  });
});

describe('a path that looks like a language', () => {
  const withRoute = (path, more = {}) => {
    class Routes extends Site {
      @get(path, z.looseObject({}))
      extra(c, args) {
        return c.send(`${c.lang} ${c.url('extra', args)}`);
      }
    }
    return siteForTest({ site: Routes, ...more });
  };

  test.each(['/fr', '/fr/offers', '/en/:id', '/:lang/offers'])('%s stops the start', async (path) => {
    await expect(withRoute(path)).rejects.toThrow(`Routes.extra has the path ${path}, but`);
    expect((await (await withRoute(path, { languagePrefixes: false })).visitor().get(path)).status).toBe(200);
  });

  test('stops the start when a plugin has it', async () => {
    const setup = (fastify) => fastify.get('/fr/feed', () => '');
    await expect(siteForTest({ setup })).rejects.toThrow('has the path /fr/feed, but /fr is the prefix');
  });

  test('is an ordinary path if the site lacks that language, and a slug that is a prefix still gets a link', async () => {
    const visitor = (await withRoute('/:slug')).visitor();
    expect((await visitor.get('/it')).text).toBe('en /it');
    expect((await visitor.get('/fr/no')).text).toBe('fr /fr/no');
    expect((await visitor.get('/en/fr')).text).toBe('en /en/fr');
    const site = await withRoute('/:slug');
    expect(site.prefixes.add('fr', '/robots.txt')).toBe('/robots.txt');
    expect(site.prefixes.add('fr', '/humans.txt')).toBe('/fr/humans.txt');
    expect(site.locales.get('en')!.url('extra' as never, { slug: 'fr' } as never)).toBe('/en/fr');
  });
});

describe('the shell', () => {
  test.each([
    ['/fr/about', '/about'],
    ['/about', '/about'],
    ['/fr/home/', ''],
    ['/fr/blog?utm_source=x&page=1', '/blog'],
    ['/fr/blog?page=1&tag=a%26b%22', '/blog?tag=a%26b%22'],
  ])('names the addresses of %s', async (uri, path) => {
    expect(
      headLinks(await app.visitor().get(uri, { 'accept-language': 'fr', host: 'evil.example' })),
    ).toEqual({
      canonical: `/fr${path}`,
      en: `/en${path}`,
      fr: `/fr${path}`,
      'x-default': `/en${path}`,
    });
  });

  test.each(['/fr/t/members', '/fr/t/confirm?token=abc', '/fr/t/gone'])('names none for %s', async (uri) => {
    const visitor = app.visitor();
    await visitor.signIn('cy');
    const page = await visitor.get(uri);
    expect(headLinks(page)).toEqual({});
    expect(menuOf(page)).toEqual([
      ['English', uri.replace('fr', 'en')],
      ['Français', uri],
    ]);
  });

  test('on a page without a prefix, has a menu that stores the choice on its way to the same page', async () => {
    const visitor = app.visitor();
    const [, [, href]] = menuOf(await visitor.get('/blog?tag=a'));
    expect((await visitor.get(href.replaceAll('&amp;', '&'))).location).toBe('/fr/blog?tag=a');
    expect(langOf(await visitor.get('/about'))).toBe('fr');
  });

  test('without prefixes has one canonical link, and a menu that stores the choice', async () => {
    const site = await siteForTest({ languagePrefixes: false, env: { SITE_URL: origin } });
    const page = await site.visitor().get('/about');
    expect(headLinks(page)).toEqual({ canonical: '/about' });
    expect(menuOf(page)[1]).toEqual(['Français', '/setLang?lang=fr&amp;to=%2Fabout']);
    expect((await site.visitor().get('/fr/about')).status).toBe(404);
    const listening = await site.fastify.listen({ port: 0, host: '127.0.0.1' });
    const foreign = await (await fetch(`${listening}//evil.example/x`, { headers: asBrowser })).text();
    expect(menuOf({ text: foreign })[1][1]).toBe('/setLang?lang=fr&amp;to=%2F');
  });

  test('lets a site’s own global of the same name win', async () => {
    const site = await siteForTest({ views: { globals: { canonicalLinks: () => 'our own' } } });
    expect((await site.visitor().get('/fr/about')).text).toContain('our own');
  });

  test('warns of a SITE_URL that is no origin, and then names the request’s host', async () => {
    const site = await siteForTest({ env: { SITE_URL: 'shop.example', LOG_LEVEL: 'warn' } });
    expect(site.logs.join()).toContain('SITE_URL is not an origin');
    expect(headLinks(await site.visitor().get('/fr', { host: 'a.example' })).fr).toBe('http://a.example/fr');
  });
});

describe('a route with the option cache', () => {
  const shared = 'public, max-age=0, s-maxage=30';

  test.each([
    ['/fr/t/shared', 'cookie'],
    ['/t/shared', 'accept-language, cookie'],
    ['/fr/t/data', 'cookie'],
  ])('gives guests one answer at %s, which varies by %s', async (uri, vary) => {
    const [first, second] = [await app.visitor().get(uri), await app.visitor().get(uri)];
    expect(first.headers).toMatchObject({ 'cache-control': shared, vary });
    expect(first.headers['set-cookie']).toBeUndefined();
    expect(second.text).toBe(first.text);
    const etag = first.headers.etag as string;
    for (const asked of [etag, etag.slice(2), `"other", ${etag}`]) {
      const { status, text, headers } = await app.visitor().get(uri, { 'if-none-match': asked });
      expect([status, text]).toEqual([304, '']);
      expect(headers).toMatchObject({ etag, 'cache-control': shared, vary });
    }
  });

  test('has another ETag in another language', async () => {
    const { etag } = (await app.visitor().get('/t/shared')).headers;
    const french = await app.visitor().get('/t/shared', { 'if-none-match': etag!, 'accept-language': 'fr' });
    expect([french.status, langOf(french)]).toEqual([200, 'fr']);
  });

  test.each(['/fr/t/shared', '/fr/t/data'])('shares nothing of a session at %s', async (uri) => {
    const [member, guest] = [app.visitor(), app.visitor()];
    await member.signIn('dee');
    const own = await member.get(uri, { 'if-none-match': '*' });
    expect([own.status, own.headers['cache-control'], own.headers.etag]).toEqual([
      200,
      'no-store',
      undefined,
    ]);
    await guest.get('/about');
    expect((await guest.get(uri)).headers['cache-control']).toBe('private, no-cache');
    const program = await app.visitor().get(uri, { authorization: 'Bearer abc' });
    expect(program.headers['cache-control']).toBe('private, no-cache');
  });

  test.each(['/fr/t/writes', '/fr/t/gone', '/fr/t/fails'])(
    'shares no cookie and no failure: %s',
    async (uri) => {
      expect((await app.visitor().get(uri)).headers['cache-control']).toMatch(/^private(?!.*s-maxage)/);
    },
  );

  test('refuses a time that is no whole number of seconds', async () => {
    class Routes {
      @get('/', { cache: 0.5 })
      page() {}
    }
    await expect(siteForTest({ routes: Routes })).rejects.toThrow('Routes.page has cache: 0.5.');
  });
});

describe('a site’s time zone', () => {
  const At = z.object({ at: z.date() });
  class Times {
    @get()
    zone(c) {
      return c.send(c.timeZone);
    }
    @get()
    day(c) {
      return c.send(c.t.blog.byline({ name: 'Ada', day: new Date('2030-01-01T23:30Z') }));
    }
    @post(At)
    read(c, { at }) {
      return c.json(at);
    }
  }

  test('is the process’s unless set, and a bad name stops the start', async () => {
    const { text } = await (await siteForTest({ routes: Times })).visitor().get('/t/zone');
    expect(text).toBe(new Intl.DateTimeFormat().resolvedOptions().timeZone);
    await expect(siteForTest({ timeZone: 'Paris' })).rejects.toThrow('timeZone is "Paris".');
  });

  test('can differ by request, and holds for typed times but not for JSON', async () => {
    const site = await siteForTest({ routes: Times, timeZone: (c) => c.request.headers['x-zone'] });
    const inZone = (zone) => site.visitor({ headers: { 'x-zone': zone, ...asJson } });
    const paris = inZone('Europe/Paris');
    expect((await paris.get('/t/zone')).text).toBe('Europe/Paris');
    expect((await paris.get('/t/day')).text).toContain('January 2');
    expect((await inZone('America/Lima').get('/t/day')).text).toContain('January 1');
    expect((await inZone('Mars/Olympus').get('/t/zone')).text).not.toContain('Mars');
    const typed = async (at) => (await paris.post('/t/read', { at })).json<any>();
    expect(await typed('2026-07-01T12:00')).toBe('2026-07-01T10:00:00.000Z');
    expect(await typed('2026-10-25T02:30')).toBe('2026-10-25T00:30:00.000Z');
    expect((await typed('2026-03-29T02:30')).error.fields.at.message).toMatch(/clock/);
    const sent = await paris.request('POST', '/t/read', { json: { at: '2026-07-01T12:00' } });
    expect(sent.json()).toBe('2026-07-01T12:00:00.000Z');
  });
});
