import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import site from '../../../server/site/index.js';
import { routesOf, type Route } from '../../../server/haxite/dispatch/index.js';
import { databases } from '../../support/databases.js';
import { full } from '../../support/services.js';
import { siteForTest } from '../../support/site.js';

const odd = fc.oneof(
  fc.constantFrom(
    '',
    ' ',
    '0',
    '-1',
    '1e400',
    '9007199254740993',
    'NaN',
    'null',
    '\0',
    '\r\n',
    '%',
    '%00',
    '%ff',
    '%ed%a0%80',
    '..',
    '//x',
    '\\',
  ),
  fc.constantFrom(
    '__proto__',
    'constructor',
    "' or 1=1 --",
    '<script>',
    '{{ 1 }}',
    '[]',
    '{"a":1}',
    '[[1]]',
    '🦊',
    'x'.repeat(3000),
  ),
  fc.string({ unit: 'grapheme', maxLength: 8 }),
);
// Plausible values let a request get past the first refusal.
const plausible = fc.constantFrom(
  '1',
  '2',
  'posts',
  'tags',
  'comments',
  'title',
  '-id',
  'fr',
  'user',
  'on',
  '2024-02-29',
);
const value = fc.oneof(odd, plausible);
const inPath = fc.oneof(
  { arbitrary: plausible, weight: 3 },
  { arbitrary: odd.map(encodeURIComponent), weight: 1 },
  { arbitrary: fc.constantFrom('%', '%ff', '%00'), weight: 1 },
);
const headerValue = fc.oneof(
  fc.string({ maxLength: 30 }),
  fc.constantFrom(
    'http://localhost:80/%',
    'http://localhost:80/blog/%ff',
    'http://[',
    'null',
    '*;q=x',
    'fr;q=0',
    'application/json',
    'text/html',
  ),
);
const headerNames = [
  'accept',
  'accept-language',
  'referer',
  'origin',
  'sec-fetch-dest',
  'range',
  'content-encoding',
  'x-forwarded-for',
  'x-forwarded-proto',
  'x-forwarded-host',
];
const types = [
  'application/json',
  'application/x-www-form-urlencoded',
  'multipart/form-data; boundary=b',
  'multipart/form-data',
  'text/plain',
  ';',
  '',
];

const seldom = (rare, usual) => fc.oneof({ arbitrary: rare, weight: 1 }, { arbitrary: usual, weight: 7 });
const encode = (pairs) => new URLSearchParams(pairs).toString();

function requestsFor({ method, path, shape }: Route) {
  const name = seldom(
    odd,
    fc.constantFrom(
      ...shape.fields.keys(),
      ...(shape.open ? ['title', 'name', 'body', 'sort', 'after'] : []),
      'x',
    ),
  );
  const whole = fc.tuple(...[...shape.fields.keys()].map((field) => fc.tuple(fc.constant(field), value)));
  const pairs = fc.oneof(fc.array(fc.tuple(name, value), { maxLength: 5 }), whole);
  const part = ([key, text], at) =>
    `--b\r\nContent-Disposition: form-data; name="${key}"${at % 2 ? '' : '; filename="a.csv"'}\r\n\r\n${text}\r\n`;
  const body = fc.oneof(
    pairs.map((list) => [types[1], encode(list)]),
    fc
      .dictionary(name, fc.oneof(value, fc.jsonValue({ maxDepth: 2 }), fc.constant({ toString: 1 })), {
        maxKeys: 4,
      })
      .map((json) => [types[0], JSON.stringify(json)]),
    pairs.map((list) => [types[2], `${list.map(part).join('')}--b--\r\n`]),
    fc.tuple(fc.constantFrom(...types), fc.uint8Array({ maxLength: 40 })),
  );
  return fc
    .record({
      verb: seldom(fc.constantFrom('GET', 'HEAD', 'POST', 'PUT', 'DELETE', 'OPTIONS'), fc.constant(method)),
      parts: fc.array(inPath, { minLength: 3, maxLength: 3 }),
      query: seldom(fc.string(), pairs.map(encode)),
      headers: fc.dictionary(fc.constantFrom(...headerNames), headerValue, { maxKeys: 2 }),
      cookie: seldom(
        fc.string().map((text) => ({ cookie: `session=${text}` })),
        fc.constant({}),
      ),
      body,
    })
    .map(({ verb, parts, query, headers, cookie, body: [type, bytes] }) => [
      verb,
      `${path.replace(/:\w+|\*/g, () => parts.pop())}?${String(query)}`,
      {
        headers: { ...headers, ...cookie, 'content-type': type },
        body: method === 'GET' ? undefined : bytes,
      },
    ]);
}

const assets = ['/assets/:file', '/:anything'].map((path) => ({
  method: 'GET',
  path,
  shape: { fields: new Map() },
}));
const requests = fc.oneof(...[...routesOf(site.routes), ...assets].map(requestsFor));

describe.each(databases)('on $name', ({ name, available, start }) => {
  const numRuns = name === 'sqlite' && full ? 10_000 : 1500;

  test.skipIf(!available)(
    `${numRuns} malformed requests give no server error`,
    { timeout: 300_000 },
    async ({ onTestFinished }) => {
      const service = await start();
      onTestFinished(() => service.stop());
      const app = await siteForTest({ env: { DATABASE_URL: await service.fresh(), TRUST_PROXY: 'true' } });
      const statuses = new Set();
      const failures = [];
      let visitor;
      for (const [at, request] of fc.sample(requests, { seed: 2013, numRuns }).entries()) {
        // Some requests log out, or delete what the next ones need.
        if (at % 20 === 0) {
          visitor = app.visitor({ ip: `10.0.0.${at % 7}` });
          if (at % 100 > 0) await visitor.signIn('admin');
          if (at % 500 === 20) await visitor.post('/blog/new', { title: 'A', body: 'B', tags: 'c' });
        }
        const { status } = await visitor.request(...request);
        statuses.add(status);
        if (status >= 500) failures.push(`${JSON.stringify(request).slice(0, 400)}\n${app.logs.at(-1)}`);
      }
      expect(failures.slice(0, 5)).toEqual([]);
      expect([...statuses]).toEqual(expect.arrayContaining([200, 302, 303, 400, 403, 404, 405, 415, 422]));
    },
  );
});
