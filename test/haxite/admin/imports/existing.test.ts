import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { databases } from '../../../support/databases.js';
import { legacySite } from '../legacy.js';
import { preview, textOf } from '../pages.js';

describe.each(databases.filter(({ available }) => available))('pulled tables on $name', ({ name, start }) => {
  let server;
  beforeAll(async () => void (server = await start()));
  afterAll(() => server.stop());
  const site = async (schema: string) => legacySite(await server.fresh(), schema);

  test('a table with no key is warned about before its export doubles it', async () => {
    const { admin, exported } = await site(`create table logs (msg text, n int);
      create table spare (msg text, n int);
      insert into logs values ('a', 1), (null, null), ('b', 2)`);
    const file = await exported('logs');
    expect(textOf(await preview(admin, 'logs', file))).toMatch(
      /Empty rows, such as row \d, are left out\. This table has no key, so every row of the file is added, even one/,
    );
    expect(textOf(await preview(admin, 'spare', file))).not.toContain('no key');
  });

  test('a key in another case finds its row where the database ignores case', async () => {
    const collation = `create collation nocase (provider = icu, locale = 'und-u-ks-level2', deterministic = false);`;
    const { admin } = await site(`${name === 'postgres' ? collation : ''}
      create table codes (code varchar(10) collate ${name === 'mariadb' ? 'utf8mb4_general_ci' : 'nocase'} primary key, n int);
      insert into codes values ('ABC', 1)`);
    expect(textOf(await preview(admin, 'codes', 'code,n\nabc,2\nnew,3'))).toContain('1 to add, 1 to change');
  });

  test('a computed column is said to be left out', async () => {
    const { admin } = await site(
      'create table boxes (id integer primary key, n int, twice int generated always as (n * 2) stored)',
    );
    expect(textOf(await preview(admin, 'boxes', 'id,n,twice\n1,2,5'))).toContain('“Twice” cannot be written');
  });

  if (name !== 'mariadb') return;

  test.each(['MyISAM', 'Aria', 'MEMORY'])('a preview writes nothing to a table of %s', async (engine) => {
    const { admin, notes, rows } = await site(`
      create table isam (id int auto_increment primary key, name varchar(20), qty int) engine = ${engine};
      insert into isam (name, qty) values ('one', 1), ('two', 2)`);
    const page = await preview(admin, 'isam', 'id,name,qty\n1,changed,99\n,added,5');
    expect(await rows('select name from isam order by id')).toEqual([['one'], ['two']]);
    expect(textOf(page)).toContain(`“isam” is stored by ${engine}, which has no transactions`);
    expect(notes).toContainEqual(expect.stringContaining(`isam is stored by ${engine}`));
  });

  test('a preview writes nothing to such a table through a trigger', async () => {
    const { admin, rows } = await site(`create table trail (n int) engine = MyISAM;
      create table plain (n int primary key);
      create table watched (n int primary key);
      create procedure leave_trail() insert into \`trail\` values (1);
      create trigger watching after insert on watched for each row call leave_trail()`);
    expect((await preview(admin, 'plain', 'n\n1')).status).toBe(200);
    const page = await preview(admin, 'watched', 'n\n1');
    expect(await rows('select * from trail')).toEqual([]);
    expect(textOf(page)).toContain('A trigger of this table uses “trail”');
  });
});
