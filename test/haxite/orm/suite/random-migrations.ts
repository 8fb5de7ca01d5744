import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listTables } from '../../../../server/haxite/orm/catalog/catalog.js';
import * as orm from '../../../../server/haxite/orm/index.js';
import { diffModels } from '../../../../server/haxite/orm/migrations/diff.js';
import { layoutOf, openWith, siteSets } from '../sites.js';
import type { Context } from './context.js';

// Each type has four distinct values, and says how they read after each change of type that keeps them.
const same = (value) => value;
const types: Record<
  string,
  { field: () => any; values: unknown[]; to?: Record<string, (value: any) => unknown> }
> = {
  short: { field: () => orm.string(8), values: ["o'k\\", '😀 ', '', '007'], to: { wide: same, text: same } },
  wide: { field: () => orm.string(900), values: ['a', 'A', 'é', '?'], to: { short: same, text: same } },
  text: { field: orm.text, values: ['x\r\ny', '1e3', 'null', '日本'], to: { wide: same } },
  mood: {
    field: () => orm.enumeration(['a', 'b', 'c', 'd']),
    values: ['a', 'b', 'c', 'd'],
    to: { short: same },
  },
  integer: {
    field: orm.integer,
    values: [0, -7, 2 ** 53 - 1, 42],
    to: { bigint: BigInt, text: String, float: same, precise: (value) => `${value}.0000` },
  },
  bigint: {
    field: orm.bigint,
    values: [2n ** 63n - 1n, -1n, 2n ** 53n + 1n, 3n],
    to: { text: String, precise: (value) => `${value}.0000` },
  },
  float: { field: orm.float, values: [0.1, -1e300, 3, 1 / 3] },
  money: {
    field: () => orm.decimal(10, 2),
    values: ['0.10', '-5.00', '99999999.99', '1.25'],
    to: { precise: (value) => `${value}00`, text: same },
  },
  precise: {
    field: () => orm.decimal(30, 4),
    values: ['12345678901234567890.1234', '0.0001', '-1.5000', '2.0000'],
    to: { text: same },
  },
  boolean: { field: orm.boolean, values: [false, true, false, true] },
  date: {
    field: orm.date,
    values: ['2024-02-29', '1900-01-01', '2000-12-31', '9999-01-01'],
    to: { text: same },
  },
  timestamp: { field: orm.timestamp, values: [0, 1234, -1e12, 4e12].map((time) => new Date(time)) },
  json: { field: orm.json, values: [[1], { a: "'\\" }, 'text', 2] },
  bytes: { field: orm.bytes, values: [[0], [], [39, 255], [92]].map((list) => new Uint8Array(list)) },
};

interface Column {
  name: string;
  type: string;
  values: unknown[];
  nullable?: boolean;
  initial?: unknown;
  computed?: boolean;
  index?: 'index' | 'unique';
  parent?: Table;
  onDelete?: orm.RelationDefinition['onDelete'];
}
interface Table {
  name: string;
  columns: Column[];
  pair?: Column[];
  filled?: boolean;
}

function modelsOf(tables: Table[]) {
  const models = new Map<Table, any>();
  for (const table of tables) {
    const fields = {};
    for (const { name, type, nullable, initial, computed, index, parent, onDelete } of table.columns) {
      let field = types[type].field();
      if (nullable) field = field.nullable();
      if (initial !== undefined) field = field.default(computed ? () => initial : initial);
      fields[name] = index ? field[index]() : field;
      const relation = parent && orm.belongsTo(() => models.get(parent), { key: name, onDelete });
      if (relation) fields[`${name}Of`] = nullable ? relation.nullable() : relation;
    }
    models.set(
      table,
      orm.model(table.name, fields, {
        indexes: table.pair ? [table.pair.map(({ name }) => name as never)] : [],
      }),
    );
  }
  return models;
}

