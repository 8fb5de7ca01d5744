import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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
    /^Wrote migrations\/\d{14}-add-bio.ts:\n {2}add column users.bio\n$/,
  );

  writeFileSync(join(cwd, 'server/site/models/member.ts'), member('about'));
  expect(db('diff', 'about')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('drop column users.bio'),
  });
  expect(db('diff', 'about', '--rename', 'users.bio=about').status).toBe(0);
  const files = readdirSync(join(cwd, 'migrations'));
  expect(files).toHaveLength(2);
  expect(readFileSync(join(cwd, 'migrations', files[1]), 'utf8')).toContain(
    "{ renameColumn: 'bio', table: 'users', to: 'about' }",
  );

  expect(db('migrate').stdout).toMatch(/Applied \d+-add-bio\nApplied \d+-about\n$/);
  expect(db('rollback').stdout).toMatch(/^Rolled back \d+-about/);
  expect(db('status').stdout).toMatch(
    /^applied {2}haxite .*\napplied {2}site +\d+-add-bio .*\npending {2}site +\d+-about\n$/s,
  );
}, 120_000);
