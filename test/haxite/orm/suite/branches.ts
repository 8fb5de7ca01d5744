import { expect, test } from 'vitest';
import {
  conflictsIn,
  migrate,
  migrationStatus,
  model,
  rollback,
  string,
  unmigratedChanges,
  type MigrationSet,
} from '../../../../server/haxite/orm/index.js';
import { workingCopy } from '../working-copy.js';
import { runOn, type Context } from './context.js';

const clients = (fields: object) => [model('clients', fields as never, { timestamps: false })];
const phone = (length = 20) => string(length).nullable();

/** The files as release 0.1.0 wrote them. */
export const withoutFollows = (sets: MigrationSet[]) =>
  sets.map(({ source, migrations }) => ({
    source,
    migrations: migrations.map(({ name, migration }) => ({ name, migration })),
  }));

export function branchTests(context: Context) {
  const run = (...statements: string[]) => runOn(context.database, ...statements);

  /** Branch B, whose migration is the later, is deployed. Then A is merged. */
  async function merge(fieldsOfA: object, renames: string[], fieldsOfB: object) {
    const main = workingCopy();
    await main.diff('start', clients({ phone: phone() }));
    const [a, b] = [main.merged(), main.merged()];
    await a.diff('a', clients(fieldsOfA), renames);
    await b.diff('b', clients(fieldsOfB));
    await migrate(context.database, await b.sets());
    await run(`insert into clients (phone) values ('01'), ('02')`);
    return a.merged(b);
  }

  const cases: [string, object, string[], object, object][] = [
    [
      'a rename and an index',
      { tel: phone() },
      ['clients.phone=tel'],
      { phone: phone().index() },
      { tel: phone().index() },
    ],
    [
      'a new length and a unique index',
      { phone: phone(40) },
      [],
      { phone: phone().unique() },
      { phone: phone(40).unique() },
    ],
  ];

  test.each(cases)(
    '%s are refused with nothing applied, and the advice works',
    async (_, a, renames, b, both) => {
      const { database } = context;
      const main = await merge(a, renames, b);
      const sets = await main.sets();
      const [, nameOfA, nameOfB] = sets[0].migrations.map(({ name }) => name);
      const advice = `To keep ${nameOfB}, delete ${nameOfA}.`;
      expect(conflictsIn(sets)).toMatchObject([{ message: expect.stringContaining(advice) }]);
      for (const files of [sets, withoutFollows(sets)]) {
        await expect(migrate(database, files)).rejects.toThrow(advice);
        expect((await migrationStatus(database, files)).at(-1)).toMatchObject({
          name: nameOfA,
          state: 'pending',
        });
      }

      main.delete(nameOfA);
      await main.diff('again', clients(both), renames);
      await migrate(database, await main.sets());
      const column = Object.keys(both)[0];
      expect(await run(`select ${column} as number from clients order by id`)).toEqual([
        { number: '01' },
        { number: '02' },
      ]);
      expect(unmigratedChanges(clients(both), await main.sets())).toEqual([]);
      if (column === 'phone')
        await expect(run(`update clients set phone = '01'`)).rejects.toThrow(/unique|duplicate/i);
    },
  );

  test('branches that change different columns merge, and the next migration follows both', async () => {
    const main = await merge({ phone: phone(40) }, [], { phone: phone(), fax: phone() });
    await main.diff('next', clients({ phone: phone(50), fax: phone(50) }));
    const sets = await main.sets();
    const [, a, b, next] = sets[0].migrations;
    expect([next.follows, conflictsIn(sets)]).toEqual([[a.name, b.name], []]);
    expect(await migrate(context.database, sets)).toEqual([a.name, next.name]);
  });

  test('a merge that the release mended with a further migration is still applied', async () => {
    const [{ migrations }] = withoutFollows(
      await (await merge({ phone: phone(40) }, [], { phone: phone().unique() })).sets(),
    );
    const mend = {
      changeColumn: 'phone',
      table: 'clients',
      type: 'string',
      length: 40,
      nullable: true,
      unique: true,
    } as const;
    const sets = [{ source: 'site', migrations: [...migrations, { name: '3000-mend', migration: [mend] }] }];
    expect(await migrate(context.database, sets)).toHaveLength(2);
  });

  test('a database that has applied both sides of a clash starts, and can be led out', async () => {
    const { database } = context;
    const [{ migrations }] = await (
      await merge({ tel: phone() }, ['clients.phone=tel'], { phone: phone().index() })
    ).sets();
    const [start, a, b] = migrations;
    // As the release did it: B, then A.
    await migrate(database, withoutFollows([{ source: 'site', migrations: [start, b, a] }]));
    const framework = { source: 'haxite', migrations: [{ name: '0009-new', migration: [] }] };
    expect(await migrate(database, [framework, { source: 'site', migrations }])).toEqual(['0009-new']);
    expect(await rollback(database, [framework, { source: 'site', migrations }])).toBe(a.name);
    expect(await run('select phone from clients')).toHaveLength(2);
  });
}
