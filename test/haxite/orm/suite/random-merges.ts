import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import * as orm from '../../../../server/haxite/orm/index.js';
import { schemaOfMigrations } from '../../../../server/haxite/orm/migrations/branches.js';
import { layoutOf, openWith } from '../sites.js';
import { workingCopy } from '../working-copy.js';
import { withoutFollows } from './branches.js';
import { runOn, type Context } from './context.js';

// The models are a flat set of facts, such as "t0.c1.length", so that two branches merge as lines do in git.
// A table or column that is renamed keeps its first name as the start of each later one.
type Facts = Record<string, any>;
type Pick = <T>(list: readonly T[]) => T;

const idOf = (name: string) => name.split('_')[0];
const tablesOf = (facts: Facts) => Object.keys(facts).filter((key) => !key.includes('.') && facts[key]);
const columnsOf = (facts: Facts, table: string) =>
  Object.keys(facts).filter(
    (key) => key.startsWith(`${table}.`) && key.split('.').length === 2 && facts[key],
  );

function modelsOf(facts: Facts) {
  const models = {};
  for (const table of tablesOf(facts)) {
    const fields = {};
    for (const column of columnsOf(facts, table)) {
      const [name, parent, index] = [facts[column], facts[`${column}.parent`], facts[`${column}.index`]];
      const values = facts[`${column}.value`] && ['kept', facts[`${column}.value`]];
      const type = parent
        ? orm.integer()
        : values
          ? orm.enumeration(values)
          : orm.string(facts[`${column}.length`] ?? 20);
      fields[name] = index ? type.nullable()[index]() : type.nullable();
      if (facts[parent]) fields[`${name}Of`] = orm.belongsTo(() => models[parent], { key: name }).nullable();
    }
    const pairs = columnsOf(facts, table).filter((column) => facts[`${column}.paired`]);
    const indexes = pairs.map((column) => [facts[column], 'id']) as never;
    models[table] = orm.model(facts[table], fields, { timestamps: false, indexes });
  }
  return Object.values<orm.AnyModel>(models);
}

function randomChange(facts: Facts, pick: Pick, fresh: string): Facts {
  const table = pick(tablesOf(facts));
  const column = pick(columnsOf(facts, table));
  const isDroppable = tablesOf(facts).length > 2;
  const ofColumn = column && [
    { [column]: `${idOf(facts[column])}_${fresh}` },
    { [column]: undefined },
    { [`${column}.index`]: pick(['index', 'unique', undefined]) },
    { [`${column}.paired`]: !facts[`${column}.paired`] },
    facts[`${column}.value`] ? { [`${column}.value`]: fresh } : { [`${column}.length`]: pick([10, 30, 40]) },
  ];
  return pick([
    ...(ofColumn || []),
    ...(ofColumn || []),
    { [`${table}.${fresh}`]: fresh },
    { [`${table}.both`]: 'both', [`${table}.both.length`]: pick([10, 30]) },
    { [`${table}.${fresh}`]: fresh, [`${table}.${fresh}.parent`]: pick(tablesOf(facts)) },
    { [table]: `${table}_${fresh}` },
    { [fresh]: fresh },
    // Only an empty table: a rollback would not bring rows back.
    isDroppable && table === 't1' ? { [table]: undefined } : {},
  ]);
}

/** The renames that a person would state, to take the migrations' tables to these models. */
function renamesTo(facts: Facts, sets: orm.MigrationSet[]) {
  return [...schemaOfMigrations(sets).values()].flatMap(({ name, columns }) => {
    const table = facts[idOf(name)];
    if (!table) return [];
    const ofColumns = [...columns].flatMap(([old, { values }]) => {
      const key = `${idOf(name)}.${idOf(old)}`;
      if (!facts[key]) return [];
      const value = facts[`${key}.value`];
      return [
        ...(facts[key] === old ? [] : [`${table}.${old}=${facts[key]}`]),
        ...(values && values[1] !== value ? [`${table}.${facts[key]}.${values[1]}=${value}`] : []),
      ];
    });
    return [...(table === name ? [] : [`${name}=${table}`]), ...ofColumns];
  });
}

const start: Facts = {
  t0: 't0',
  t1: 't1',
  t2: 't2',
  't0.c0': 'c0',
  't0.c1': 'c1',
  't0.c1.value': 'old',
  't1.c0': 'c0',
  't2.c0': 'c0',
};

