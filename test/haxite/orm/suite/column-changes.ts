import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as orm from '../../../../server/haxite/orm/index.js';
import { siteSets } from '../sites.js';
import { workingCopy } from '../working-copy.js';
import { runOn, type Context } from './context.js';

const clients = (fields: object) => [orm.model('clients', fields as never, { timestamps: false })];
const name = orm.string(80);

export function columnChangeTests(context: Context) {
  const run = (...statements: string[]) => runOn(context.database, ...statements);
  const valuesOf = async (column: string) =>
    (await run(`select ${column} as one from clients order by id`)).map(({ one }) => one);

  async function siteWith(fields: object, ...statements: string[]) {
    const copy = workingCopy();
    async function migrate(models: orm.AnyModel[]) {
      context.database.useModels(models);
      await orm.migrate(context.database, await copy.sets());
    }
    async function change(to: object, renames: string[] = []) {
      const written = await copy.diff('change', clients(to), renames);
      await migrate(clients(to));
      return written;
    }
    await change(fields);
    await run(...statements);
    return {
      ...copy,
      migrate,
      change,
      rollback: async () => orm.rollback(context.database, await copy.sets()),
    };
  }
  const twoClients = () => siteWith({ name }, `insert into clients (name) values ('Ann'), ('Bob')`);
  const random = () => randomBytes(8).toString('hex');

  test.each<[string, any, string]>([
    [
      'globals',
      orm
        .string(36)
        .secret()
        .default(() => crypto.randomUUID()),
      'fill: () => crypto.randomUUID()',
    ],
    ['an import', orm.string(36).unique().default(random), 'fillFromModel: true'],
    ['an import, where null is allowed', orm.text().nullable().default(random), 'fillFromModel: true'],
    ['bytes', orm.bytes().default(() => randomBytes(8)), 'fillFromModel: true'],
  ])('a default function that uses %s gives each row its own value', async (_, token, written) => {
    const site = await twoClients();
    const { file, warnings } = await site.change({ name, token });
    expect([readFileSync(file!, 'utf8'), warnings]).toEqual([expect.stringContaining(written), []]);
    expect(Number((await run('select count(distinct token) as n from clients'))[0].n)).toBe(2);
    expect(await orm.changedMigrations(context.database, await site.sets())).toEqual([]);
    if (!token.settings.nullable)
      await expect(run(`insert into clients (name) values ('Cy')`)).rejects.toThrow(/token/);
  });

  test('a column that becomes required keeps its values, and fills the rest', async () => {
    const site = await siteWith(
      { token: orm.string(20).nullable() },
      `insert into clients (token) values ('mine'), (null), (null)`,
    );
    await site.change({ token: orm.string(36).default(random) });
    const tokens = await valuesOf('token');
    expect([tokens[0], new Set(tokens).size, tokens.includes(null)]).toEqual(['mine', 3, false]);
  });

  test('a fill from the model follows renames, and says what to do once the function is gone', async () => {
    const site = await twoClients();
    await site.diff('token', clients({ name, token: orm.text().default(random) }));
    const renamed = clients({ name, code: orm.text().default(random) });
    await site.diff('code', renamed, ['clients.token=code']);
    const plain = clients({ name, code: orm.text() });
    expect([
      orm.lostFills(renamed, await site.sets()),
      orm.lostFills(plain, await site.sets()).length,
    ]).toEqual([[], 1]);
    await expect(site.migrate(plain)).rejects.toThrow('replace "fillFromModel: true" with "fill: () => …"');
    await site.migrate(renamed);
    expect(new Set(await valuesOf('code')).size).toBe(2);
  });

  test.each([
    ['too long', () => 'abcdef', /a value that the fill of "code" gave/],
    ['the same twice', () => 'a', /unique|duplicate/i],
    ['missing', () => null, /some rows have no value/],
  ])(
    'a fill that is %s changes nothing, and can be tried again, also with no key',
    async (_, fill, reason) => {
      const sets = (each: () => unknown) =>
        siteSets(
          [{ createTable: 'log', columns: { line: { type: 'text' } } }],
          [{ addColumn: 'code', table: 'log', type: 'string', length: 4, unique: true, fill: each }],
        );
      await orm.migrate(context.database, siteSets(sets(fill)[0].migrations[0].migration));
      await run(`insert into log values ('same'), ('same')`);
      await expect(orm.migrate(context.database, sets(fill))).rejects.toThrow(reason);
      expect(await run('select * from log')).toEqual([{ line: 'same' }, { line: 'same' }]);
      let next = 0;
      await orm.migrate(
        context.database,
        sets(() => `n${next++}`),
      );
      expect(await run('select code from log order by code')).toEqual([{ code: 'n0' }, { code: 'n1' }]);
    },
  );

  test('an enum value is renamed in the rows and the default, and rolled back', async () => {
    const state = (paid: string) => orm.enumeration(['new', paid]).default(paid);
    const site = await siteWith(
      { state: state('payed') },
      `insert into clients (state) values ('payed'), ('new')`,
    );
    const paid = "v1.0='paid'";
    await expect(
      site.diff('x', clients({ state: state(paid) }), ['clients.state.payed=new']),
    ).rejects.toThrow("for an enum's value");
    const { steps, losses } = await site.change({ stage: state(paid) }, [
      `clients.stage.payed=${paid}`,
      'clients.state=stage',
    ]);
    expect([steps.length, losses]).toEqual([2, []]);
    await run('insert into clients (id) values (3)');
    expect(await valuesOf('stage')).toEqual([paid, 'new', paid]);
    await site.rollback();
    await run('insert into clients (id) values (4)');
    expect(await valuesOf('state')).toEqual(['payed', 'new', 'payed', 'payed']);
  });

  test('a change keeps the collation of its column and of the others', async () => {
    const ignoringCase = {
      sqlite: [
        'drop table clients',
        'create table clients (id integer primary key, name varchar(20) collate nocase not null, note text)',
      ],
      postgres: [
        `create collation ci (provider = icu, locale = 'und-u-ks-level2', deterministic = false)`,
        'alter table clients alter name type varchar(20) collate ci',
      ],
      mariadb: ['alter table clients modify name varchar(20) collate utf8mb4_general_ci not null'],
    }[context.name];
    const note = orm.text().nullable();
    const site = await siteWith(
      { name: orm.string(20), note },
      ...ignoringCase,
      'create unique index ci on clients (name)',
      `insert into clients (name) values ('gift')`,
    );
    const staysRefused = () =>
      expect(run(`insert into clients (name) values ('GIFT')`)).rejects.toThrow(/unique|duplicate/i);
    for (const fields of [
      { name: orm.string(30), note },
      { name: orm.string(30).nullable(), note },
      { name: orm.string(30).nullable() },
    ]) {
      await site.change(fields);
      await staysRefused();
    }
    for (let left = 3; left > 0; left--) await site.rollback();
    await staysRefused();
  });
}
