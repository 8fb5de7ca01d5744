// Database servers as people rent them: far away, behind poolers and NATs, with TLS, and failing over.
import { execFileSync } from 'node:child_process';
import { chownSync, copyFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DatabaseUnavailableError, migrate, openDatabase } from 'haxite/orm';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { makeCertificate } from '../../support/certificate.js';
import { databases } from '../../support/databases.js';
import { eventually } from '../../support/programs.js';
import { relayTo } from '../../support/relay.js';
import {
  needs,
  programs,
  runSql,
  startMariadb,
  startPgbouncer,
  startPostgres,
} from '../../support/services.js';
import { openSite, siteForTest } from '../../support/site.js';
import { library, Shelf, Writer } from './library.js';
import { openWith, siteSets } from './sites.js';

const [, postgres, mariadb] = databases;
const fresh = async (kind) => (await kind.start()).fresh();

async function open(url: string) {
  const database = await openDatabase(url);
  onTestFinished(() => database.close());
  const ask = async (text: string) => (await sql.raw(text).execute(database.kysely)).rows[0];
  const pause = (seconds) =>
    ask(`select ${url.startsWith('postgres') ? 'pg_sleep' : 'sleep'}(${seconds}), 1 as one`);
  return Object.assign(database, { ask, pause });
}

async function started(starting) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

for (const kind of [postgres, mariadb]) {
  describe.skipIf(!kind.available)(`on ${kind.name}`, () => {
    const ownServer = async () => (await started(kind.start({ own: true }))).fresh();

    test('a long query and a migration finish, though a new connection takes two seconds and data is slow', async () => {
      const relay = await relayTo(await fresh(kind));
      Object.assign(relay, { openingMs: 2000, latencyMs: 30 });
      const database = await open(relay.url);
      const table = { createTable: 'far', columns: { id: { type: 'id' } } } as const;
      const migrated = migrate(database, siteSets([table, { run: () => database.pause(3) }]));
      expect(await Promise.all([database.pause(7), migrated])).toMatchObject([{ one: 1 }, ['m1']]);
    });

    test('after a failover, a query on a silent connection fails, and the very next ones work', async () => {
      const [old, next] = [await fresh(kind), await ownServer()];
      await runSql(next, `create database ${old.split('/').at(-1)}`);
      const relay = await relayTo(old);
      const database = await open(relay.url);
      await Promise.all([1, 2, 3, 4].map(() => database.pause(0.1)));
      relay.silence();
      relay.target = next;
      await expect(database.ping()).rejects.toThrow(DatabaseUnavailableError);
      await Promise.all([1, 2, 3, 4].map(() => database.ping()));
    });

    test('a server that takes no writes fails /readyz and writes, serves pages, and is left for the new primary', async () => {
      const url = await ownServer();
      const app = await siteForTest({ env: { DATABASE_URL: url } });
      const readOnly = (on) =>
        kind === postgres
          ? runSql(url, `alter system set default_transaction_read_only = ${on}`).then(() =>
              runSql(url, 'select pg_reload_conf()'),
            )
          : runSql(url, `set global tx_read_only = ${on}`);
      await readOnly('on');
      // MariaDB's setting holds for new connections alone.
      if (kind === mariadb)
        await app.database.kysely.executeQuery(
          sql`set session tx_read_only = on`.compile(app.database.kysely),
        );
      await eventually(async () => expect((await app.visitor().get('/readyz')).status).toBe(503), 5000);
      expect((await app.visitor().get('/about')).status).toBe(200);
      expect((await app.visitor().get('/setLang?lang=fr')).status).toBe(503);
      await readOnly('off');
      await eventually(async () => expect((await app.visitor().get('/readyz')).status).toBe(200), 5000);
    });

    test.skipIf(!needs('ss'))(
      'idle connections are kept alive, and one that has rested long is not trusted',
      async () => {
        const relay = await relayTo(await fresh(kind));
        const database = await open(relay.url);
        await database.ping();
        const sockets = execFileSync(programs.ss!, ['-Htno', 'dport', `= :${relay.port}`], {
          encoding: 'utf8',
        });
        expect(sockets).toMatch(/timer:\(keepalive,(\d|10)(\.\d+ms|sec)/);

        relay.silence();
        const now = performance.now.bind(performance);
        const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 31_000);
        onTestFinished(() => clock.mockRestore());
        await database.ping();
      },
    );

    test('the size of the pool, and the wait for it, can be set', async () => {
      const database = await open(`${await fresh(kind)}?connection_limit=1&pool_timeout=1`);
      const [first, second] = await Promise.allSettled([database.pause(3), database.pause(0)]);
      expect([first.status, String(second.reason)]).toEqual(['fulfilled', expect.stringContaining('in 1 s')]);
      await expect(openDatabase(`${await fresh(kind)}?connection_limit=0`)).rejects.toThrow(
        'connection_limit=0',
      );
    });

    test('a limit on statements does not let two processes migrate at once, nor fail the one that waits', async () => {
      const url = await ownServer();
      await runSql(
        url,
        kind === postgres
          ? `alter role haxite set statement_timeout = 500`
          : 'set global max_statement_time = 0.5',
      );
      let runs = 0;
      const sets = siteSets([{ run: () => sleep(1500, runs++) }]);
      const applied = await Promise.all(
        [await open(url), await open(url)].map((database) => migrate(database, sets)),
      );
      expect([runs, applied.flat()]).toEqual([1, ['m1']]);
    });
  });
}

