import { appendFileSync, readFileSync } from 'node:fs';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import {
  describeModel,
  migrate,
  pullModels,
  resolveModels,
  unmigratedChanges,
} from '../../../../server/haxite/orm/index.js';
import { project, pullInto, typeErrors } from '../pulled.js';
import { queriesOf, siteSets } from '../sites.js';
import type { Context } from './context.js';

const dialects = {
  sqlite: { counter: 'integer', time: 'datetime', odd: 'geometry', quote: '"' },
  postgres: { counter: 'bigserial', time: 'timestamp(6)', odd: 'interval', quote: '"' },
  mariadb: { counter: 'int auto_increment', time: 'datetime(6)', odd: 'time', quote: '`' },
};

export function pullTests(context: Context) {
  async function run(...statements: string[]) {
    for (const statement of statements)
      await sql.raw(statement.replaceAll('"', dialects[context.name].quote)).execute(context.database.kysely);
  }

  test('gives working, type-checked models for an awkward schema', async () => {
    const { counter, time, odd } = dialects[context.name];
    await run(
      'create table countries (code char(2) primary key, "Full Name" varchar(40) not null unique)',
      `create table "Order Lines" (no ${counter} primary key, country_code char(2), "delete" boolean, price decimal(8, 2) not null default 1.5,
         twice decimal(9, 2) generated always as (price * 2) stored, at ${time}, span ${odd}, password_hash text, "2nd" json, parent_no int,
         foreign key (country_code) references countries (code) on delete set null, foreign key (parent_no) references "Order Lines" (no))`,
      `create table borders (a_id char(2), b_id char(2), primary key (a_id, b_id),
         foreign key (a_id) references countries (code), foreign key (b_id) references countries (code))`,
      'create table log (line text)',
      `insert into countries values ('fr', 'France'), ('es', 'Spain')`,
      `insert into "Order Lines" (country_code, at, span, password_hash, "2nd") values ('fr', '2020-01-02 03:04:05.678912', '01:02:03', 'x', '{}')`,
    );
    const folder = project();
    const { models, notes } = await pullInto(folder, context.database);
    const { Country, OrderLine, Log } = models;
    expect(typeErrors(folder)).toBe('');
    expect(resolveModels(Object.values(models))).toHaveLength(4);
    expect(unmigratedChanges(Object.values(models), [])).toEqual([]);
    expect(notes).toEqual([
      expect.stringMatching(/^Order Lines.span has the unknown type/),
      expect.stringMatching(/^Order Lines.password_hash looks like a secret/),
      expect.stringMatching(/^log has no usable key/),
    ]);
    expect(describeModel(OrderLine).relations[0]).toMatchObject({
      name: 'country',
      field: 'countryCode',
      onDelete: 'set null',
    });

    const line = await OrderLine.with('country').first();
    expect(line).toMatchObject({
      price: '1.50',
      twice: '3.00',
      span: '01:02:03',
      at: new Date('2020-01-02T03:04:05.678Z'),
      column2nd: {},
      country: { fullName: 'France' },
    });
    expect(await queriesOf(context.database, () => line.save())).toEqual([]);
    await line.update({ deleteValue: true });
    expect(await OrderLine.where(sql`at = '2020-01-02 03:04:05.678912'`).count()).toBe(1);
    expect(await OrderLine.orderBy('at').after(line)).toEqual([]);
    await expect(line.update({ twice: '1' })).rejects.toThrow('twice cannot be changed');
    const child = await OrderLine.create({ parentNoOrderLine: line });
    expect(child).toMatchObject({ price: '1.50', twice: '3.00', parentNo: line.no });
    await expect(Country.create({ code: 'xx', fullName: 'Spain' })).rejects.toThrow(
      'fullName is already taken',
    );
    await line.country.bs.add(await Country.get('es'));
    expect(await Country.with('as').get('es')).toMatchObject({ as: [{ code: 'fr' }] });
    await expect((await Log.create({ line: 'a' })).update({ line: 'b' })).rejects.toThrow('Log has no key');
  });

  test('keeps an edited file unless forced, and leaves migrated tables out', async () => {
    const { database } = context;
    const sets = siteSets([{ createTable: 'users', columns: { id: { type: 'id' } } }]);
    await migrate(database, sets);
    await run('create table notes (id integer primary key)');
    const folder = project({ 'note.ts': '// Not a model.' });
    const { files } = await pullModels(database, { folder, models: [], sets });
    expect(files).toEqual([
      { file: expect.stringMatching(/note-record.ts$/), table: 'notes', outcome: 'written' },
    ]);
    const again = { folder, sets, models: Object.values<any>(await import(files[0].file)) };
    expect((await pullModels(database, again)).files[0].outcome).toBe('unchanged');
    appendFileSync(files[0].file, '// Mine.');
    expect((await pullModels(database, again)).files[0].outcome).toBe('kept');
    expect(readFileSync(files[0].file, 'utf8')).toContain('Mine');
    expect((await pullModels(database, { ...again, force: true })).files[0].outcome).toBe('written');
  });

  test('says what to do about a table whose name a migration needs', async () => {
    await run('create table users (id integer primary key)');
    const sets = siteSets([{ createTable: 'users', columns: { id: { type: 'id' } } }]);
    await expect(pullModels(context.database, { folder: project(), models: [], sets })).rejects.toThrow(
      'alter table users rename to old_users',
    );
  });

  if (context.name !== 'sqlite') return;
  test('names the views and virtual tables that it leaves out', async () => {
    await run('create view broken as select * from gone', 'create virtual table found using fts5(body)');
    const { files, notes } = await pullInto(project(), context.database);
    expect(files).toEqual([]);
    expect(notes).toEqual([
      expect.stringMatching(/^The view broken was left out.*no such table/),
      'Left out, as virtual or foreign tables: found.',
    ]);
  });

  test('keeps the digits of long integers in a column of mixed values', async () => {
    await run('create table mixed (n numeric)', 'insert into mixed values (9007199254740993), (1.5)');
    const { models } = await pullInto(project(), context.database);
    expect(await models.Mixed.all()).toMatchObject([{ n: '9007199254740993' }, { n: 1.5 }]);
  });

  test('trusts what SQLite columns hold over what they declare', async () => {
    await run(
      'create table loose (id integer primary key, big integer, day date, at datetime, mixed integer, name varchar(2), price numeric(4, 1))',
      `insert into loose values (1, 9007199254740993, 'soon', 1700000000, 1, 'too long', 1.25), (2, 1, null, null, 'one', null, null)`,
    );
    const { models, notes } = await pullInto(project(), context.database);
    expect(notes).toHaveLength(5);
    await (await models.Loose.get(1)).update({ day: 'later' });
    expect(await models.Loose.get(1)).toMatchObject({
      big: 9007199254740993n,
      day: 'later',
      at: 1700000000,
      mixed: 1,
      name: 'too long',
      price: 1.25,
    });
  });
}
