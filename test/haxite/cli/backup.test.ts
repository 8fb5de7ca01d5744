import { copyFileSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { transaction, User } from 'haxite';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { tempFolder } from '../../support/folders.js';
import { haxite } from '../../support/processes.js';
import { openSite, siteForTest } from '../../support/site.js';

const folder = tempFolder();
const [file, copy] = [join(folder, 'site.db'), join(folder, 'backups/monday.db')];
const env = { DATABASE_URL: `sqlite:${file}` };

test('a backup of a running site holds what was committed, and restores as the manual says', async () => {
  const running = await openSite({ env });
  const ada = running.visitor();
  await ada.signIn('ada');
  await transaction(async () => {
    await User.create({ login: 'later' });
    expect(haxite(['db', 'backup', copy], { env })).toMatchObject({ status: 0 });
  }).finally(() => running.close());
  expect([readdirSync(join(folder, 'backups')), statSync(copy).mode & 0o777]).toEqual([['monday.db'], 0o600]);

  for (const ending of ['', '-wal', '-shm']) rmSync(file + ending, { force: true });
  copyFileSync(copy, file);
  const restored = await siteForTest({ env });
  expect((await User.orderBy('id')).map(({ login }) => login)).toEqual(['admin', 'ada']);
  const cookie = [...ada.cookies][0].join('=');
  expect((await restored.visitor().get('/account', { cookie })).status).toBe(200);
});

test.each([
  ['a file that exists', env.DATABASE_URL, 'taken.db', 'exists, and was left as it is'],
  ['no database', `sqlite:${folder}/none.db`, 'new.db', 'There is no database at'],
  ['PostgreSQL', 'postgres://me:hush@127.0.0.1:1/shop', 'new.db', 'pg_dump --format=custom'],
])('with %s it writes nothing, and says why', (_, DATABASE_URL, name, said) => {
  writeFileSync(join(folder, 'taken.db'), 'kept');
  const before = readdirSync(folder);
  const { status, stderr } = haxite(['db', 'backup', join(folder, name)], { env: { DATABASE_URL } });
  expect([status, stderr.includes(said), stderr.includes('hush'), readdirSync(folder)]).toEqual([
    1,
    true,
    false,
    before,
  ]);
});

test('SQLite’s log shrinks again after a large transaction', async () => {
  const large = join(tempFolder(), 'large.db');
  const { database } = await siteForTest({ env: { DATABASE_URL: `sqlite:${large}` } });
  await sql`create table heavy as select zeroblob(30000000) as bytes`.execute(database.kysely);
  await User.create({ login: 'ada' });
  expect(statSync(`${large}-wal`).size).toBeLessThanOrEqual(8 * 2 ** 20);
});