describe.skipIf(!postgres.available || !needs('pgbouncer'))('behind PgBouncer', () => {
  test('two processes that share one server connection each get their own rows, and their times in UTC', async () => {
    const direct = await fresh(postgres);
    await runSql(direct, `alter database ${direct.split('/').at(-1)} set datestyle = 'German'`);
    const { url } = await started(
      startPgbouncer(direct, ['default_pool_size = 1', 'ignore_startup_parameters = options']),
    );
    const one = await openWith(url, library);
    onTestFinished(() => one.close());
    const { created } = await one.run(() => Writer.create({ login: 'ada' }));
    await one.run(() => Shelf.create({ name: 'top' }));
    const two = await open(url);
    for (let round = 0; round < 2; round++) {
      expect(await two.run(() => Shelf.all())).toMatchObject([{ name: 'top' }]);
      expect(await one.run(() => Writer.all())).toMatchObject([{ login: 'ada', created }]);
    }
  });

  test('a long query finishes though the pooler is full, and so does the one that waits behind it', async () => {
    const { url } = await started(startPgbouncer(await fresh(postgres), ['default_pool_size = 1']));
    const database = await open(`${url}?connect_timeout=1`);
    expect(await Promise.all([database.pause(6), database.pause(0)])).toMatchObject([{ one: 1 }, { one: 1 }]);
  });

  test('a silent connection to the pooler fails, while a long query beside it finishes', async () => {
    const { url } = await started(
      startPgbouncer(await (await started(postgres.start({ own: true }))).fresh()),
    );
    const relay = await relayTo(url);
    const [cut, whole] = [await open(relay.url), await open(url)];
    await cut.ping();
    relay.silence();
    expect(await Promise.all([cut.ping().catch(({ name }) => name), whole.pause(5)])).toMatchObject([
      'DatabaseUnavailableError',
      { one: 1 },
    ]);
  });
});

