import { get, post } from 'haxite';
import { afterAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { openSite, siteForTest } from '../../support/site.js';

class Routes {
  @post() act(c) {
    return c.send('done');
  }
  @post('/hook', { crossSite: true }) hook(c) {
    return c.send('done');
  }
  @get(z.object({ to: z.string() })) go(c, { to }) {
    return c.redirect(to);
  }
  @get() leave(c) {
    return c.redirect('https://other.example/é', { external: true });
  }
  @get() download(c) {
    return c.send('x', { filename: 'é"\r\n.txt' });
  }
}

const app = await openSite({ routes: Routes });
afterAll(() => app.close());
const visitor = app.visitor({ headers: { host: 'site.example' } });

describe('a POST', () => {
  test.each([
    [{}, 200],
    [{ 'sec-fetch-site': 'same-origin' }, 200],
    [{ 'sec-fetch-site': 'none' }, 200],
    [{ origin: 'https://site.example' }, 200],
    [{ 'sec-fetch-site': 'same-origin', origin: 'https://public-name.example' }, 200],
    [{ 'sec-fetch-site': 'cross-site' }, 403],
    [{ 'sec-fetch-site': 'same-site', origin: 'https://site.example' }, 403],
    [{ origin: 'https://other.example' }, 403],
    [{ origin: 'https://site.example:8443' }, 403],
    [{ origin: 'https://site.example.other.example' }, 403],
    [{ origin: 'null' }, 403],
  ])(
    'with %j answers %i, and always passes where the route opts out (ASVS 3.5.1)',
    async (headers, status) => {
      expect((await visitor.post('/t/act', {}, headers)).status).toBe(status);
      expect((await visitor.post('/t/hook', {}, headers)).status).toBe(200);
    },
  );

  test('from another site does not replace the visitor’s cookie', async () => {
    const refused = await app
      .visitor()
      .post('/logout', {}, { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' });
    expect([refused.status, refused.headers['set-cookie']]).toEqual([403, undefined]);
  });
});

describe('a return address', () => {
  const elsewhere = [
    '//other.example',
    '/\\other.example',
    '/\t/other.example',
    '/.//other.example',
    'https://other.example',
    'javascript:1',
  ];

  test.each(elsewhere)('such as %j is ignored', async (to) => {
    expect((await visitor.get(`/t/go?to=${encodeURIComponent(to)}`)).location).toBe('/');
  });

  test.each([...elsewhere, 'http://site.example//other.example', 'http://site.example/logout'])(
    'from the Referer %j is ignored',
    async (referer) => {
      expect((await visitor.get('/setLang?lang=en', { referer })).location).toBe('/');
    },
  );

  test('on this site is kept, and stays one header', async () => {
    expect(
      (await visitor.get('/setLang?lang=en', { referer: 'http://site.example/about?a=1' })).location,
    ).toBe('/about?a=1');
    expect((await visitor.get(`/t/go?to=${encodeURIComponent('/é\r\nx: y')}`)).location).toBe(
      '/%C3%A9x:%20y',
    );
    expect((await visitor.get('/t/leave')).location).toBe('https://other.example/%C3%A9');
  });
});

test('a download’s name stays text', async () => {
  const { headers } = await visitor.get('/t/download');
  expect(headers['content-disposition']).toBe(
    `attachment; filename="____.txt"; filename*=UTF-8''%C3%A9%22%0D%0A.txt`,
  );
});

describe('headers', () => {
  test.each(['/', '/robots.txt', '/healthz'])('of %s are strict by default (ASVS 3.2.1)', async (path) => {
    expect((await visitor.get(path)).headers).toMatchObject({
      'content-security-policy':
        "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
      'content-type': expect.stringContaining('charset=utf-8'),
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'DENY',
      'referrer-policy': 'same-origin',
    });
  });

  test('allow no other origin to read a response (ASVS 3.4.2)', async () => {
    const { headers } = await visitor.request('OPTIONS', '/t/act', {
      headers: { origin: 'https://other.example' },
    });
    expect(Object.keys(headers).filter((name) => name.startsWith('access-control'))).toEqual([]);
  });

  test('follow the site’s own policy', async () => {
    const site = await siteForTest({
      contentSecurityPolicy: { 'img-src': 'https:', 'frame-ancestors': "'self'" },
    });
    const { headers } = await site.visitor().get('/');
    expect(headers['content-security-policy']).toMatch(
      /^default-src 'self'; img-src https:;.*frame-ancestors 'self'$/,
    );
    expect(headers['x-frame-options']).toBeUndefined();
  });

  test('keep a signed-in page out of every cache, and built files in them for good', async () => {
    const member = app.visitor();
    await member.signIn('ada');
    const page = await member.get('/');
    expect(page.headers['cache-control']).toBe('no-store');
    const [stylesheet] = page.text.match(/\/assets\/site[-.]\w{8,}\.css/);
    expect((await member.get(stylesheet)).headers['cache-control']).toBe(
      'public, max-age=31536000, immutable',
    );
  });
});
