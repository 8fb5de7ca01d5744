import { readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import * as orm from '../../../../server/haxite/orm/index.js';
import { project, pullInto } from '../pulled.js';
import { layoutOf } from '../sites.js';
import { workingCopy } from '../working-copy.js';
import { runOn, type Context } from './context.js';

const dialects = {
  sqlite: { counter: 'integer', time: 'datetime', odd: 'geometry', kind: 'varchar(5)', options: '' },
  postgres: { counter: 'serial', time: 'timestamp', odd: 'point', kind: 'species', options: '' },
  mariadb: {
    counter: 'int auto_increment',
    time: 'datetime',
    odd: 'point',
    kind: `enum('cat', 'dog')`,
    options: 'charset latin1',
  },
};

export function adoptionTests(context: Context) {
  const run = (...statements: string[]) => runOn(context.database, ...statements);

  /** Pulls the tables. `models` gives their managed models, with `edits` made to the files. */
  async function pulled() {
    const { files } = await pullInto(project(), context.database);
    async function models(...edits: [RegExp | string, string][]) {
      const folder = project();
      const paths = files.map(({ file }) => file.replace(/.*\//, `${folder}/`));
      for (const [index, { file }] of files.entries()) {
        const source = readFileSync(file, 'utf8').replace(/,\s*managed: false/, '');
        writeFileSync(
          paths[index],
          edits
            .reduce((text, [from, to]) => text.replace(from, to), source)
            .replace('import { ', "import * as orm from 'haxite/orm';\n$&"),
        );
      }
      const classes: Record<string, any> = {};
      for (const path of paths) Object.assign(classes, await import(path));
      return classes;
    }
    const copy = workingCopy();
    const adopt = async (classes: object, tables = files.map(({ table }) => table)) =>
      orm.writeAdoption(context.database, {
        folder: copy.folder,
        tables,
        models: Object.values(classes),
        sets: await copy.sets(),
      });
    async function change(classes: object, renames: string[] = []) {
      const { steps } = await copy.diff('change', Object.values(classes), renames);
      await orm.migrate(context.database, await copy.sets());
      return steps.map(orm.describeStep);
    }
    return { ...copy, models, adopt, change };
  }

  async function awkwardTables() {
    const { counter, time, odd, kind, options } = dialects[context.name];
    await run(
      ...(context.name === 'postgres' ? [`create type species as enum ('cat', 'dog')`] : []),
      `create table vets (id ${counter} primary key, "full, name" varchar(20) not null unique) ${options}`,
      `create table pets (id ${counter} primary key, name varchar(15) not null default 'it''s (a), pet', -- a comment, with 'a quote
         legs smallint default 4 check (legs >= 0), twice int generated always as (legs * 2) stored, kind ${kind} not null default 'cat',
         born ${time} not null default current_timestamp, spot ${odd}, vet_id int not null, other_vet_id int, unique (name, vet_id),
         foreign key (vet_id) references vets (id) on update cascade, foreign key (other_vet_id) references vets (id) on delete set null) ${options}`,
      `insert into vets ("full, name") values ('Ann')`,
      `insert into pets (name, vet_id) values ('Rex', 1)`,
    );
    return pulled();
  }

  test('a pulled table is adopted as it is, takes a new field, and outlives a rollback', async () => {
    await run('create table pets (id integer primary key, name text)', `insert into pets values (1, 'Rex')`);
    const site = await pulled();
    const models = await site.models(['    name:', '    age: orm.integer().nullable(),\n$&']);
    await site.adopt(models);
    await expect(site.adopt(models)).rejects.toThrow('A migration already creates the table "pets"');
    await expect(site.adopt(models, ['pest'])).rejects.toThrow(
      'No model has the table "pest". Did you mean "pets"?',
    );
    expect(await site.change(models)).toEqual(['add column pets.age']);
    expect(await models.Pet.all()).toMatchObject([{ name: 'Rex', age: null }]);
    await orm.rollback(context.database, await site.sets());
    expect((await orm.previewRollback(context.database, await site.sets()))?.losses).toEqual([]);
    await orm.rollback(context.database, await site.sets());
    expect(await run('select * from pets')).toEqual([{ id: 1, name: 'Rex' }]);
    expect(
      (
        await orm.pullModels(context.database, {
          folder: project(),
          models: Object.values(models),
          sets: await site.sets(),
        })
      ).files,
    ).toEqual([]);
    await run('alter table pets drop column name');
    await expect(orm.migrate(context.database, await site.sets())).rejects.toThrow(
      'here has no column "name"',
    );
  });

  test('adoption changes no table, and a new database gets ones that work alike', async () => {
    const site = await awkwardTables();
    const [models, before] = [await site.models(), await layoutOf(context.database)];
    const { notes } = await site.adopt(models);
    expect(notes).toEqual([expect.stringContaining('does not state the index on (name, vet_id)')]);
    expect(await site.change(models)).toEqual([]);
    expect(await layoutOf(context.database)).toMatchObject(before);

    for (const url of [await context.server.fresh(), 'sqlite::memory:']) {
      const fresh = await orm.openDatabase(url);
      onTestFinished(() => fresh.close());
      await orm.migrate(fresh, await site.sets());
      await fresh.run(async () => {
        const vet = await models.Vet.create({ fullName: 'Bob' });
        expect(await models.Pet.create({ vet })).toMatchObject({
          id: 1,
          name: "it's (a), pet",
          legs: 4,
          kind: 'cat',
          born: expect.any(Date),
        });
        await expect(runOn(fresh, 'update pets set vet_id = 9')).rejects.toThrow(/foreign key/i);
        await expect(runOn(fresh, 'update pets set other_vet_id = 9')).rejects.toThrow(/foreign key/i);
      });
    }
  });

  test('changes to an adopted table keep all that its model does not say', async () => {
    const site = await awkwardTables();
    await site.adopt(await site.models());
    const models = await site.models(
      ['string(15)', 'string(40)'],
      [/(legs: .*)\.nullable\(\)/, '$1.default(2)'],
      [/(vetId: .*),/, '$1.nullable(),'],
      [/(vet: belongsTo.*),/, '$1.nullable(),'],
      [/(fullName: .*)\.unique\(\)/, '$1'],
      ["'cat'", "'feline'"],
      ['    born:', '    motto: orm.text().unique().default(() => `😀${Math.random()}`),\n$&'],
    );
    const renames = context.name === 'sqlite' ? [] : ['pets.kind.cat=feline'];
    expect(await site.change(models, renames)).toHaveLength(5 + renames.length);
    const kind = renames.length > 0 ? 'feline' : 'cat';
    expect(await models.Pet.get(1)).toMatchObject({
      name: 'Rex',
      twice: 8,
      kind,
      motto: expect.stringContaining('😀'),
    });
    expect(await models.Pet.create({})).toMatchObject({
      id: 2,
      name: "it's (a), pet",
      twice: 4,
      kind,
      vetId: null,
    });
    await run(`insert into vets ("full, name") values ('Ann')`, 'update vets set id = 7 where id = 1');
    expect(await run('select vet_id from pets where id = 1')).toEqual([{ vet_id: 7 }]);
    await expect(run('update pets set legs = -1')).rejects.toThrow(/constraint/i);
    await expect(run(`update pets set name = 'Rex', vet_id = 7`)).rejects.toThrow(/unique|duplicate/i);
    await run('delete from pets where id = 2', 'delete from vets where id = 2');
    await orm.rollback(context.database, await site.sets());
    expect(await run('select name, kind, legs from pets')).toEqual([{ name: 'Rex', kind: 'cat', legs: 4 }]);
  });

  test('a new table and a new column can refer to an adopted table', async () => {
    await run('create table pets (id int primary key)', 'insert into pets values (1)');
    const site = await pulled();
    await site.adopt(await site.models());
    const { Pet } = await site.models([/ {4}id: .*/, '$&\n    mother: orm.belongsTo(() => Pet).nullable(),']);
    const Visit: any = orm.model('visits', { pet: orm.belongsTo(() => Pet) });
    await site.change({ Pet, Visit });
    await Visit.create({ petId: 1 });
    await expect(run('update visits set "petId" = 2')).rejects.toThrow(/foreign key/i);
    await expect(run('update pets set "motherId" = 2')).rejects.toThrow(/foreign key/i);
  });

  test('what the model gained before its adoption is left to the next migration', async () => {
    await run('create table pets (id integer primary key, name varchar(5), note text)');
    const site = await pulled();
    const models = await site.models(['string(5)', 'string(9).unique()'], [/note: .*/, '']);
    expect((await site.adopt(models)).notes).toEqual([expect.stringContaining('pets.note has no field')]);
    expect(await site.change(models)).toEqual(['change column pets.name']);
    await run(`insert into pets values (1, 'Alexander', 'kept')`);
    await expect(run(`insert into pets values (2, 'Alexander', '')`)).rejects.toThrow(/unique|duplicate/i);
  });

  test('rows are filled whatever their key, which a new database can make too', async () => {
    const key = { sqlite: ['blob', 'int'], postgres: ['bytea', 'int'], mariadb: ['binary(2)', 'bit(12)'] }[
      context.name
    ];
    await run(
      `create table parts (a ${key[0]} not null, b ${key[1]} not null, primary key (a, b))`,
      `insert into parts values ${[725, 726].map((b) => `(${context.name === 'sqlite' ? `x'6162'` : `'ab'`}, ${b})`).join()}`,
    );
    const site = await pulled();
    await site.adopt(await site.models());
    await site.change(
      await site.models(['    b:', '    luck: orm.float().default(() => Math.random()),\n$&']),
    );
    expect(await run('select distinct luck from parts')).toHaveLength(2);
    const fresh = await orm.openDatabase(await context.server.fresh());
    expect(await orm.migrate(fresh, await site.sets()).finally(() => fresh.close())).toHaveLength(2);
  });

  if (context.name !== 'sqlite') return;
  test('a strict table with no row id, and rows that lack their parent, can be changed', async () => {
    await run(
      'create table [a b] (code text primary key, n int, parent text references "a b" on delete set null not deferrable) strict, without rowid',
    );
    await (context.database as any).transaction(
      () => run(`insert into "a b" values ('x', 1, 'gone')`),
      'schema',
    );
    const site = await pulled();
    await site.adopt(await site.models());
    await site.change(
      await site.models([
        /n: .*/,
        'n: orm.string(30).default(() => crypto.randomUUID().slice(0, 8)), on: orm.boolean().default(true),',
      ]),
    );
    expect(await run('select * from "a b"')).toEqual([{ code: 'x', n: '1', parent: 'gone', on: 1 }]);
    expect((await run(`select sql from sqlite_schema where name = 'a b'`))[0].sql).toMatch(
      /set null not deferrable.*\) strict, without rowid$/,
    );
  });
}
