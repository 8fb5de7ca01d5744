import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { listTables, readCatalogTable } from '../../../../server/haxite/orm/catalog/catalog.js';
import {
  integer,
  migrate,
  migrationStatus,
  model,
  openDatabase,
  rollback,
  text,
  type Migration,
  type MigrationSet,
} from '../../../../server/haxite/orm/index.js';
import { siteSets } from '../sites.js';
import type { Context } from './context.js';

const family: Migration = [
  {
    createTable: 'parents',
    columns: {
      id: { type: 'id' },
      name: { type: 'string', length: 10, unique: true },
      note: { type: 'text', nullable: true },
    },
  },
  {
    createTable: 'children',
    columns: {
      id: { type: 'id' },
      parentId: { type: 'integer', references: { table: 'parents', column: 'id', onDelete: 'cascade' } },
    },
  },
  {
    async run(db) {
      await db
        .insertInto('parents')
        .values([{ name: 'Elizabeth' }, { name: 'Al' }, { name: 'gone' }])
        .execute();
      await db
        .insertInto('children')
        .values([{ parentId: 1 }, { parentId: 2 }])
        .execute();
      await db.deleteFrom('parents').where('name', '=', 'gone').execute();
    },
  },
];

export function migrationTests(context: Context) {
  const run = async (text: string) => (await sql.raw(text).execute(context.database.kysely)).rows;
  const columns = async (table: string) =>
    (await readCatalogTable(context.database as any, table)).columns.map(({ name }) => name);
  const states = async (sets: MigrationSet[]) =>
    (await migrationStatus(context.database, sets)).map(({ state }) => state);

  test('migrate, status and rollback', async () => {
    const { database } = context;
    const sets = siteSets(family, [
      { addColumn: 'age', table: 'parents', type: 'integer', fill: 40 },
      { renameTable: 'children', to: 'kids' },
    ]);
    expect([await states(sets), await listTables(database as any)]).toEqual([['pending', 'pending'], []]);
    expect([await migrate(database, sets), await migrate(database, sets)]).toEqual([['m1', 'm2'], []]);
    expect(await run('select age from parents')).toEqual([{ age: 40 }, { age: 40 }]);
    expect(await states(siteSets(family))).toEqual(['applied', 'missing']);
    expect(await migrate(database, siteSets(family))).toEqual([]);
    await expect(rollback(database, siteSets(family))).rejects.toThrow(
      'has the migration m2, which is not here',
    );
    expect(await rollback(database, sets)).toBe('m2');
    expect([await states(sets), await columns('parents')]).toEqual([
      ['applied', 'pending'],
      ['id', 'name', 'note'],
    ]);
    expect(await run('select id from children')).toHaveLength(2);
    await expect(rollback(database, sets)).rejects.toThrow('step 3 has "run" but no "undo"');
  });

  test('changing a parent table keeps its children, indexes, foreign keys, views and counter', async () => {
    await migrate(context.database, siteSets(family));
    await run('create unique index own_index on parents (id, name)');
    await run('create view ids as select id from parents');
    await migrate(
      context.database,
      siteSets(family, [
        { changeColumn: 'name', table: 'parents', type: 'string', length: 50, unique: true },
        { dropColumn: 'note', table: 'parents' },
      ]),
    );
    expect(
      [await run('select id from children'), await run('select * from ids')].map((rows) => rows.length),
    ).toEqual([2, 2]);
    expect(
      (await readCatalogTable(context.database as any, 'parents')).indexes.map(({ name }) => name),
    ).toContain('own_index');
    await run(`insert into parents (name) values ('new')`);
    expect(await run(`select id from parents where name = 'new'`)).toEqual([{ id: 4 }]);
    await expect(run(`insert into parents (name) values ('Al')`)).rejects.toThrow(/unique|duplicate/i);
    await context.database.transaction(() => run('delete from parents where id = 1'));
    expect(await run('select id from children')).toEqual([{ id: 2 }]);
  });

  test('a failed migration is undone, or on MariaDB says what is in effect and resumes', async () => {
    const shorten: Migration = [
      { addColumn: 'age', table: 'parents', type: 'integer', nullable: true },
      { changeColumn: 'name', table: 'parents', type: 'string', length: 5 },
    ];
    const sets = siteSets(family, shorten);
    const { message } = await migrate(context.database, sets).catch((error) => error);
    expect(message).toContain(
      'Migration m2 failed at step 2 (change column parents.name): parents.name holds "Elizabeth"',
    );
    const partial = context.name === 'mariadb';
    expect(message).toContain(
      partial ? 'These steps are in effect:\n  1. add column parents.age\nOnce' : 'The database is as it was',
    );
    expect([await states(sets), (await columns('parents')).includes('age')]).toEqual([
      ['applied', partial ? 'partial' : 'pending'],
      partial,
    ]);
    await run(`update parents set name = 'Liz' where name = 'Elizabeth'`);
    expect(await migrate(context.database, sets)).toEqual(['m2']);
  });

  test.each<[string, Migration[number], RegExp]>([
    [
      'a required column with no value',
      { addColumn: 'age', table: 'parents', type: 'integer' },
      /some rows have no value/,
    ],
    [
      'nulls in a required column',
      { changeColumn: 'note', table: 'parents', type: 'text' },
      /some rows have no value/,
    ],
    [
      'text that is no number',
      { changeColumn: 'name', table: 'parents', type: 'integer' },
      /holds "Elizabeth"/,
    ],
    [
      'a key to nowhere',
      {
        addColumn: 'other',
        table: 'children',
        type: 'integer',
        fill: 99,
        references: { table: 'parents', column: 'id', onDelete: 'restrict' },
      },
      /foreign key|do not exist/i,
    ],
    [
      'code that throws',
      {
        run: (db) =>
          db
            .deleteFrom('children')
            .execute()
            .then(() => Promise.reject(new Error('oops'))),
      },
      /oops/,
    ],
  ])('refuses %s, and changes nothing', async (_, step, reason) => {
    await expect(migrate(context.database, siteSets(family, [step]))).rejects.toThrow(reason);
    expect(await run('select * from children order by id')).toEqual([
      { id: 1, parentId: 1 },
      { id: 2, parentId: 2 },
    ]);
    expect(await run('select * from parents where id = 1')).toEqual([
      { id: 1, name: 'Elizabeth', note: null },
    ]);
  });

  test('several starts at once apply each migration once', async () => {
    const others = await Promise.all([1, 2, 3, 4].map(() => openDatabase(context.url)));
    for (const other of others) onTestFinished(() => other.close());
    const sets = siteSets(family, [{ dropColumn: 'note', table: 'parents' }]);
    expect((await Promise.all(others.map((other) => migrate(other, sets)))).flat().sort()).toEqual([
      'm1',
      'm2',
    ]);
    expect(await run('select id from children')).toHaveLength(2);
  });

  test("a later framework migration keeps the columns that a site added to the framework's table", async () => {
    const site = siteSets([{ addColumn: 'bio', table: 'parents', type: 'text', default: "it's \\ ?" }]);
    const framework = (...migrations: Migration[]): MigrationSet => ({
      ...siteSets(...migrations)[0],
      source: 'haxite',
    });
    await migrate(context.database, [...site, framework(family)]);
    const sets = [...site, framework(family, [{ dropColumn: 'note', table: 'parents' }])];
    await migrate(context.database, sets);
    expect(await run('select * from parents where id = 2')).toEqual([
      { id: 2, name: 'Al', bio: "it's \\ ?" },
    ]);
    expect([await rollback(context.database, sets), await rollback(context.database, sets)]).toEqual([
      'm1',
      undefined,
    ]);
    expect(await columns('parents')).toEqual(['id', 'name']);
  });

  test('a table that is in the way is named and left alone', async () => {
    await run('create table parents (x integer)');
    await expect(migrate(context.database, siteSets(family))).rejects.toThrow(
      'already has a table "parents" that no migration made',
    );
    expect(await columns('parents')).toEqual(['x']);
  });

  test('a running process keeps reading after a column changes type', async () => {
    class Parent extends model(
      'parents',
      { name: text(), age: integer().nullable() },
      { timestamps: false },
    ) {}
    const age: Migration = [{ addColumn: 'age', table: 'parents', type: 'integer', nullable: true }];
    await migrate(context.database, siteSets(family, age));
    await Parent.get(1);
    const other = await openDatabase(context.url);
    await migrate(
      other,
      siteSets(family, age, [{ changeColumn: 'name', table: 'parents', type: 'text' }]),
    ).finally(() => other.close());
    expect(await Parent.get(1)).toMatchObject({ name: 'Elizabeth' });
  });
}