/** Makes one random change to `tables`, keeping their expected values in step. Gives any rename to state. */
function mutate(tables: Table[], dice: number[], name: string, touched: Set<object>): string | undefined {
  const pick = <T>(list: readonly T[]) => list[dice.pop()! % list.length];
  const table = pick(tables);
  const column = pick(table.columns.filter((each) => !touched.has(each)));
  const kind = pick([
    'add',
    'add',
    'add',
    'link',
    'link',
    'retype',
    'retype',
    'retype',
    'null',
    'null',
    'default',
    'index',
    'index',
    'pair',
    'rename',
    'drop',
    'table',
    'renameTable',
    'dropTable',
  ]);
  const add = (added: Column) => void (table.columns.push(added), touched.add(added));
  if (kind === 'add') {
    const type = pick(Object.keys(types));
    const initial = pick([undefined, ...types[type].values]);
    const nullable = initial === undefined || pick([true, false]);
    const computed = !nullable && pick([true, false]);
    return add({ name, type, nullable, initial, computed, values: Array(4).fill(initial ?? null) });
  }
  if (kind === 'link')
    return add({
      name,
      type: 'integer',
      nullable: true,
      values: Array(4).fill(null),
      parent: pick(tables),
      onDelete: pick(['cascade', 'restrict', 'set null']),
    });
  if (kind === 'table') {
    const columns = [0, 1, 2].map((index) => ({
      name: `c${index}`,
      type: pick(Object.keys(types)),
      values: [],
    }));
    return void tables.push({ name, columns });
  }
  if (
    kind === 'renameTable' &&
    table.filled &&
    ![table, ...table.columns].some((each) => touched.has(each))
  ) {
    touched.add(table);
    return `${table.name}=${(table.name = name)}`;
  }
  if (
    kind === 'dropTable' &&
    tables.length > 2 &&
    ![table, ...table.columns].some((each) => touched.has(each))
  ) {
    tables.splice(tables.indexOf(table), 1);
    for (const each of tables.flatMap(({ columns }) => columns))
      if (each.parent === table) each.parent = undefined;
    return;
  }
  if (!column || !table.filled) return;
  touched.add(column);
  const indexable = table.columns.filter(({ type }) => type !== 'json');
  const conversion = pick(Object.entries(types[column.type].to ?? {}));
  if (kind === 'rename') return `${table.name}.${column.name}=${(column.name = name)}`;
  if (kind === 'drop') {
    table.columns.splice(table.columns.indexOf(column), 1);
    if (table.pair?.includes(column)) table.pair = undefined;
  } else if (kind === 'index' && column.type !== 'json')
    column.index = pick([undefined, 'index', column.type === 'boolean' ? 'index' : 'unique']);
  else if (kind === 'pair')
    table.pair =
      indexable.length > 1 ? pick([undefined, indexable.slice(0, 2), indexable.slice(-2)]) : undefined;
  else if (column.parent) column.onDelete = pick(['cascade', 'restrict']);
  else if (kind === 'default') column.initial = pick([undefined, ...types[column.type].values]);
  else if (kind === 'null') {
    column.nullable = !column.nullable;
    column.initial = types[column.type].values[0];
    if (column.index === 'unique') column.index = undefined;
    if (!column.nullable) column.values = column.values.map((value) => value ?? column.initial);
  } else if (kind === 'retype' && conversion) {
    const [type, convert] = conversion;
    Object.assign(column, {
      type,
      initial: undefined,
      values: column.values.map((value) => (value === null ? null : convert(value))),
    });
  }
}

/** Gives every table four rows of distinct values, so that the next changes have something to lose. */
async function refill(tables: Table[], models: Map<Table, any>) {
  for (const table of tables)
    for (const column of table.columns) {
      column.values = [...(column.parent ? [1, 2, 3, 4] : types[column.type].values)];
      if (column.nullable) column.values[3] = null;
    }
  for (const table of tables.filter(({ filled }) => !filled)) {
    const row = (index) =>
      Object.fromEntries(
        table.columns.map(({ name, values, parent }) => [name, parent ? null : values[index]]),
      );
    await models.get(table).insertMany([0, 1, 2, 3].map(row));
    table.filled = true;
  }
  for (const table of tables)
    for (const index of [3, 2, 1, 0]) {
      const row = Object.fromEntries(table.columns.map(({ name, values }) => [name, values[index]]));
      await models
        .get(table)
        .where({ id: index + 1 })
        .update(row);
    }
}

export function randomMigrationTests(context: Context) {
  const seeds = process.env.MIGRATION_SEEDS
    ? Array.from({ length: Number(process.env.MIGRATION_SEEDS) }, (_, index) => index)
    : [1, 2];

  test.each(seeds)(
    'random changes to filled models lose no value and leave no difference (seed %i)',
    async (seed) => {
      const { database } = context;
      const dice = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 5000 });
      const tables: Table[] = ['a', 'b'].map((name) => ({
        name,
        columns: Object.keys(types).map((type) => ({ name: type, type, values: [], nullable: name === 'b' })),
      }));
      const history: orm.Migration[] = [];
      let models = modelsOf(tables);
      for (let round = 0; round < 7; round++) {
        const touched = new Set<object>();
        const renames = Array.from(
          { length: round && 8 },
          (_, index) => mutate(tables, dice, `n${round}_${index}`, touched) ?? [],
        ).flat();
        models = modelsOf(tables);
        const { steps, obstacles } = diffModels(models.values(), siteSets(...history), renames);
        expect(obstacles).toEqual([]);
        history.push(JSON.parse(JSON.stringify(steps)));
        await orm.migrate(database, siteSets(...history));
        for (const table of tables.filter(({ filled }) => filled)) {
          const rows = await models.get(table).orderBy('id');
          const read = table.columns.map(({ name }) => [name, rows.map((row) => row[name])]);
          expect([rows.length, read]).toEqual([4, table.columns.map(({ name, values }) => [name, values])]);
        }
        expect(orm.unmigratedChanges(models.values(), siteSets(...history))).toEqual([]);
        await refill(tables, models);
      }

      // The real tables, and not only the replayed ones, are those that the last models would make afresh.
      const fresh = await openWith(await context.server.fresh(), [...models.values()]);
      expect(await layoutOf(database)).toEqual(await layoutOf(fresh).finally(() => fresh.close()));

      for (const table of tables) {
        const links = table.columns.filter(({ parent }) => parent).map(({ name }) => [name, null]);
        await models.get(table).all().update(Object.fromEntries(links));
      }
      for (const model of models.values()) await model.all().delete();
      for (const _ of history) await orm.rollback(database, siteSets(...history));
      expect(await listTables(database as any)).toEqual(['haxite_migrations']);
    },
  );
}
