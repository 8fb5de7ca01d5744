import { copyFileSync, cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { testSite } from 'haxite/testing';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { migrationStatus, rollback, unmigratedChanges } from '../../server/haxite/orm/index.js';
import { runSql } from '../support/services.js';
import { linkPackages } from '../support/starter.js';
import { stores } from '../support/stores.js';
import { releasedSite } from './released.js';
import { password, sample } from './sample.js';

const fixture = (name) => join(import.meta.dirname, 'format-1', name);
const read = (name) => readFileSync(fixture(name), 'utf8');
const visitors = JSON.parse(read('visitors.json'));

const root = releasedSite();
cpSync(fixture('site'), root, { recursive: true });
linkPackages(root);
const { default: site } = await import(join(root, 'server/site/index.ts'));
const { Member, Job, Sample, StoredFile } = await import(join(root, 'server/site/models/stored.ts'));

const copySqlite = (name, env) => copyFileSync(fixture(name), env.DATABASE_URL.slice('sqlite:'.length));
const restore = {
  sqlite: (env) => copySqlite('sqlite.db', env),
  postgres: (env) => runSql(env.DATABASE_URL, read('postgres.sql')),
  mariadb: (env) => runSql(`${env.DATABASE_URL}?multipleStatements=true`, read('mariadb.sql')),
  async redis(env) {
    copySqlite('redis.db', env);
    const redis = new Redis(env.REDIS_URL);
    for (const command of JSON.parse(read('redis.json'))) await redis.call(...command);
    redis.disconnect();
  },
};

for (const { name, available, start } of stores.filter(({ name }) => name in restore)) {
  describe.skipIf(!available)(`format 1, on ${name}`, () => {
    let service, app;
    const returning = (who) => app.visitor({ headers: { cookie: visitors[name][who] } });

    beforeAll(async () => {
      service = await start();
      const env = await service.fresh();
      await restore[name](env);
      // Sessions and counters expire, so the clock goes back to when they were written.
      vi.useFakeTimers({ toFake: ['Date'], now: visitors[name].time + 1000, shouldAdvanceTime: true });
      app = await testSite(site, { env });
    });
    afterAll(async () => {
      vi.useRealTimers();
      await app?.close();
      await service.stop();
    });

    test('its migrations are all known and applied, and match the models', async () => {
      const states = await migrationStatus(app.database, app.migrations);
      expect(states.filter(({ state }) => state !== 'applied')).toEqual([]);
      expect(states.slice(0, 4).map(({ source, name }) => `${source} ${name}`)).toEqual([
        'haxite 0001-users',
        'haxite 0002-sessions',
        'haxite 0003-audit',
        'site 20261220010715-blog',
      ]);
      expect(unmigratedChanges(app.models, app.migrations)).toEqual([]);
    });

    test('every value reads back', async () => {
      expect(await Sample.get(1)).toMatchObject(sample);
      const [job] = await Job.with('owner');
      expect([job.title, job.owner.login, job.owner.email]).toEqual(['Sweep', 'Ada', 'ada@example.org']);
      const { text } = await app.visitor().get('/blog/1');
      for (const part of ['Marées &lt;hautes&gt;', 'Deux fois.', 'lune', 'Bien vu'])
        expect(text).toContain(part);
    });

    test('its users are still signed in, with their flash, their history and the audit log', async () => {
      const account = await returning('member').get('/account');
      expect([account.status, account.headers['set-cookie']]).toEqual([200, undefined]);
      expect(account.text).toContain('Thank you for your comment.');
      const admin = returning('admin');
      const { text } = await admin.get('/admin');
      for (const part of ['192.0.2.3', '/register', '/setLang?lang=fr']) expect(text).toContain(part);
      expect((await admin.get('/db/haxite_audit?table=files')).text).toContain('audited');
    });

    test('a guest keeps their language and the page that they wanted, and an old password works', async () => {
      const guest = returning('guest');
      expect((await guest.get('/')).text).toContain('lang="fr"');
      expect((await guest.post('/login', { login: 'ada', pass: password })).location).toBe('/account');
    });

    test('a throttled address is still throttled', async () => {
      const guesser = app.visitor({ ip: '192.0.2.4' });
      expect((await guesser.post('/login', { login: 'ada', pass: password })).status).toBe(429);
    });

    test('new rows follow the old, and the latest migration rolls back', async () => {
      expect((await Member.register('grace', password)).id).toBe(3);
      await rollback(app.database, app.migrations);
      expect((await StoredFile.all()).map(({ name }) => name)).toEqual(['audited']);
    });
  });
}