describe.skipIf(!postgres.available)('on PostgreSQL', () => {
  test('a site finds its tables, and adds new ones beside them, after a new schema comes first on the path', async () => {
    const url = await fresh(postgres);
    const before = await openSite({ env: { DATABASE_URL: url } });
    await before.visitor().signIn('ada');
    await before.close();
    await runSql(url, 'create schema haxite');

    const { database, migrations } = await siteForTest({ env: { DATABASE_URL: url } });
    const later = { name: 'later', migration: [{ createTable: 'later', columns: { id: { type: 'id' } } }] };
    await migrate(database, [...migrations, { source: 'site', migrations: [later] }]);
    expect(await runSql(url, 'select login from haxite_users order by id')).toEqual([
      { login: 'admin' },
      { login: 'ada' },
    ]);
    expect(await runSql(url, `select tablename from pg_tables where schemaname = 'haxite'`)).toEqual([]);
  });

  test('a socket’s URL works, with its own options', async () => {
    const { url, folder } = await started(startPostgres());
    const DATABASE_URL = `postgres://haxite@/postgres?host=${folder}&port=${new URL(url).port}&options=-c%20work_mem%3D5MB`;
    const { database } = await siteForTest({ env: { DATABASE_URL } });
    expect((await sql`show work_mem`.execute(database.kysely)).rows).toEqual([{ work_mem: '5MB' }]);
  });

  test.skipIf(!needs('openssl'))('TLS checks the certificate, and a refusal says how to go on', async () => {
    const { url, folder } = await started(startPostgres());
    const { cert, key } = makeCertificate();
    const { uid, gid } = statSync(folder);
    for (const [from, name] of [
      [cert, 'server.crt'],
      [key, 'server.key'],
    ]) {
      copyFileSync(from, join(folder, name));
      chownSync(join(folder, name), uid, gid);
    }
    await runSql(url, 'alter system set ssl = on');
    await runSql(url, 'select pg_reload_conf()');
    const at = (query) => `${url.replace('127.0.0.1', 'localhost')}?${query}`;
    for (const query of [
      `sslmode=verify-full&sslrootcert=${cert}&channel_binding=require`,
      'sslmode=no-verify',
    ]) {
      const database = await open(at(query));
      expect(
        await eventually(() => database.ask('select ssl from pg_stat_ssl where pid = pg_backend_pid()')),
      ).toEqual({ ssl: true });
    }
    for (const query of ['sslmode=verify-full', 'sslrootcert=system'])
      await expect(openSite({ env: { DATABASE_URL: at(query) } })).rejects.toThrow(
        /^DATABASE_URL: .*certificate.*sslrootcert=FILE/,
      );
  });
});

describe.skipIf(!mariadb.available)('on MariaDB', () => {
  test.skipIf(!needs('openssl'))('a URL that asks for TLS gets it, or is refused', async () => {
    const { cert, key } = makeCertificate();
    const { url } = await started(startMariadb([`--ssl-cert=${cert}`, `--ssl-key=${key}`]));
    const cipher = async (base, query) =>
      (await (await open(`${base}?${query}`)).ask(`show status like 'Ssl_cipher'`)).Value;
    const named = url.replace('127.0.0.1', 'localhost');
    for (const query of [
      'ssl-mode=REQUIRED',
      'sslmode=require',
      `ssl-mode=VERIFY_IDENTITY&ssl-ca=${cert}`,
      'ssl={"rejectUnauthorized":false}',
    ])
      expect(await cipher(named, query), query).toMatch(/^TLS/);
    expect(await cipher(named, 'ssl-mode=DISABLED')).toBe('');
    for (const query of ['ssl-mode=VERIFY_CA', 'sslaccept=strict', 'ssl=true'])
      await expect(cipher(named, query), query).rejects.toThrow('ssl-ca=FILE');
    for (const query of ['ssl-mode=always', 'requireTLS=1'])
      await expect(cipher(named, query)).rejects.toThrow('is not known');
    await expect(cipher(await fresh(mariadb), 'ssl-mode=REQUIRED')).rejects.toThrow('secure connection');
  });

  test('lists of many lengths leave no statements prepared, and other statements are bounded', async () => {
    const database = await openWith(await (await started(mariadb.start({ own: true }))).fresh(), library);
    onTestFinished(() => database.close());
    const prepared = async () =>
      Number(
        (await sql`show global status like 'Prepared_stmt_count'`.execute(database.kysely)).rows[0].Value,
      );
    const before = await prepared();
    for (let length = 2; length < 80; length++) {
      const ids = Array.from({ length }, (_, id) => id);
      await database.run(() => Writer.where('id', 'in', ids).where('level', '>', 0));
      await database.kysely.selectFrom('writers').selectAll().where('id', 'in', ids).execute();
    }
    expect(await prepared()).toBe(before);
    for (let n = 0; n < 80; n++) await sql`select ${n} + ${sql.lit(n)}`.execute(database.kysely);
    expect(await prepared()).toBeLessThanOrEqual(50);
  });

  test('a table with no room left is an outage', async () => {
    const database = await open(`${await fresh(mariadb)}?connection_limit=1`);
    await database.ask('set max_heap_table_size = 16384');
    await database.ask('create table tight (n int) engine = memory');
    await expect(database.ask('insert into tight select seq from seq_1_to_100000')).rejects.toThrow(
      DatabaseUnavailableError,
    );
  });
});
