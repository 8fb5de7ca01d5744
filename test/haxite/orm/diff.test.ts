import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  belongsTo,
  boolean,
  decimal,
  enumeration,
  integer,
  json,
  loadMigrations,
  migrate,
  model,
  openDatabase,
  string,
  text,
  unmigratedChanges,
  writeMigration,
  type AnyModel,
  type Migration,
} from '../../../server/haxite/orm/index.js';
import { diffModels } from '../../../server/haxite/orm/migrations/diff.js';
import { tempFolder } from '../../support/folders.js';
import { library } from './library.js';
import { siteSets } from './sites.js';

const after = (...models: AnyModel[]) => [
  { source: 'site' as const, migrations: [{ name: '0-start', migration: diffModels(models, []).steps }] },
];
const things = (value: any) => model('things', { value });

describe('writing a migration', () => {
  test('gives a readable file', () => {
    const Tag = model(
      'tags',
      { name: string(40).unique(), hidden: boolean().default(false) },
      { timestamps: false },
    );
    const { file } = writeMigration({ folder: tempFolder(), name: 'add tags', models: [Tag], sets: [] });
    expect(file).toMatch(/\d{14}-add-tags.ts$/);
    expect(readFileSync(file!, 'utf8')).toBe(`import type { Migration } from 'haxite/orm';

export default [
  {
    createTable: 'tags',
    columns: {
      id: { type: 'id' },
      name: { type: 'string', length: 40, unique: true },
      hidden: { type: 'boolean', default: false },
    },
  },
] satisfies Migration;
`);
  });

  test('loads back with no difference left, whatever the names and defaults', async () => {
    const folder = tempFolder({ 'README.md': '', '.#lock.ts': '' });
    const odd = model('odd', {
      a: text().default(`'"\\"\n\u2028`),
      b: json().default({ 'a-b': [{}], nothing: null }),
    });
    const models = [...library, odd];
    expect(unmigratedChanges(models, [])).toContain('create table books_shelves');
    writeMigration({ folder, name: 'all', models, sets: [] });
    const sets = [{ source: 'site' as const, migrations: await loadMigrations(folder) }];
    expect(unmigratedChanges(models, sets)).toEqual([]);
    expect(writeMigration({ folder, name: 'again', models, sets }).file).toBeUndefined();
  });

  test.each([
    ['a shorter string', string(10), string(9)],
    ['text to a string', text(), string(1000)],
    ['fewer decimals', decimal(10, 2), decimal(10, 1)],
    ['fewer whole digits', decimal(10, 2), decimal(10, 3)],
    ['a lost enum value', enumeration(['a', 'b']), enumeration(['a', 'c'])],
    ['text to a number', text(), integer()],
    ['no more nulls', text().nullable(), text()],
  ])('needs the flag for %s', (_, from, to) => {
    const request = { folder: tempFolder(), name: 'x', models: [things(to)], sets: after(things(from)) };
    expect(() => writeMigration(request)).toThrow(/change column things.value\n.*--allow-loss/);
    expect(readdirSync(request.folder)).toEqual([]);
    expect(writeMigration({ ...request, allowLoss: true }).steps).toHaveLength(1);
  });

  test.each([
    [string(10), string(11)],
    [string(10), text().nullable()],
    [decimal(10, 2), decimal(12, 3)],
    [enumeration(['a']), enumeration(['a', 'b'])],
  ])('needs no flag to widen (%#)', (from, to) => {
    expect(diffModels([things(to)], after(things(from)))).toMatchObject({
      steps: [{ changeColumn: 'value' }],
      losses: [],
    });
  });

  test('refuses what it cannot do, and says what to do', () => {
    const request = { folder: tempFolder(), name: 'x', sets: after(things(text())), allowLoss: true };
    expect(() => writeMigration({ ...request, models: [things(boolean())] })).toThrow(
      'cannot change from text to boolean. Add a field',
    );
    expect(() =>
      writeMigration({ ...request, models: [model('things', { value: text() }, { key: 'value' })] }),
    ).toThrow('The key of things cannot change');
    expect(() => writeMigration({ ...request, models: [], name: '../x' })).toThrow("A migration's name has");
    expect(() =>
      writeMigration({ ...request, models: [things(text())], renames: ['things.valeu=x'] }),
    ).toThrow('--rename things.valeu=x must be');
    expect(() => writeMigration({ ...request, models: [model('x'.repeat(64), {})] })).toThrow(
      'longer than the 63 bytes',
    );
  });

  test("drops a table that has no model, but never the framework's or an unmanaged one", () => {
    const table = (createTable: string): Migration => [{ createTable, columns: { id: { type: 'id' } } }];
    const sets = [
      ...siteSets(table('old'), table('haxite_jobs'), table('released')),
      { ...siteSets(table('users'))[0], source: 'haxite' as const },
    ];
    expect(diffModels([model('released', { a: text() }, { managed: false })], sets)).toMatchObject({
      steps: [{ dropTable: 'old' }],
      losses: ['drop table old'],
    });
  });

  test('creates and drops tables that refer to each other', async () => {
    class Hen extends model('hens', { egg: belongsTo(() => Egg).nullable() }) {}
    class Egg extends model('eggs', { hen: belongsTo(() => Hen) }) {}
    const create = diffModels([Hen, Egg], []).steps;
    const sets = siteSets(create, diffModels([], siteSets(create)).steps);
    const database = await openDatabase('sqlite::memory:');
    expect(await migrate(database, sets).finally(() => database.close())).toEqual(['m1', 'm2']);
    expect([unmigratedChanges([Hen, Egg], siteSets(create)), unmigratedChanges([], sets)]).toEqual([[], []]);
  });
});

describe('loading migrations', () => {
  test('a missing folder has none, and a byte-order mark and CRLF change nothing', async () => {
    expect(await loadMigrations(`${tempFolder()}/absent`)).toEqual([]);
    const folder = tempFolder({
      '2-b.js': 'export default [];',
      '1-a.ts': "\ufeffexport default [\r\n{ dropTable: 'é' },\r\n];",
    });
    expect(await loadMigrations(folder)).toEqual([
      { name: '1-a', migration: [{ dropTable: 'é' }] },
      { name: '2-b', migration: [] },
    ]);
  });

  test.each([
    ['export const up = 1;', /1.js must export its steps/],
    ["export default [{ makeTable: 'a' }]", /1.js, step 1: a step has one of createTable/],
    ["export default [{ addColumn: 'a', table: 't', type: 'string' }]", /1.js, step 1: length: /],
    [
      "export default [{ addColumn: 'a', table: 't', type: 'text', nulable: true }]",
      /step 1: Unrecognized key: "nulable"/,
    ],
  ])('names the mistake in: %s', async (source, message) => {
    await expect(loadMigrations(tempFolder({ '1.js': source }))).rejects.toThrow(message);
  });

  test('names a step that does not follow from the earlier ones', () => {
    const sets = siteSets(diffModels([things(text())], []).steps, [{ dropColumn: 'valeu', table: 'things' }]);
    expect(() => unmigratedChanges([], sets)).toThrow(
      'Migration m2, step 1 (drop column things.valeu): the table "things" has no column "valeu". Did you mean "value"?',
    );
  });
});
