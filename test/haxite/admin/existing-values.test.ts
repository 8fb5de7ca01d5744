import { describe, expect, test } from 'vitest';
import { databases } from '../../support/databases.js';
import { legacySite } from './legacy.js';
import { edit, formOf, idsOf, notesOf, preview, textOf } from './pages.js';

for (const { name, available, start } of databases) {
  const site = async (schema: string, options = {}) =>
    legacySite(await (await start()).fresh(), schema, options);
  const only = (...names: string[]) => (names.includes(name) ? test : () => {});
  const by = (choices: Record<string, string>) => choices[name];
  const counter = by({ sqlite: 'integer', postgres: 'serial', mariadb: 'int auto_increment' });
  const id = `id ${counter} primary key`;

  describe.skipIf(!available)(`values of an existing ${name} database`, () => {
    test('a key with microseconds opens its row, and imports back unchanged', async () => {
      const time = by({ sqlite: 'datetime', postgres: 'timestamptz', mariadb: 'datetime(6)' });
      const { admin, rows, exported, reload } = await site(`
        create table readings (id bigint, at ${time} not null default current_timestamp, note text, seen ${time}, primary key (id, at));
        insert into readings (id, at, note) values (1, '2024-01-01 10:00:00.123456', 'one'),
          (1, '2024-01-01 10:00:00.123457', 'two'), (2, '2024-01-01 10:00:00.000', 'three')`);
      const ids = idsOf(await admin.get('/db/readings'));
      expect(textOf(await admin.get('/db/readings'))).toMatch(/2024, \d\d:\d\d:00\.123457 UTC/);
      for (const [at, note] of ['one', 'two', 'three'].entries())
        expect(formOf(await admin.get(`/db/readings/${ids[at]}`)).note).toEqual([note]);
      for (const seen of ['2024-05-06T07:08:09.000001', '2024-05-06T07:08:09.000002']) {
        await edit(admin, `/db/readings/${ids[1]}`, { seen });
        expect(await rows(`select note from readings where seen = '${seen.replace('T', ' ')}'`)).toEqual([
          ['two'],
        ]);
      }
      // A browser empties a time input whose value is finer than a millisecond.
      expect((await admin.get(`/db/readings/${ids[1]}`)).text).toContain('name="seen" type="text"');
      const before = await rows('select * from readings order by id, at');
      expect(textOf(await preview(admin, 'readings', await exported('readings')))).toContain(
        '0 to add, 0 to change',
      );
      await reload('readings');
      expect(await rows('select * from readings order by id, at')).toEqual(before);
    });

    test('JSON keeps the digits of its numbers, and its null', async () => {
      const { admin, rows, exported, reload, model } = await site(`
        create table events (${id}, payload ${name === 'postgres' ? 'jsonb' : 'json'} not null);
        insert into events (payload) values ('{"tweet": 1234567890123456789, "note": "a"}'), ('null'),
          ('{"ids": [1234567890123456789, 1234567890123456790]}')`);
      const stored = async (row: number) =>
        String(await rows(`select payload from events where id = ${row}`));
      const retype = async (from: string, to: string) => {
        const payload = formOf(await admin.get('/db/events/1')).payload[0].replace(from, to);
        await edit(admin, '/db/events/1', { payload });
      };
      await retype('"a"', '"b"');
      expect(await stored(1)).toMatch(/(?=.*"b").*1234567890123456789/);
      await retype('0123456789', '0123456788');
      expect(await exported('events')).toContain('1234567890123456788');

      const [first, , third] = await model('events').orderBy('id');
      await first.update({ payload: { ...first.payload, note: 'c' } });
      expect(await stored(1)).toMatch(/(?=.*"c").*1234567890123456788/);
      third.payload.more = 1;
      await third.save();
      expect(await stored(3)).toMatch(/1234567890123456789, ?1234567890123456790/);
      third.payload.ids.pop();
      await expect(third.save()).rejects.toThrow('would lose their digits');

      const before = await rows('select * from events order by id');
      await reload('events');
      expect(await rows('select * from events order by id')).toEqual(before);
    });

    test('a new row gets the defaults of the database, and a key with a plain default has an input', async () => {
      const { admin, rows } = await site(`
        create table flags (${id}, name text not null, active boolean not null default true);
        create table settings (lang varchar(2) not null default 'en', name varchar(9) not null, primary key (lang, name));
        create table slots (n int not null default 0 primary key)`);
      await edit(admin, '/db/flags/new', { name: 'default' });
      await edit(admin, '/db/flags/new', { name: 'off', active: 'false' });
      expect(await rows('select name from flags where active')).toEqual([['default']]);
      expect(formOf(await admin.get('/db/settings/new'))).toHaveProperty('lang');
      await edit(admin, '/db/settings/new', { name: 'a' });
      await edit(admin, '/db/settings/new', { name: 'a', lang: 'fr' });
      expect(await rows('select lang from settings order by lang')).toEqual([['en'], ['fr']]);
      await edit(admin, '/db/slots/new', { n: '5' });
      expect(String(await rows('select n from slots'))).toBe('5');
    });

    test('the database’s own types are typed as text, and survive an export and an import', async () => {
      const columns: Record<string, [type: string, text: string]> = {
        starts: ['time', '09:00:00'],
        ...(name === 'postgres' && {
          len: ['interval', '-01:00:00'],
          ip: ['inet', '10.0.0.1'],
          tags: ['text[]', '{a,"b c"}'],
        }),
        ...(name === 'mariadb' && {
          yr: ['year', '2024'],
          days: ["set('a', 'b')", 'a,b'],
          mask: ['bit(9)', '257'],
        }),
      };
      const each = Object.entries(columns);
      const { admin, rows, reload, model } = await site(
        `create table lessons (${id}, ${each.map(([column, [type]]) => `${column} ${type} not null`).join()})`,
      );
      const typed = Object.fromEntries(each.map(([column, [, text]]) => [column, text]));
      await edit(admin, '/db/lessons/new', typed);
      const before = await rows('select * from lessons');
      await reload('lessons');
      expect(await rows('select * from lessons')).toEqual(before);
      expect(textOf(await admin.get('/db/lessons'))).toContain('09:00:00');
      const form = formOf(await admin.get('/db/lessons/1'));
      for (const [column, text] of Object.entries(typed)) expect(form[column]).toEqual([text]);
      await model('lessons').all().update({ starts: '10:00:00' });
      expect(await model('lessons').where('starts', '>', '09:30:00').count()).toBe(1);
      if (name === 'sqlite') return;
      for (const column of Object.keys(typed).filter((column) => column !== 'mask')) {
        const refused = await edit(admin, '/db/lessons/1', { [column]: 'nonsense' });
        expect(notesOf(refused, column)).toContain('does not take this as a value of the type');
      }
    });

    test('a time can be a key', async () => {
      const { admin } = await site(`
        create table bells (at time primary key, name text); insert into bells values ('09:00:00', 'one')`);
      expect(formOf(await admin.get('/db/bells/09:00:00')).name).toEqual(['one']);
      expect(idsOf(await admin.get('/db/bells?q=one'))).toEqual(['09:00:00']);
      expect((await admin.get('/db/bells/nonsense')).status).toBe(404);
      for (const query of ['is.at=nonsense', 'after=nonsense', 'sort=name&after=nonsense&at=a'])
        expect((await admin.get(`/db/bells?${query}`)).status).toBeLessThan(500);
      const file = await preview(admin, 'bells', 'at,name\nnonsense,a\n10:00:00,b');
      expect(textOf(file)).toContain(name === 'sqlite' ? '2 to add' : '1 row has errors');
    });

    only('sqlite')('a table that was taken under migrations is still carried exactly', async () => {
      const { rows, reload, source } = await site(
        `create table logs (${id}, at datetime, n real); insert into logs values (1, '2024-01-01 10:00:00.000', 9e999)`,
        { adopt: true },
      );
      expect(source('logs')).not.toContain('managed: false');
      await reload('logs');
      expect(await rows('select at, n from logs')).toEqual([['2024-01-01 10:00:00.000', Infinity]]);
    });

    only('mariadb')('a required column that cannot be written is named in the form', async () => {
      const { admin } = await site(`create table places (${id}, spot point not null)`);
      expect(textOf(await edit(admin, '/db/places/new'))).toContain('spot: This is required.');
    });

    only('postgres')('a numeric with no scale gets no zeros, and loses none', async () => {
      const { admin, rows, reload } = await site(`
        create table prices (id int generated always as identity primary key, amount numeric);
        create table rates (${id}, rate numeric);
        insert into prices (amount) values (12.5); insert into rates (rate) values (12.50), (1.500), ('NaN')`);
      await edit(admin, '/db/prices/1', { amount: '13.5' });
      expect(await rows('select amount from prices')).toEqual([['13.5']]);
      await reload('rates');
      expect(await rows('select rate from rates order by id')).toEqual([['12.50'], ['1.500'], ['NaN']]);
    });

    only('mariadb')(
      'a float shows as the database’s client shows it, and is found by that value',
      async () => {
        const { admin, exported, model } = await site(`
        create table floats (${id}, f float, g float(6, 2));
        insert into floats (f, g) values (1.1, 19.99), (16777216, 0)`);
        expect(formOf(await admin.get('/db/floats/1'))).toMatchObject({ f: ['1.1'], g: ['19.99'] });
        expect(await exported('floats')).toContain('2,16777216,0\r\n1,1.1,19.99');
        expect(await model('floats').all()).toMatchObject([{ f: 1.1 }, { f: 16777216 }]);
        expect(idsOf(await admin.get('/db/floats?is.f=1.1'))).toEqual(['1']);
      },
    );

    only('mariadb')('a tinyint(1) that is a key or holds other values is an integer', async () => {
      const { admin, notes, source, reload, rows, run } = await site(`
        create table langs (id tinyint(1) auto_increment primary key, name varchar(20));
        insert into langs values (1, 'English');
        create table tiny (${id}, status tinyint(1) not null, flag tinyint(1) not null default 0, name text);
        insert into tiny (status) values (2), (1), (0), (-1)`);
      expect(notes).toEqual([
        expect.stringMatching(/^langs.id .* integer/),
        expect.stringMatching(/^tiny.status /),
      ]);
      expect(source('tiny')).toContain('flag: boolean()');
      await run(`insert into langs values (3, 'German')`);
      expect(formOf(await admin.get('/db/langs/3')).name).toEqual(['German']);
      await reload('tiny');
      expect(String(await rows('select status from tiny order by id'))).toBe('2,1,0,-1');

      await run('update tiny set flag = 7');
      await edit(admin, '/db/tiny/1', { name: 'other' });
      expect(await rows('select name, flag from tiny where id = 1')).toEqual([['other', '7']]);
      expect(formOf(await admin.get('/db/tiny/1')).flag).toEqual(['7']);
    });

    only('mariadb')('an unsigned bigint takes its whole range', async () => {
      const { admin, rows, reload } = await site(`
        create table big (id bigint unsigned primary key, h bigint unsigned);
        insert into big values (18446744073709551615, 18446744073709551614), (18446744073709551614, 5)`);
      expect(formOf(await admin.get('/db/big/18446744073709551615')).h).toEqual(['18446744073709551614']);
      const refused = await edit(admin, '/db/big/new', { id: '-1' });
      expect(notesOf(refused, 'id')).toContain('between 0 and 18446744073709551615');
      const before = await rows('select * from big');
      await reload('big');
      expect(await rows('select * from big')).toEqual(before);
    });

    only('mariadb', 'postgres')('a zero or infinite date is shown as stored, and read back', async () => {
      const [odd, time] = name === 'mariadb' ? ['0000-00-00', 'datetime'] : ['infinity', 'timestamp'];
      const { admin, rows, reload } = await site(`${name === 'mariadb' ? "set sql_mode = '';" : ''}
        create table zero (${id}, at ${time} not null, d date not null);
        insert into zero (at, d) values ('${odd}', '${odd}')`);
      const before = await rows('select * from zero');
      const [[, at, d]] = before as string[][];
      expect(textOf(await admin.get('/db/zero'))).toContain(`${at} ${d}`);
      expect(formOf(await admin.get('/db/zero/1'))).toMatchObject({ at: [at], d: [d] });
      await reload('zero');
      expect(await rows('select * from zero')).toEqual(before);
    });
  });
}
