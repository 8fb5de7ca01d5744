import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { client, startServer } from '../../support/processes.js';
import { eventually } from '../../support/programs.js';
import { goodPassword } from '../../support/site.js';
import { stores } from '../../support/stores.js';

const entry = join(import.meta.dirname, 'server.ts');

/** Writes distinct keys, from three loops, until it is stopped. */
function traffic(browser, url) {
  const acknowledged: string[] = [];
  const statuses = new Set();
  let [next, running] = [0, true];
  const loops = [1, 2, 3].map(async () => {
    while (running && next < 1200) {
      const key = `k${next++}`;
      const { status } = await browser.post(`${url}/t/set`, { key }).catch(() => ({ status: 'no answer' }));
      statuses.add(status);
      if (status === 200) acknowledged.push(key);
      await sleep(status === 200 ? 20 : 100);
    }
  });
  return {
    statuses,
    async flowing() {
      const from = acknowledged.length;
      await eventually(() => expect(acknowledged.length).toBeGreaterThan(from + 10));
    },
    async lost(from = url) {
      running = false;
      await Promise.all(loops);
      const { user, values } = await browser.json(
        `${from}/t/read?${acknowledged.map((key) => `keys=${key}`).join('&')}`,
      );
      return { user, lost: acknowledged.filter((_, at) => values[at] !== '1') };
    },
  };
}

describe.each(stores.filter(({ name }) => name !== 'memory'))(
  'sessions on $name',
  ({ name, available, start }) => {
    describe.skipIf(!available)('under traffic', () => {
      let service, env, server;
      beforeAll(async () => {
        service = await start({ own: name !== 'sqlite' });
        env = { ...(await service.fresh()), ADMIN_PASSWORD: goodPassword };
        server = await startServer(entry, env);
      });
      afterAll(async () => {
        await server?.stop();
        await service.stop();
      });

      async function signedIn() {
        const browser = client();
        await eventually(async () => expect((await browser.post(`${server.url}/t/enter`)).status).toBe(200));
        return browser;
      }

      const faults =
        name === 'sqlite'
          ? []
          : [
              ['stops', 'halt', 'restart'],
              ['freezes', 'freeze', 'thaw'],
              ['is killed', 'kill', 'restart'],
            ];
      for (const [fault, begin, end] of faults) {
        test(`when the store ${fault}, pages answer 503, nobody is let in or signed out, and service returns`, async () => {
          const browser = await signedIn();
          const { cookie } = browser;
          const writes = traffic(browser, server.url);
          await writes.flowing();

          await service[begin]();
          const [page, guarded, stranger, ready, alive, file] = await Promise.all([
            browser.send(`${server.url}/about`),
            browser.send(`${server.url}/t/members`),
            client().post(`${server.url}/login`, { login: 'admin', pass: goodPassword }),
            ...['readyz', 'healthz', 'robots.txt'].map((path) => browser.send(`${server.url}/${path}`)),
          ]).finally(() => service[end]());
          expect([page, guarded, stranger, ready, alive, file].map(({ status }) => status)).toEqual([
            503, 503, 503, 503, 200, 200,
          ]);
          expect(page.text).toContain('<h1>Back in a moment</h1>');
          expect([browser.cookie, stranger.headers.get('set-cookie')]).toEqual([cookie, null]);

          await writes.flowing();
          expect(await writes.lost()).toEqual({ user: 'admin', lost: [] });
          expect([...writes.statuses].filter((status) => status !== 200 && status !== 503)).toEqual([]);
          expect((await browser.send(`${server.url}/readyz`)).status).toBe(200);
        });
      }

      if (name === 'redis')
        test('a site starts while Redis is silent, and serves once it answers', async () => {
          service.freeze();
          const late = await startServer(entry, env).finally(() => service.thaw());
          onTestFinished(() => late.stop());
          expect(late.output()).toContain('REDIS_URL');
          await eventually(async () => expect((await client().send(late.url)).status).toBe(200));
        });

      test('a server that is killed outright has stored every write that it acknowledged', async () => {
        const writes = traffic(await signedIn(), server.url);
        await writes.flowing();
        await server.stop('SIGKILL');
        server = await startServer(entry, env);
        expect(await writes.lost(server.url)).toEqual({ user: 'admin', lost: [] });
      });

      test('a server that is told to stop answers the request in progress, and stores the history', async () => {
        const browser = await signedIn();
        const slow = browser.post(`${server.url}/t/slow`, { gate: 'stopping' });
        await client().json(`${server.url}/t/reached?gate=stopping`);
        await browser.send(`${server.url}/about?just-before-the-end`);
        await client().json(`${server.url}/t/open?gate=stopping&afterMs=300`);
        expect([await server.stop(), (await slow).status]).toEqual([0, 303]);
        server = await startServer(entry, env);
        expect((await browser.send(`${server.url}/admin`)).text).toContain('/about?just-before-the-end');
      });
    });
  },
);
