import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { install, pack, readJson, run } from '../deploy/package.js';
import { client, startServer } from '../support/processes.js';
import { releasedSite } from './released.js';
import { password } from './sample.js';

describe('the released site, with only its package replaced', () => {
  const site = releasedSite();

  beforeAll(() => {
    const { dependencies, devDependencies } = readJson(site, 'package.json');
    install(pack(), site, Object.keys({ ...dependencies, ...devDependencies }));
    writeFileSync(join(site, 'node_modules/.package-lock.json'), '{}');
  });

  test('builds, and the build signs its admin in', { timeout: 180_000 }, async () => {
    expect(run('npm', ['run', 'build'], site)).toMatchObject({ status: 0 });
    // The release gave SITE_URL no meaning, so a site may use it in its own way.
    const env = { DATABASE_URL: 'sqlite::memory:', ADMIN_PASSWORD: password, SITE_URL: 'shop.example' };
    const { url, stop } = await startServer('dist/server/main.js', env, site);
    onTestFinished(() => stop());
    const admin = client();
    await admin.post(`${url}/login`, { login: 'admin', pass: password });
    for (const path of ['/', '/blog', '/account', '/admin', '/db', '/db/users'])
      expect((await admin.send(url + path)).status, path).toBe(200);
  });

  test('passes its own tests', { timeout: 180_000 }, () => {
    expect(run('npm', ['test', '--', '--maxWorkers=1'], site)).toEqual({
      status: 0,
      output: expect.stringMatching(/Tests +\d+ passed/),
    });
  });
});
