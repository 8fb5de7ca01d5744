// Writes a format's fixtures with a released Haxite. CONTRIBUTING.md has the steps.
// Usage: node --import tsx test/release/write-fixtures.ts BUILT_SITE OUT_FOLDER
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import Sqlite from 'better-sqlite3';
import { Redis } from 'ioredis';
import { findProgram } from '../support/programs.js';
import { startMariadb, startPostgres, startRedis } from '../support/services.js';
import { password, sample } from './sample.js';

const [site, out] = process.argv.slice(2).map((path) => resolve(path));
const { testSite } = await import(join(site, 'node_modules/haxite/lib/testing/index.js'));
const { default: definition } = await import(join(site, 'dist/server/site/index.js'));
const { Member, Job, Sample } = await import(join(site, 'dist/server/site/models/stored.js'));

/** Uses the site as people would, and gives their cookies. */
async function fill(env) {
  const app = await testSite(definition, { env: { ...env, ADMIN_PASSWORD: password } });
  const [admin, member, guest, guesser] = [1, 2, 3, 4].map((n) => app.visitor({ ip: `192.0.2.${n}` }));
  await admin.post('/login', { login: 'admin', pass: password });
  await admin.follow(
    admin.post('/blog/new', { title: 'Marées <hautes>', body: 'Deux fois.', tags: 'mer, lune' }),
  );
  await admin.post('/db/files/new', { name: 'audited' });
  await member.follow(member.post('/register', { login: 'Ada', pass: password }));
  await member.post('/blog/1', { body: 'Bien vu' });
  await guest.get('/setLang?lang=fr');
  await guest.get('/account');
  for (let n = 0; n < 10; n++) await guesser.post('/login', { login: 'ada', pass: 'wrong' });
  const owner = await (await Member.named('ada')).update({ email: 'ada@example.org' });
  await Job.create({ title: 'Sweep', owner });
  await Sample.create(sample);
  await app.close();
  const cookie = ({ cookies }) => [...cookies][0].join('=');
  return { time: Date.now(), admin: cookie(admin), member: cookie(member), guest: cookie(guest) };
}

async function fillSqlite(name, env = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'haxite-'));
  const visitors = await fill({ ...env, DATABASE_URL: `sqlite:${folder}/site.db` });
  rmSync(join(out, name), { force: true });
  new Sqlite(`${folder}/site.db`).exec(`vacuum into '${join(out, name)}'`).close();
  rmSync(folder, { recursive: true });
  return visitors;
}

async function fillServer(start, name, dump) {
  const server = await start();
  const visitors = await fill({ DATABASE_URL: server.url });
  const [program, ...args] = dump(new URL(server.url));
  const sql = execFileSync(findProgram(program)!, args, { encoding: 'utf8' });
  // Comments, and the commands that only the servers' own clients know.
  writeFileSync(join(out, name), sql.replace(/^(--|\\(un)?restrict|\/\*M!).*\n/gm, '').replace(/\n+/g, '\n'));
  await server.stop();
  return visitors;
}

async function fillRedis() {
  const server = await startRedis();
  const visitors = await fillSqlite('redis.db', { SESSION_STORE: 'redis', REDIS_URL: server.url });
  const redis = new Redis(server.url);
  const commands = [];
  for (const key of (await redis.keys('*')).sort()) {
    const [type, life] = [await redis.type(key), await redis.pttl(key)];
    if (type === 'string') commands.push(['set', key, await redis.get(key)]);
    else if (type === 'list') commands.push(['rpush', key, ...(await redis.lrange(key, 0, -1))]);
    else
      for (const name of await redis.zrange(key, '0', '-1'))
        commands.push(['zadd', key, await redis.zscore(key, name), name]);
    if (life > 0) commands.push(['pexpire', key, life]);
  }
  writeFileSync(join(out, 'redis.json'), JSON.stringify(commands));
  redis.disconnect();
  await server.stop();
  return visitors;
}

const visitors = {
  sqlite: await fillSqlite('sqlite.db'),
  postgres: await fillServer(startPostgres, 'postgres.sql', (url) => [
    'pg_dump',
    '--inserts',
    '--no-owner',
    url.href,
  ]),
  mariadb: await fillServer(startMariadb, 'mariadb.sql', ({ hostname, port }) => [
    'mariadb-dump',
    ...`--no-defaults --hex-blob -u root -h ${hostname} -P ${port} test`.split(' '),
  ]),
  redis: await fillRedis(),
};
writeFileSync(join(out, 'visitors.json'), JSON.stringify(visitors));
