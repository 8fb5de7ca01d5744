import { get, post } from 'haxite';
import { afterAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { tempFolder } from '../../support/folders.js';
import { asJson, openSite, siteForTest } from '../../support/site.js';

class Routes {
  @get() crash() {
    throw new Error('the <inner> detail');
  }
  @get() forbidden(c) {
    return c.refuse(403);
  }
  @get() silent() {}
  @get() upstream() {
    throw Object.assign(new Error('another server said no'), { statusCode: 401 });
  }
  @get() broken(c) {
    return c.render('broken');
  }
  @get(z.object({ n: z.int() })) number(c) {
    return c.json(null);
  }
  @post(z.looseObject({})) body(c) {
    return c.json(null);
  }
  @post('/large', z.looseObject({}), { bodyLimit: 2_000_000 }) large(c) {
    return c.json(null);
  }
}

const app = await openSite({
  routes: Routes,
  views: { roots: [tempFolder({ 'broken.njk': '\n{{ nothing() }}' })] },
});
afterAll(() => app.close());

describe.each([
  ['/nowhere', 404, 'Page introuvable'],
  ['/logout', 405, 'Méthode non autorisée'],
  ['/t/forbidden', 403, 'Accès refusé'],
  ['/t/number', 422, 'Données non valides'],
  ['/t/crash', 500, 'Une erreur est survenue'],
  ['/%zz', 400, 'Requête incorrecte'],
])('%s answers %i (ASVS 3.5.3)', (path, status, title) => {
  const visitor = app.visitor({ headers: { 'accept-language': 'fr' } });

  test('in the visitor’s language, inside the shell, with the security headers', async () => {
    const page = await visitor.get(path);
    expect(page.status).toBe(status);
    for (const part of ['<html lang="fr"', `<h1>${title}</h1>`, 'Menu principal'])
      expect(page.text).toContain(part);
    expect(page.headers['content-security-policy']).toContain("default-src 'self'");
  });

  test('as JSON to a client that asks for it', async () => {
    expect((await visitor.get(path, asJson)).json().error).toMatchObject({
      status,
      title,
      requestId: expect.any(String),
    });
  });
});

test('405 lists the methods that the path has', async () => {
  expect((await app.visitor().post('/about')).headers.allow).toBe('GET, HEAD');
});

test('a crash is logged under the id that its page shows, and development shows the cause', async () => {
  const { text } = await app.visitor().get('/t/crash');
  const entry = JSON.parse(app.logs.at(-1));
  expect(entry.err.message).toBe('the <inner> detail');
  expect(text).toContain(`<code>${entry.reqId}</code>`);
  expect(text).toContain('the &lt;inner&gt; detail');
});

test.each([
  ['silent', 'Routes.silent or a guard of it gave no answer'],
  ['upstream', 'another server said no'],
  ['broken', 'broken.njk:2'],
])('%s is a fault of the site, with its cause', async (path, cause) => {
  expect(await app.visitor().get(`/t/${path}`)).toMatchObject({
    status: 500,
    text: expect.stringContaining(cause),
  });
});

test('a shell that cannot be rendered still gives an error page', async () => {
  const { visitor } = await siteForTest({
    views: { roots: [tempFolder({ 'haxite/error.njk': '{{ nothing() }}' })] },
  });
  expect(await visitor().get('/nowhere')).toMatchObject({
    status: 500,
    text: expect.stringContaining('<h1>Something went wrong'),
  });
});

describe('a body', () => {
  const [json, form] = ['application/json', 'application/x-www-form-urlencoded'];
  const send = (type, body, path = '/t/body') =>
    app.visitor().request('POST', path, { body, headers: { ...asJson, 'content-type': type } });
  const nested = (depth) => '{"a":'.repeat(depth) + '1' + '}'.repeat(depth);
  const fields = (count) => Array.from({ length: count }, (_, at) => `f${at}=1`).join('&');
  const parts = (count) =>
    '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n'.repeat(count) + '--b--\r\n';

  test.each([
    ['over 1 MiB', form, `a=${'x'.repeat(1_048_575)}`, 413, 'at most 1,048,576 bytes'],
    ['of 1,001 fields', form, fields(1001), 413, 'at most 1,000 fields'],
    ['of 1,001 parts', 'multipart/form-data; boundary=b', parts(1001), 413, 'at most 1,000 fields'],
    ['nested 33 deep', json, nested(33), 413, 'at most 32 levels'],
    ['nested 100,000 deep', json, nested(100_000), 413, 'at most 32 levels'],
    ['of broken JSON', json, '{"a"', 400, 'not well formed'],
    ['of a JSON list', json, '[]', 400, 'must be an object'],
    ['in Latin-1', form, 'a=%E9', 400, 'not valid UTF-8'],
    ['cut short', 'multipart/form-data; boundary=b', parts(1).slice(0, -12), 400, 'not well formed'],
    ['with no boundary', 'multipart/form-data', 'x', 400, 'not well formed'],
    ['of another type', 'text/xml', '<a/>', 415, 'Send a form or JSON'],
  ])('%s is refused, with the reason', async (_name, type, body, status, reason) => {
    expect((await send(type, body)).json().error).toMatchObject({
      status,
      message: expect.stringContaining(reason),
    });
  });

  test('at the limits is accepted, and a route may raise the size', async () => {
    const large = send(form, `a=${'x'.repeat(1_500_000)}`, '/t/large');
    const responses = await Promise.all([
      send(form, fields(1000)),
      send(json, nested(32)),
      send('multipart/form-data; boundary=b', parts(1000)),
      large,
    ]);
    expect(responses.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
  });
});
