import { sql } from 'kysely';
import { expect, test } from 'vitest';
import {
  acceptMigration,
  changedMigrations,
  migrate,
  migrationStatus,
  previewRollback,
  rollback,
  type Migration,
  type MigrationSet,
} from '../../../../server/haxite/orm/index.js';
import { siteSets } from '../sites.js';
import { runOn, type Context } from './context.js';

const clients: Migration = [
  { createTable: 'clients', columns: { id: { type: 'id' }, name: { type: 'text' } } },
  { run: (db) => sql`insert into clients (name) values ('Ann'), ('Bob')`.execute(db), undo: async () => {} },
];
const phone = { addColumn: 'phone', table: 'clients', type: 'string', length: 20, nullable: true } as const;
const country = { ...phone, addColumn: 'country', length: 2 };

export function editedMigrationTests(context: Context) {
  const run = (...statements: string[]) => runOn(context.database, ...statements);
  const states = async (sets: MigrationSet[]) =>
    (await migrationStatus(context.database, sets)).map(({ state }) => state);
  const columns = async () => Object.keys((await run('select * from clients'))[0]);

  test.each<[string, Migration, number, string[]]>([
    ['an appended step', [phone, country], 2, ['phone', 'country']],
    ['another step', [country], 1, ['country']],
    ['another length', [{ ...phone, length: 30 }], 1, ['phone']],
    ['no step', [], 1, []],
  ])('%s is named, and a rollback undoes what was applied', async (_, edited, step, added) => {
    const { database } = context;
    await migrate(database, siteSets(clients, [phone]));
    const sets = siteSets(clients, edited);
    expect([await migrate(database, sets), await states(sets)]).toEqual([[], ['applied', 'changed']]);
    expect(await changedMigrations(database, sets)).toEqual([
      expect.stringContaining(`m2 was changed at step ${step} after it was applied`),
    ]);
    expect([await rollback(database, sets), await migrate(database, sets)]).toEqual(['m2', ['m2']]);
    expect([await states(sets), await columns()]).toEqual([
      ['applied', 'applied'],
      ['id', 'name', ...added],
    ]);
  });

  test('other code is a change, and another order of keys or a new undo is none', async () => {
    await migrate(context.database, siteSets(clients, [phone]));
    const reordered = [Object.fromEntries(Object.entries(phone).reverse())] as never;
    expect(await states(siteSets([clients[0], { ...clients[1], undo: undefined }], reordered))).toEqual([
      'applied',
      'applied',
    ]);
    const other = { run: (db) => sql`insert into clients (name) values ('Ann')`.execute(db) };
    expect(await states(siteSets([clients[0], other], [phone]))).toEqual(['changed', 'applied']);
  });

  test('a later step that needs the edit is refused, until the edit is made by hand and accepted', async () => {
    const { database } = context;
    await migrate(database, siteSets(clients, [phone]));
    const sets = siteSets(
      clients,
      [phone, country],
      [{ ...phone, addColumn: 'fax' }],
      [{ addIndex: ['country'], table: 'clients' }],
    );
    await expect(migrate(database, sets)).rejects.toThrow(/no column "country".*haxite db accept m2/s);
    expect(await states(sets)).toEqual(['applied', 'changed', 'pending', 'pending']);
    await expect(acceptMigration(database, sets, 'm3')).rejects.toThrow(
      'No applied migration has a file named "m3"',
    );
    await run('alter table clients add column country varchar(2)');
    await acceptMigration(database, sets, 'm2');
    expect([await migrate(database, sets), await changedMigrations(database, sets)]).toEqual([
      ['m3', 'm4'],
      [],
    ]);
  });

  test('a database with no record of its steps works, and has one from its next start', async () => {
    const { database } = context;
    await migrate(database, siteSets(clients, [phone]));
    await run('alter table haxite_migrations drop column record');
    expect(await states(siteSets(clients, [country]))).toEqual(['applied', 'applied']);
    await migrate(database, siteSets(clients, [phone]));
    expect(await states(siteSets(clients, [country]))).toEqual(['applied', 'changed']);
  });

  test('a file that gets another number is not applied twice, unless its steps are others', async () => {
    const named = (name: string, migration: Migration) => [
      {
        source: 'site',
        migrations: [
          { name: '1-clients', migration: clients },
          { name, migration },
        ],
      },
    ];
    await migrate(context.database, named('2-phone', [phone]));
    expect(await states(named('3-phone', [country]))).toEqual(['applied', 'missing', 'pending']);
    expect(await migrate(context.database, named('3-phone', [phone]))).toEqual([]);
    expect(await run('select name from haxite_migrations where position = 2')).toEqual([{ name: '3-phone' }]);
  });

  test('a migration whose file is gone is rolled back only on request, and never past its code', async () => {
    const { database } = context;
    await migrate(database, siteSets(clients, [phone]));
    await expect(rollback(database, siteSets())).rejects.toThrow('haxite db rollback --missing');
    expect([await rollback(database, siteSets(), { missing: true }), await columns()]).toEqual([
      'm2',
      ['id', 'name'],
    ]);
    await expect(rollback(database, siteSets(), { missing: true })).rejects.toThrow(
      'step 2 has "run" but no "undo"',
    );
  });

  test("a part's latest migration is rolled back, unless the site builds on it", async () => {
    const { database } = context;
    const part = { ...siteSets(clients, [phone], [country])[0], source: 'crm' };
    const sets = [part, ...siteSets([{ addIndex: ['phone'], table: 'clients' }])];
    await migrate(database, sets);
    expect(await rollback(database, sets, { part: 'crm' })).toBe('m3');
    await expect(rollback(database, sets, { part: 'crm' })).rejects.toThrow('has no column "phone"');
    expect(await columns()).toEqual(['id', 'name', 'phone']);
  });

  test('a rollback can first name the filled tables and columns that it would drop', async () => {
    const { database } = context;
    const table = (createTable: string) => ({ createTable, columns: { id: { type: 'id' as const } } });
    const sets = siteSets(clients, [
      phone,
      country,
      { ...phone, addColumn: 'brief' },
      { dropColumn: 'brief', table: 'clients' },
      { renameColumn: 'phone', table: 'clients', to: 'tel' },
      { renameTable: 'clients', to: 'people' },
      table('empty'),
      table('notes'),
      table('hidden'),
      { run: () => run('drop table hidden'), undo: () => run('create table hidden (id int)') },
    ]);
    await migrate(database, sets);
    await run(`update people set tel = '01' where id = 1`, 'insert into notes values (1), (2)');
    expect(await previewRollback(database, sets)).toEqual({
      name: 'm2',
      losses: ['the column people.tel, filled in 1 row', 'the table notes, with 2 rows'],
    });
    await expect(rollback(database, sets, { expected: 'm1' })).rejects.toThrow('m1 is no longer the latest');
    expect(await states(sets)).toEqual(['applied', 'applied']);
  });
}
