import { chmodSync, copyFileSync, cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { testSite } from 'haxite/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { repoRoot, sharedFolder } from '../../support/folders.js';
import { haxite } from '../../support/processes.js';
import { needsSharedData } from '../../support/services.js';
import { project } from '../orm/pulled.js';
import { edit, formOf, idsOf, namesOf, preview, textOf } from './pages.js';

/** A change that each table can take. */
const edits = {
  Album: { title: 'Edited' },
  Artist: { name: 'Edited' },
  Customer: { city: 'Edited' },
  Employee: { hireDate: '2020-01-02T03:04' },
  Genre: { name: 'Edited' },
  Invoice: { total: '12.34' },
  InvoiceLine: { quantity: '7' },
  MediaType: { name: 'Edited' },
  Playlist: { name: 'Edited' },
  PlaylistTrack: { playlistId: '2' },
  Track: { genreId: '3' },
};

/** What other people's tables hold, and Chinook does not. */
const oddTables = `
  create table notes (body text, n integer check (n < 10));
  create table users (code text primary key not null, password text, seen datetime, day date);
  insert into notes values ('one', 1), ('two', 2);
  insert into users values ('a/b', 'hush', '2024-01-01 10:00:00.123456', '2024-01-01');`;

describe.skipIf(!needsSharedData())('the database manager on Chinook, after haxite db pull', () => {
  let app, admin, raw;
  const dump = (table: string) =>
    raw
      .prepare(`select * from ${table}`)
      .raw()
      .all()
      .map((row) => JSON.stringify(row));

  beforeAll(async () => {
    const root = project();
    for (const folder of ['server/site', 'migrations', 'views', 'locales', 'styles', 'assets'])
      cpSync(join(repoRoot, folder), join(root, folder), { recursive: true });
    symlinkSync(join(repoRoot, 'node_modules/zod'), join(root, 'node_modules/zod'));
    const file = join(root, 'chinook.sqlite');
    copyFileSync(join(sharedFolder, 'data/chinook/chinook.sqlite'), file);
    chmodSync(file, 0o644);
    raw = new Sqlite(file).exec(oddTables);
    const env = { DATABASE_URL: `sqlite:${file}` };
    const { status, stderr } = haxite(['db', 'pull'], { cwd: root, env });
    expect(status, stderr).toBe(0);
    app = await testSite((await import(join(root, 'server/site/index.ts'))).default, { env });
    admin = app.visitor();
    await admin.signIn('admin');
  }, 180_000);
  afterAll(async () => {
    await app?.close();
    raw?.close();
  });

  test.each(Object.entries(edits))(
    '%s is browsed, saved untouched, imported back and edited',
    async (table, change) => {
      const before = dump(table);
      expect(textOf(await admin.get('/db'))).toContain(`columns · ${table} `);
      const ids = [
        ...idsOf(await admin.get(`/db/${table}`)),
        ...idsOf(await admin.get(`/db/${table}?page=last`)),
      ];
      const paths = ids.filter((_, at) => at % 10 === 0).map((id) => `/db/${table}/${id}`);
      for (const path of paths)
        expect(textOf(await admin.follow(edit(admin, path)))).toContain('Nothing was changed.');
      const exported = (await admin.get(`/db/${table}/export`)).text;
      expect(textOf(await preview(admin, table, exported))).toContain(
        `0 to add, 0 to change, ${before.length.toLocaleString('en')} unchanged`,
      );
      expect(dump(table)).toEqual(before);

      const [[name, value]] = Object.entries(change);
      expect(formOf(await admin.follow(edit(admin, paths[0], change)))[name]).toEqual([value]);
      const [was, now] = [new Set(before), new Set(dump(table))];
      const [[old], [edited]] = [
        [...was].filter((row) => !now.has(row)),
        [...now].filter((row) => !was.has(row)),
      ];
      expect(
        JSON.parse(edited as string).filter((cell, at) => cell !== JSON.parse(old as string)[at]),
      ).toHaveLength(1);
    },
  );

  test('rows go by their names, and a row in use is not deleted', async () => {
    expect(textOf(await admin.get('/db/Customer?q=Tremblay'))).toContain('François Tremblay');
    expect(textOf(await admin.get('/db/Album/1'))).toContain('Track 10 rows');
    expect(textOf(await admin.get('/db/Artist/1/delete'))).toContain('In the way: Album 2 rows');
  });

  test('a table with no key is listed and added to, and its checks are reported', async () => {
    expect(textOf(await edit(admin, '/db/notes/new', { n: '10' }))).toContain(
      'The database refused this. CHECK',
    );
    expect(namesOf(await admin.follow(edit(admin, '/db/notes/new', { body: 'three' })))).toEqual([
      'one',
      'two',
      'three',
    ]);
  });

  test('a table named users is the database’s own, and keeps what is finer than its fields', async () => {
    expect((await admin.get('/db/users/a%2Fb')).text).not.toContain('hush');
    await edit(admin, '/db/users/a%2Fb', { day: '2024-01-02' });
    expect(dump('users')).toEqual(['["a/b","hush","2024-01-01 10:00:00.123456","2024-01-02"]']);
    expect(namesOf(await admin.get('/db/haxite_users'))).toEqual(['admin']);
  });
});
