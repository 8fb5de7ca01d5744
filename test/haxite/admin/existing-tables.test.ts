import { describe, expect, test } from 'vitest';
import { databases } from '../../support/databases.js';
import { legacySite } from './legacy.js';
import { act, edit, formOf, importCsv, notesOf, preview, textOf } from './pages.js';

const numbers = (count: number) => Array.from({ length: count }, (_, at) => at + 1);

for (const { name, available, start } of databases) {
  const site = async (schema: string, options = {}) =>
    legacySite(await (await start()).fresh(), schema, options);
  const onPostgres = name === 'postgres' ? test : () => {};
  const id = `id ${{ sqlite: 'integer', postgres: 'serial', mariadb: 'int auto_increment' }[name]} primary key`;

  describe.skipIf(!available)(`tables of an existing ${name} database`, () => {
    test('pages and exports give every row once, under any sort', async () => {
      const sizes = `('small', 'medium', 'large')`;
      const size = { sqlite: 'text', postgres: 'size', mariadb: `enum${sizes}` }[name];
      const values = numbers(130).map(
        (n) =>
          `(${n}, '${['small', 'medium', 'large'][n % 3]}', ${n % 7}.1, '${'x'.repeat(n % 2 ? 600 : 5000)}${(n * 7) % 10}',
            '2024-01-01 10:00:00.00000${n % 9}', '${n % 2 ? 'a' : 'A'}')`,
      );
      const { pages, exported } = await site(`
        ${name === 'postgres' ? `create type size as enum ${sizes};` : ''}
        create table keyed (id int primary key, size ${size} not null, weight float, story text, at timestamp(6) null, letter char(1));
        insert into keyed values ${values.join()};
        create table loose as select letter, id from keyed;
        create table paired (size ${size === 'text' ? 'varchar(9)' : size} not null, id int, primary key (size, id));
        insert into paired select size, id from keyed`);
      const sorted = (ids: string[]) => ids.map((each) => Number(/\d+/.exec(each))).sort((a, b) => a - b);
      const linesOf = (file: string) => file.split('\r\n').slice(1, -1);
      for (const sort of ['size', 'weight', 'story', 'at', 'letter'].flatMap((each) => [each, `-${each}`])) {
        expect(sorted(await pages(`/db/keyed?sort=${sort}`)), sort).toEqual(numbers(130));
        expect(sorted(linesOf(await exported('keyed', `?sort=${sort}`))), sort).toEqual(numbers(130));
      }
      expect(sorted(await pages('/db/paired'))).toEqual(numbers(130));
      const shown = (page) => textOf(page).match(/(?<=\b[aA] )\d+/g) ?? [];
      expect(sorted(await pages('/db/loose?sort=letter', shown))).toEqual(numbers(130));
    });

    onPostgres('a large table with no key is exported whole', async () => {
      // One row to a page, and more pages than a quarter of the cache, from where scans start wherever the last one stopped.
      const { exported, rows } = await site(`
        create table log (n int, pad char(500)) with (fillfactor = 10);
        insert into log select generate_series(1, (select setting::int / 4 + 100 from pg_settings where name = 'shared_buffers')), ''`);
      const ids = (await exported('log')).match(/^\d+/gm)!.map(Number);
      expect(ids).toEqual(numbers(Number(await rows('select count(*) from log'))));
    });

    const heads = `
      create table heads (a int, b int, name text, primary key (a, b));
      insert into heads values (1, 1, 'one'), (1, 2, 'two');
      create table parts (${id}, a int, b int, name text, foreign key (a, b) references heads (a, b) on delete cascade);
      insert into parts (a, b, name) values (1, 1, 'x'), (1, 1, 'y'), (1, 2, 'z');`;

    test('a deletion lists what goes through keys of several columns, and through tables with no model', async () => {
      const { admin, run, rows } = await site(`${heads}
        create table marks (${id}, a int, b int, foreign key (a, b) references heads (a, b) on delete set null);
        insert into marks (a, b) values (1, 1)`);
      await run(`
        create table later (id int primary key, part int, within int,
          foreign key (part) references parts (id) on delete cascade, foreign key (within) references later (id) on delete cascade);
        insert into later values (1, 1, null), (2, 3, 1), (3, 3, 2), (4, 3, null);
        update later set within = 3 where id = 1`);
      const page = await admin.get('/db/heads/1,1/delete');
      expect(textOf(page)).toContain('Also deleted: Parts 2 rows x y');
      expect(textOf(page)).toContain('Kept, and cleared: Marks · A, B 1 row');
      expect(textOf(page)).toContain('Also deleted: later 3 rows');
      await run('insert into later values (5, 1, null)');
      expect((await admin.post('/db/heads/actions', formOf(page))).status).toBe(409);
      await act(admin, 'heads', 'delete', ['1,1']);
      expect(String(await rows('select id from later'))).toBe('4');
      expect(textOf(await admin.get('/db/haxite_audit?table=parts'))).toContain('Through a deletion');
    });

    test('a deletion goes by the database where a model is wrong, and warns where it cannot look', async () => {
      const { admin } = await site(
        `create table teams (id int primary key, code varchar(9) unique); insert into teams values (1, 'a');
        create table fans (id int primary key, team int, foreign key (team) references teams (id) on delete cascade);
        create table flags (code varchar(9), x int, foreign key (code) references teams (code) on delete cascade);
        insert into fans values (1, 1)`,
        {
          edit: (source: string) =>
            source
              .replace(/ {4}(code: .*unique|flags: |codeTeam: )[^\n]*\n/g, '')
              .replace("'cascade'", "'set null'"),
        },
      );
      const page = textOf(await admin.get('/db/teams/1/delete'));
      expect(page).toContain('Also deleted: Fans 1 row');
      expect(page).toContain('may also delete or change rows of flags');
    });

    test('a key of several columns that leads nowhere is named as that', async () => {
      const { admin } = await site(heads);
      for (const path of ['/db/parts/new', '/db/parts/1'])
        expect(notesOf(await edit(admin, path, { a: '7', b: '7' }), 'b')).toBe(
          'This refers to a record that does not exist.',
        );
    });

    test('a view is listed and exported, and never written', async () => {
      const { admin, exported, model, notes } = await site(`${heads}
        create view named as select a, name from heads; create view totals as select count(*) as n from parts`);
      expect(notes).toContain('named is a view, so its model is read-only.');
      expect(await exported('named', '?sort=name')).toBe('\uFEFFa,name\r\n1,one\r\n1,two\r\n');
      expect(await exported('totals')).toBe('\uFEFFn\r\n3\r\n');
      for (const path of ['/db', '/db/named'])
        expect((await admin.get(path)).text).not.toMatch(/named\/(new|import)/);
      for (const path of ['new', 'import', 'actions'])
        expect((await admin.post(`/db/named/${path}`, { a: '5' })).status).toBe(403);
      await expect(model('named').all().delete()).rejects.toThrow('Named is read-only');
    });

    test('columns that look like secrets are neither exported nor searched', async () => {
      const secret =
        'user_pass pass_crypt token_hash userPassword pw otp_secret api_key user_activation_key password2';
      const plain = 'secretary passport compass bypass passenger sort_key token_type tokenizer';
      const columns = `${secret} ${plain}`.split(' ');
      const { admin, exported, pages } = await site(`
        create table accts (id int primary key, pin int, token_count int, ${columns.map((each) => `${each} text`).join()});
        insert into accts values (1, 1234, 5, ${columns.map((each) => (plain.includes(each) ? `'open'` : `'madeup'`)).join()});
        create table logins (token varchar(9) primary key, n int); insert into logins values ('madeup', 1)`);
      expect((await exported('accts')).split('\r\n')[1]).toBe(`1,5${',open'.repeat(8)}`);
      expect(await pages('/db/accts?q=madeup')).toEqual([]);
      expect(textOf(await preview(admin, 'accts', 'id\n2'))).toContain('“User pass” is secret');
      expect(await exported('logins')).not.toContain('madeup');
    });

    onPostgres(
      'tables of other schemas are named by the pull, and by a deletion that reaches them',
      async () => {
        const { admin, notes } = await site(`${heads}
        create schema billing;
        create table billing.invoices (id serial primary key, part int references parts on delete cascade);
        insert into billing.invoices (part) values (1)`);
        expect(notes.at(-1)).toMatch(/^Left out.*: billing\.invoices\./);
        expect(textOf(await admin.get('/db/heads/1,1/delete'))).toContain(
          'Also deleted: billing.invoices 1 row',
        );
      },
    );

    onPostgres('a row is added to a table whose rule or trigger sends it elsewhere', async () => {
      const { admin, rows } = await site(`
        create table bills (id serial primary key, amount int, state text default 'new');
        create table big_bills () inherits (bills);
        create rule route as on insert to bills where new.amount > 100 do instead insert into big_bills values (new.*);
        create table tips (id serial primary key, amount int);
        create table all_tips () inherits (tips);
        create function route() returns trigger language plpgsql as 'begin insert into all_tips values (new.*); return null; end';
        create trigger route before insert on tips for each row execute function route()`);
      expect((await edit(admin, '/db/bills/new', { amount: '5' })).headers.location).toBe('/db/bills/1');
      expect((await edit(admin, '/db/bills/new', { amount: '500' })).headers.location).toBe('/db/bills/2');
      await importCsv(admin, 'bills', 'amount\n600');
      expect(String(await rows('select amount, state from big_bills'))).toBe('500,new,600,new');
      expect((await edit(admin, '/db/tips/new', { amount: '5' })).headers.location).toBe('/db/tips');
    });
  });
}
