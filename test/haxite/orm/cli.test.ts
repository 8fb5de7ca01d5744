import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { haxite } from '../../support/processes.js';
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
