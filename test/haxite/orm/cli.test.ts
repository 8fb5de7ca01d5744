import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { copySite } from '../../support/copy-site.js';
import { haxite, haxiteProgram } from '../../support/processes.js';
import { project, siteFiles } from './pulled.js';

const member = (field: string) => `
  import { text, User } from 'haxite';
  export class Member extends User.extend({ ${field}: text().nullable() }) {}`;

test('a site adds a field to User, renames it, migrates and rolls back', () => {
  const cwd = project({ ...siteFiles, 'server/site/models/member.ts': member('bio') });
  const db = (...args: string[]) =>
    haxite(['db', ...args], { cwd, env: { DATABASE_URL: 'sqlite:data/site.db' } });
  expect(db('diff', 'add-bio').stdout).toMatch(
    /^Wrote migrations\/\d{14}-add-bio.ts:\n {2}add column haxite_users.bio\n$/,
  );

  writeFileSync(join(cwd, 'server/site/models/member.ts'), member('about'));
  expect(db('diff', 'about')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('drop column haxite_users.bio'),
  });
  expect(db('diff', 'about', '--rename', 'haxite_users.bio=about').status).toBe(0);
  const files = readdirSync(join(cwd, 'migrations'));
  expect(files).toHaveLength(2);
  expect(readFileSync(join(cwd, 'migrations', files[1]), 'utf8')).toContain(
    "{ renameColumn: 'bio', table: 'haxite_users', to: 'about' }",
  );

  expect(db('migrate').stdout).toMatch(/Applied \d+-add-bio\nApplied \d+-about\n$/);
  expect(db('rollback').stdout).toMatch(/^Rolled back \d+-about/);
  expect(db('status').stdout).toMatch(
    /^applied {2}haxite .*\napplied {2}site +\d+-add-bio .*\npending {2}site +\d+-about\n$/s,
  );
}, 120_000);

test("an existing table called users gets a model of its own, beside the framework's", () => {
  const cwd = project(siteFiles);
  new Sqlite(join(cwd, 'old.db')).exec('create table users (id integer primary key, email text)').close();
  const db = (command: string) => haxite(['db', command], { cwd, env: { DATABASE_URL: 'sqlite:old.db' } });
  expect(db('pull').stdout).toBe('written    server/site/models/user-record.ts  (users)\n');
  expect(db('migrate')).toMatchObject({ status: 0, stdout: expect.stringContaining('Applied') });
}, 120_000);

test('a pulled table is adopted by one command, and a rollback asks only at a terminal', () => {
  const cwd = project(siteFiles);
  const env = { DATABASE_URL: 'sqlite:old.db' };
  const db = (...args: string[]) => haxite(['db', ...args], { cwd, env });
  const raw = new Sqlite(join(cwd, 'old.db'));
  onTestFinished(() => void raw.close());
  raw.exec(`create table pets (id integer primary key, name text); insert into pets values (1, 'Rex')`);
  db('pull');
  const file = join(cwd, 'server/site/models/pet.ts');
  writeFileSync(file, readFileSync(file, 'utf8').replace('    name:', '    age: integer().default(3),\n$&'));
  expect(db('diff', 'age').stdout).toContain('haxite db adopt TABLE');
  expect(db('adopt').stdout).toContain('Removed "managed: false" from server/site/models/pet.ts');
  expect(db('diff', 'age').stdout).toContain('add column pets.age');
  db('migrate');

  const command = `'${process.execPath}' '${haxiteProgram}' db rollback`;
  const atTerminal = (input: string) =>
    spawnSync('script', ['-qec', command, '/dev/null'], {
      cwd,
      input,
      encoding: 'utf8',
      env: { ...process.env, ...env },
    });
  const pets = () => raw.prepare('select * from pets').all();
  expect(atTerminal('\n')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('Drop this data? [y/N]'),
  });
  expect(pets()).toEqual([{ id: 1, name: 'Rex', age: 3 }]);
  expect([atTerminal('y\n').status, pets()]).toEqual([0, [{ id: 1, name: 'Rex' }]]);
  db('migrate');
  expect(db('rollback')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('the column pets.age, filled in 1 row'),
  });
}, 180_000);

test('diff writes nothing on top of branches that clash', () => {
  const change = `export const follows = ['1-start']; export default [{ changeColumn: 'a', table: 'haxite_t', type: 'text' }];`;
  const cwd = project({
    ...siteFiles,
    'migrations/1-start.ts': `export default [{ createTable: 'haxite_t', columns: { a: { type: 'integer' } } }];`,
    'migrations/2-a.ts': change,
    'migrations/3-b.ts': change,
  });
  expect(haxite(['db', 'diff', 'over'], { cwd })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('To keep 2-a, delete 3-b.'),
  });
});

test('an edited migration is named by the commands and at the start, until it is accepted', () => {
  const migration = (text: string) => `export default [{ run: async () => '${text}' }];`;
  const cwd = project({ ...siteFiles, 'migrations/1-first.ts': migration('old'), 'nothing.ts': '' });
  const run = (...args: string[]) => haxite(args, { cwd, env: { DATABASE_URL: 'sqlite:site.db' } });
  run('db', 'migrate');
  writeFileSync(join(cwd, 'migrations/1-first.ts'), migration('new'));
  for (const args of [
    ['db', 'migrate'],
    ['run', 'nothing.ts'],
  ]) {
    const { status, stdout, stderr } = run(...args);
    expect([status, stdout + stderr]).toEqual([0, expect.stringContaining('1-first was changed at step 1')]);
  }
  run('db', 'accept', 'migrations/1-first.ts');
  expect(run('db', 'status')).toMatchObject({
    stdout: expect.stringMatching(/applied +site +1-first/),
    stderr: '',
  });
}, 120_000);

test('a new site’s tables are in the way of a pull, and its advice works', () => {
  const site = copySite();
  const file = join(site.root, 'old.db');
  new Sqlite(file)
    .exec('create table posts (id integer primary key); create table tags (id integer primary key)')
    .close();
  const run = (...args: string[]) =>
    haxite(args, { cwd: site.root, env: { DATABASE_URL: `sqlite:${file}` } });
  const { stderr } = run('db', 'pull');
  expect(stderr).toContain('would create: posts, tags.');

  const [deleted, edited] = stderr
    .split('the lines that name the blog')
    .map((part) => part.match(/\w+\/[\w./-]*\w/g)!);
  for (const path of deleted) rmSync(join(site.root, path), { recursive: true, force: true });
  for (const path of edited.filter((each) => !each.startsWith('test/')))
    site.write({ [path]: readFileSync(join(site.root, path), 'utf8').replace(/.*(blog|post).*\n/gi, '') });
  expect(run('db', 'pull').stdout).toMatch(/post\.ts[^]*tag\.ts/);
  expect(run('check', '--strict')).toMatchObject({ status: 0 });
});
