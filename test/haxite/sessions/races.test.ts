import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { client, haxite, startServer } from '../../support/processes.js';
import { goodPassword } from '../../support/site.js';
import { stores } from '../../support/stores.js';

const times = (count, task) => Promise.all(Array.from({ length: count }, (_, n) => task(n)));

describe.each(stores)('sessions on $name', ({ name, available, start }) => {
  describe.skipIf(!available)('across processes', () => {
    let service, env;
    let servers = [];
    const at = (n) => servers[n % servers.length].url;
    beforeAll(async () => {
      service = await start();
      env = { ...(await service.fresh()), ADMIN_PASSWORD: goodPassword };
      servers = await times(name === 'memory' ? 1 : 2, () =>
        startServer(join(import.meta.dirname, 'server.ts'), env),
      );
    });
    afterAll(async () => {
      await Promise.all(servers.map((server) => server.stop()));
      await service.stop();
    });

    async function signedIn() {
      const browser = client();
      await browser.post(`${at(0)}/t/enter`);
      return browser;
    }

    test('200 overlapping writes to distinct keys keep all 200', async () => {
      const browser = await signedIn();
      await times(200, (n) => browser.post(`${at(n)}/t/set`, { key: `k${n}`, value: n }));
      const numbers = await times(200, String);
      expect(
        (await browser.json(`${at(1)}/t/read?${numbers.map((n) => `keys=k${n}`).join('&')}`)).values,
      ).toEqual(numbers);
    });

    test('200 atomic increments give 200, and each its own number', async () => {
      const browser = await signedIn();
      const answers = await times(200, (n) => browser.post(`${at(n)}/t/increment`));
      expect(new Set(answers.map(({ text }) => text)).size).toBe(200);
      expect((await browser.json(`${at(1)}/t/read?keys=count`)).values).toEqual([200]);
    });

    test('200 races of logout against a slow request revive none', async () => {
      const race = async (n) => {
        const { cookie } = await signedIn();
        const tab = () => Object.assign(client(), { cookie });
        const slow = tab().post(`${at(n)}/t/slow`, { gate: n });
        await client().json(`${at(n)}/t/reached?gate=${n}`);
        const logout = tab().post(`${at(n + 1)}/logout`);
        // Half write after the logout, and half at the same moment.
        if (n % 4 < 2) await logout;
        await client().json(`${at(n)}/t/open?gate=${n}`);
        const after = [(await logout).status, (await slow).status, (await slow).headers.get('set-cookie')];
        return [...after, await tab().json(`${at(n)}/t/read?keys=late`)];
      };
      for (let round = 0; round < 10; round++) {
        expect(await times(20, (n) => race(round * 20 + n))).toEqual(
          Array(20).fill([303, 303, null, { user: null, values: [null] }]),
        );
      }
    });

    test('failed sign-ins count together, even at the same moment', async () => {
      const answers = await times(16, (n) =>
        client().post(`${at(n)}/login`, { login: 'nobody', pass: 'wrong' }),
      );
      expect(answers.map(({ status }) => status).sort((a, b) => a - b)).toEqual([
        ...Array(10).fill(422),
        ...Array(6).fill(429),
      ]);
    });

    test('a change made from the terminal takes effect on the next request, in every process', async () => {
      const browser = await signedIn();
      const statuses = () => times(2, async (n) => (await browser.send(`${at(n)}/admin`)).status);
      expect(await statuses()).toEqual([200, 200]);
      expect(haxite(['user', 'level', 'admin', '9'], { env }).status).toBe(0);
      expect(await statuses()).toEqual([403, 403]);
    });
  });
});
