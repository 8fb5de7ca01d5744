import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { tempFolder } from '../../support/folders.js';
import { client, startServer } from '../../support/processes.js';
import { full, needs } from '../../support/services.js';
import { goodPassword } from '../../support/site.js';
import { stores } from '../../support/stores.js';

const entry = 'test/haxite/app/survival-server.ts';
const inMemory = { DATABASE_URL: 'sqlite::memory:', ADMIN_PASSWORD: goodPassword };

async function serve(env = {}, shell?: string[]) {
  const server = await startServer(entry, { ...inMemory, ...env }, undefined, shell);
  onTestFinished(() => server.stop('SIGKILL'));
  return server;
}

describe('with a heap of 256 MB', () => {
  let server;
  beforeAll(async () => {
    // Redis makes a session's write take long enough for a stream to fail meanwhile.
    const env = full && needs('redis') ? await (await stores[1].start()).fresh() : {};
    server = await startServer(entry, { ...inMemory, ...env, NODE_OPTIONS: '--max-old-space-size=256' });
  });
  afterAll(() => server.stop('SIGKILL'));

  async function send(body: string, type = 'application/json') {
    const headers = { 'content-type': type, accept: 'application/json' };
    return client().send(`${server.url}/t/lists`, { method: 'POST', body, headers });
  }
  const limit = 2 ** 20 - 200;
  const repeated = (item: string, bytes = limit) =>
    Array(Math.floor(bytes / (Buffer.byteLength(item) + 1)))
      .fill(item)
      .join();
  const row = '{"name":"Ada","mail":"a@example.org","sizes":[1]}';

  test('whatever a handler returns or throws gives a 500 page', async () => {
    for (const name of await client().json(`${server.url}/t/oddities`)) {
      expect(await client().send(`${server.url}/t/odd/${name}`), name).toMatchObject({
        status: 500,
        text: expect.stringContaining('Something went wrong'),
      });
    }
  });

  test.each([
    ['numbers for words', 422, `{"words":[${repeated('1')}]}`],
    ['words that break three rules', 422, `{"words":[${repeated('""')}]}`],
    ['empty rows', 422, `{"rows":[${repeated('{}')}]}`],
    [
      'good rows, then empty ones',
      422,
      `{"rows":[${repeated(row, limit / 2)},${repeated('{}', limit / 2)}]}`,
    ],
    ['good rows', 200, `{"rows":[${repeated(row)}]}`],
    ['numbers that fit only the last list of a union', 200, `{"either":[${repeated('1')}]}`],
  ])('a mebibyte of %s gets %i', async (_, status, body) => {
    expect((await send(body)).status).toBe(status);
  });

  test('a large body still gets an error for each of its fields', async () => {
    const { text } = await send(`{"words":[${repeated('"b"', 9000)}],"rows":[{}],"grid":7}`);
    const fields = Object.keys(JSON.parse(text).error.fields).sort();
    expect(fields.filter((path) => !/^(rows|grid)\./.test(path))).toEqual([
      'grid',
      'rows',
      'words',
      'words.0',
    ]);
  });

  test(
    'seeded bodies of every shape, up to the limits, get no server error',
    { timeout: 300_000 },
    async () => {
      const places = [
        ...['words', 'numbers', 'rows', 'grid', 'either', 'unknown'].map((name) => `{"${name}":[§]}`),
        '{"grid":[[§]]}',
        '{"byName":{"a":[§]}}',
        '{"rows":[{"sizes":[§]}]}',
        '{"inner":{"tuple":["a",§]}}',
        '{"inner":{"tree":{"label":"a","children":[§]}}}',
      ];
      const usual = [
        '1',
        '0',
        '""',
        '"ab"',
        '{}',
        '[]',
        '[""]',
        '[[1]]',
        'null',
        '"\\u0000"',
        '{"label":""}',
        '{"children":[{}]}',
        row,
      ];
      const item = fc.oneof({ weight: 3, arbitrary: fc.constantFrom(...usual) }, fc.json({ maxDepth: 3 }));
      const size = fc.constantFrom(500, 30_000, limit, limit);
      const json = fc
        .tuple(fc.constantFrom(...places), item, item, size)
        .map(([place, a, b, bytes]) => [
          place.replace('§', () => [repeated(a, bytes / 2), repeated(b, bytes / 2)].filter(Boolean).join()),
        ]);
      const keyed = item.map((value) => [
        `{"byName":{${Array.from({ length: limit / (value.length + 10) }, (_, n) => `"${n}":${value}`).join()}}}`,
      ]);
      const form = fc.tuple(fc.constantFrom('words', 'numbers', 'rows'), fc.string()).map(([name, text]) => [
        Array(1000)
          .fill(`${name}=${encodeURIComponent(text).repeat(30)}`)
          .join('&'),
        'application/x-www-form-urlencoded',
      ]);
      const bodies = fc.oneof({ weight: 8, arbitrary: json }, keyed, form);

      const statuses = new Set();
      for (const body of fc.sample(bodies, { seed: 2026, numRuns: 120 }))
        statuses.add((await send(...body)).status);
      expect([...statuses].filter((status) => status !== 413).sort((a, b) => a - b)).toEqual([200, 422]);
    },
  );
});

test('a log that goes to a full disk stops neither the serving nor the stopping', async () => {
  const server = await serve({ LOG_LEVEL: 'info' }, ['sh', '-c', 'exec "$@" > /dev/full', 'sh']);
  for (let count = 0; count < 20; count++)
    expect((await client().send(`${server.url}/about`)).status).toBe(200);
  expect(await server.stop()).toBe(0);
});

test('event streams and upgraded connections are closed at SIGTERM, and the exit code is 0', async () => {
  const server = await serve();
  const streams = await Promise.all(['/t/events', '/raw-events'].map((path) => fetch(server.url + path)));
  const socket = connect(Number(server.port), '127.0.0.1');
  socket.write('GET /live HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\n');
  await once(socket, 'data');
  // Had one been left to the deadline, the code would be 1, and its text would be cut off.
  expect(await Promise.all([server.stop(), ...streams.map((stream) => stream.text())])).toEqual([
    0,
    expect.stringContaining('tick'),
    'data: hello\n\n',
  ]);
});

test.skipIf(!needs('unshare'))(
  'on a full disk pages are served, writes get 503 and /readyz tells, until there is room',
  async () => {
    const disk = tempFolder();
    const shell = ['unshare', '-rm', 'sh', '-c', `mount -t tmpfs -o size=3m none ${disk} && exec "$@"`, 'sh'];
    const { url, pid } = await serve({ DATABASE_URL: `sqlite:${disk}/site.db` }, shell);
    const admin = client();
    await admin.post(`${url}/login`, { login: 'admin', pass: goodPassword });
    const filler = `/proc/${pid}/root${disk}/filler`;
    expect(() => writeFileSync(filler, Buffer.alloc(4 * 2 ** 20))).toThrow('ENOSPC');

    const statuses = async () =>
      [
        await client().send(`${url}/about`),
        await admin.send(`${url}/account`),
        await admin.post(`${url}/blog/new`, { title: 'Room', body: 'Text' }),
        await client().send(`${url}/readyz`),
      ].map(({ status }) => status);
    expect(await statuses()).toEqual([200, 200, 503, 503]);
    rmSync(filler);
    await expect
      .poll(async () => (await fetch(`${url}/readyz`)).status, { timeout: 15_000, interval: 500 })
      .toBe(200);
    expect(await statuses()).toEqual([200, 200, 303, 200]);
  },
);
