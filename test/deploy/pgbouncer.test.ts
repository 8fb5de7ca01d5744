import { expect, onTestFinished, test } from 'vitest';
import { databases } from '../support/databases.js';
import { client, startServer } from '../support/processes.js';
import { needs, startPgbouncer } from '../support/services.js';
import { goodPassword } from '../support/site.js';

test.skipIf(!needs('postgres') || !needs('pgbouncer'))(
  'two processes behind PgBouncer in transaction mode migrate, sign in and serve the blog, with no error',
  async () => {
    const pooler = await startPgbouncer(await (await databases[1].start()).fresh());
    onTestFinished(() => pooler.stop());
    const env = { DATABASE_URL: pooler.url, ADMIN_PASSWORD: goodPassword };
    const servers = await Promise.all([1, 2].map(() => startServer('server/main.ts', env)));
    onTestFinished(() => Promise.all(servers.map(({ stop }) => stop())).then(() => {}));

    const admin = client();
    await admin.post(`${servers[0].url}/login`, { login: 'admin', pass: goodPassword });
    await admin.post(`${servers[1].url}/blog/new`, { title: 'Pooled', body: 'Text', tags: 'a, b' });
    const pages = {
      '/blog': 'Pooled',
      '/blog/1': 'Pooled',
      '/db/posts': 'Pooled',
      '/account': 'admin',
      '/readyz': 'ok',
    };
    for (let round = 0; round < 10; round++) {
      const visits = servers.flatMap(({ url }) =>
        Object.entries(pages).map(async ([path, word]) => {
          expect(await admin.send(url + path)).toMatchObject({
            status: 200,
            text: expect.stringContaining(word),
          });
        }),
      );
      await Promise.all(visits);
    }
    expect(await Promise.all(servers.map(({ stop }) => stop()))).toEqual([0, 0]);
    expect(servers.map(({ output }) => output())).toEqual(['', '']);
  },
);