export function randomMergeTests(context: Context) {
  const count = Number(process.env.MERGE_SEEDS ?? (context.name === 'sqlite' ? 12 : 4));

  test.each(Array.from({ length: count }, (_, seed) => seed))(
    'two branches end as the models say, at once or by the advice of the refusal (seed %i)',
    async (seed) => {
      const dice = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 200 });
      const pick: Pick = (list) => list[dice.pop()! % list.length];
      const isOfRelease = seed % 4 === 3;
      const main = workingCopy();
      const setsOf = async (copy: typeof main) =>
        isOfRelease ? withoutFollows(await copy.sets()) : copy.sets();
      const diff = async (copy: typeof main, name: string, facts: Facts) =>
        copy.diff(name, modelsOf(facts), renamesTo(facts, await copy.sets()));
      await diff(main, 'start', start);

      // Each branch is deployed to a database of its own, so the merge arrives in both orders.
      const branches = [];
      for (const name of ['a', 'b']) {
        const database = await orm.openDatabase(await context.server.fresh());
        onTestFinished(() => database.close());
        await orm.migrate(database, await setsOf(main));
        await runOn(database, `insert into t0 (c0, c1) values ('x', 'old'), ('y', 'kept')`);
        const [copy, changes] = [main.merged(), {}];
        for (const round of pick([[0], [0, 1]])) {
          for (const turn of [0, 1])
            Object.assign(changes, randomChange({ ...start, ...changes }, pick, `${name}${round}${turn}`));
          await diff(copy, `${name}${round}`, { ...start, ...changes });
        }
        await orm.migrate(database, await setsOf(copy));
        const real = Object.entries(changes).filter(([key, value]) => (value || undefined) !== start[key]);
        branches.push({ name, database, copy, changes: Object.fromEntries(real) });
      }
      const [kept, other] = pick([branches, branches.toReversed()]);
      const removals = Object.entries(other.changes).filter(
        ([key, value]) => !value && key.split('.').length < 3,
      );
      const facts = { ...start, ...other.changes, ...kept.changes, ...Object.fromEntries(removals) };
      const merged = kept.copy.merged(other.copy);
      const namesOf = async (database: orm.Database) =>
        (await orm.migrationStatus(database, await setsOf(merged))).flatMap(({ name, state }) =>
          state === 'pending' ? [] : name,
        );
      const isOf = (branch: typeof kept, name: string) => name.includes(`-${branch.name}`);

      async function refusal(): Promise<string | undefined> {
        const sets = await setsOf(merged);
        for (const { database } of [kept, other]) {
          const before = await namesOf(database);
          const message = await orm.migrate(database, sets).then(
            () => undefined,
            (error) => error.message,
          );
          if (!isOfRelease) expect(orm.conflictsIn(sets).length > 0, message).toBe(message !== undefined);
          if (message === undefined) continue;
          expect(await namesOf(database), message).toEqual(before);
          return message;
        }
      }

      let refusals = 0;
      for (let message; (message = await refusal()); refusals++) {
        const offer = [...message.matchAll(/To keep (\S+), delete (.*)\./g)].find(([, name]) =>
          isOf(kept, name),
        );
        if (!offer) expect(message).toContain('take the branch that is not deployed');
        const all = (await merged.sets())[0].migrations.map(({ name }) => name);
        const doomed = offer?.[2].split(', ') ?? all.filter((name) => isOf(other, name));
        expect(doomed, message).not.toEqual([]);
        for (const { database } of branches)
          while ((await namesOf(database)).some((name) => doomed.includes(name)))
            await orm.rollback(database, await setsOf(merged));
        for (const name of doomed) merged.delete(name);
      }
      const { steps } = await diff(merged, 'again', facts);
      if (refusals === 0 && !isOfRelease) expect(steps).toEqual([]);
      expect(await refusal()).toBeUndefined();

      const fresh = await openWith(await context.server.fresh(), modelsOf(facts));
      const layout = await layoutOf(fresh).finally(() => fresh.close());
      await orm.migrate(context.database, await setsOf(merged));
      for (const { database } of [context, ...branches]) expect(await layoutOf(database)).toEqual(layout);
      const values = [
        ['t0.c0', 'x'],
        ['t0.c1', facts['t0.c1.value']],
      ].filter(([key]) => facts[key]);
      expect(await runOn(kept.database, `select * from ${facts.t0} where id = 1`)).toMatchObject([
        Object.fromEntries(values.map(([key, value]) => [facts[key], value])),
      ]);
    },
  );
}
