import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../problems/problem.js';
import { definitionOf } from '../models/define.js';
import type { AnyModel } from '../models/definition.js';
import { resolveModels } from '../models/resolve-models.js';
import { schemaOfMigrations } from './branches.js';
import { conversionOf } from './conversion.js';
import { fillFor } from './fill.js';
import { fieldOf, schemaOfModels } from './model-schema.js';
import { applyStep } from './replay.js';
import { indexesMissingFrom, valueTypeOf, type Schema, type TableSchema } from './schema.js';
import { describeStep, type Column, type MigrationSet, type SchemaStep } from './steps.js';

export interface Diff {
  steps: SchemaStep[];
  /** The steps that drop or narrow data, in words. */
  losses: string[];
  /** Steps that will fail if the table has certain rows. */
  warnings: string[];
  /** Changes that no step can make. */
  obstacles: string[];
}

/** Reads `posts.state.payed=paid`. A value can hold any character, so the text is compared and not parsed. */
function valueRenames(schema: Schema, wanted: Schema, text: string): SchemaStep[] {
  return [...schema.values()].flatMap(({ name: table, columns }) =>
    [...columns].flatMap(([column, { values = [] }]) => {
      const next = wanted.get(table)?.columns.get(column)?.values ?? [];
      const added = next.filter((value) => !values.includes(value));
      return values.flatMap((renameValue) =>
        added
          .filter((to) => text === `${table}.${column}.${renameValue}=${to}`)
          .map((to) => ({ renameValue, table, column, to })),
      );
    }),
  );
}

/** Reads `posts=articles`, `posts.title=heading` or `posts.state.payed=paid`. */
function renameStep(schema: Schema, wanted: Schema, text: string): SchemaStep {
  const [, from = '', to = ''] = /^([^=]+)=([^=]+)$/.exec(text) ?? [];
  if (schema.has(from) && wanted.has(to) && !schema.has(to)) return { renameTable: from, to };
  const [, table = '', column = ''] = /^(.+)\.([^.]+)$/.exec(from) ?? [];
  const name = to.startsWith(`${table}.`) ? to.slice(table.length + 1) : to;
  const columns = schema.get(table)?.columns;
  if (columns?.has(column) && !columns.has(name) && wanted.get(table)?.columns.has(name))
    return { renameColumn: column, table, to: name };
  const [valueRename] = valueRenames(schema, wanted, text);
  if (valueRename) return valueRename;
  throw new SiteError(
    `--rename ${text} must be OLD=NEW for a table, TABLE.OLD=NEW for a column, or TABLE.COLUMN.OLD=NEW for an enum's value, where the migrations have only OLD and the models have NEW. ` +
      'Name a renamed table or column by its new name.',
  );
}

class Differ implements Diff {
  readonly steps: SchemaStep[] = [];
  readonly losses: string[] = [];
  readonly warnings: string[] = [];
  readonly obstacles: string[] = [];

  constructor(
    public schema: Schema,
    private readonly models: readonly AnyModel[],
  ) {}

  add(step: SchemaStep, loses = false): void {
    try {
      this.schema = applyStep(this.schema, step);
    } catch (error) {
      if (!(error instanceof SiteError)) throw error;
      this.obstacles.push(`${describeStep(step)}: ${error.message}`);
      return;
    }
    this.steps.push(step);
    if (loses) this.losses.push(describeStep(step));
  }

  /** Creates parents first. In a circle, a foreign key is left for `alter` to add. */
  create(tables: readonly TableSchema[]): void {
    for (let left = tables; left[0];) {
      const waits = (table: TableSchema, { references }: Column): boolean =>
        left.some(({ name }) => name !== table.name && name === references?.table) ||
        this.schema.get(references?.table ?? '')?.columns.has(references?.column ?? '') === false;
      const table =
        left.find((each) => ![...each.columns.values()].some((column) => waits(each, column))) ?? left[0];
      const columns = [...table.columns].map(([name, column]): [string, Column] => [
        name,
        waits(table, column) ? { ...column, references: undefined } : column,
      ]);
      this.add({
        createTable: table.name,
        columns: Object.fromEntries(columns),
        ...(table.primaryKey.length > 0 &&
          columns.every(([, { type }]) => type !== 'id') && { primaryKey: table.primaryKey }),
        ...(table.indexes.length > 0 && { indexes: table.indexes }),
      });
      left = left.filter((each) => each !== table);
    }
  }

  #column(table: string, name: string, from: Column | undefined, to: Column): void {
    if (isDeepStrictEqual(from, to)) return;
    const needsValue = !to.nullable && (!from || from.nullable === true);
    const fills = needsValue || !from ? fillFor(fieldOf(this.models, table, name)) : {};
    const column = { ...to, ...fills };
    if (needsValue && Object.keys(fills).length === 0 && to.default === undefined)
      this.warnings.push(
        `${table}.${name} is required and has no default. If rows have no value for it, give its step a "fill" value.`,
      );
    if (!from) return this.add({ addColumn: name, table, ...column });
    const conversion =
      (from.type === 'id') === (to.type === 'id')
        ? conversionOf(valueTypeOf(from), valueTypeOf(to))
        : 'impossible';
    if (conversion !== 'impossible')
      return this.add({ changeColumn: name, table, ...column }, conversion === 'narrows' || needsValue);
    this.obstacles.push(
      `${table}.${name} cannot change from ${from.type} to ${to.type}. Add a field of another name, copy the values in a "run" step, then drop this one.`,
    );
  }

  alter(wanted: TableSchema): void {
    const { name: table } = wanted;
    const current = this.schema.get(table);
    if (!current) return;
    if (!isDeepStrictEqual([...current.primaryKey].sort(), [...wanted.primaryKey].sort())) {
      this.obstacles.push(
        `The key of ${table} cannot change from (${current.primaryKey.join(', ')}) to (${wanted.primaryKey.join(', ')}). State a rename with --rename, or copy the rows to a new table.`,
      );
      return;
    }
    for (const { columns, unique, ignoreCase } of indexesMissingFrom(wanted.indexes, current.indexes))
      this.add({ dropIndex: columns, table, unique, ...(ignoreCase && { ignoreCase }) });
    for (const [name, column] of wanted.columns) this.#column(table, name, current.columns.get(name), column);
    for (const { columns, unique, ignoreCase } of indexesMissingFrom(current.indexes, wanted.indexes))
      this.add({ addIndex: columns, table, unique, ...(ignoreCase && { ignoreCase }) });
    for (const name of current.columns.keys())
      if (!wanted.columns.has(name)) this.add({ dropColumn: name, table }, true);
  }

  /** Drops children first, cutting any circle of foreign keys. */
  drop(names: readonly string[]): void {
    for (let left = names; left[0] !== undefined;) {
      const keysTo = (target: string): [string, string, Column][] =>
        left.flatMap((table) =>
          [...(this.schema.get(table)?.columns ?? [])]
            .filter(([, { references }]) => table !== target && references?.table === target)
            .map(([name, column]): [string, string, Column] => [table, name, column]),
        );
      const target = left.find((name) => keysTo(name).length === 0) ?? left[0];
      for (const [table, name, column] of keysTo(target))
        this.add({ changeColumn: name, table, ...column, references: undefined });
      this.add({ dropTable: target }, true);
      left = left.filter((name) => name !== target);
    }
  }
}

/** Works out, with no database, the steps that take the migrations' tables to the models'. */
export function diffModels(
  classes: Iterable<AnyModel>,
  sets: readonly MigrationSet[],
  renames: readonly string[] = [],
): Diff {
  const models = resolveModels(classes);
  const differ = new Differ(schemaOfMigrations(sets), models);
  const ofParts = schemaOfMigrations(sets.filter(({ source }) => source !== 'site'));
  const inUse = models.flatMap((model) => [
    model.table,
    ...[...definitionOf(model).relations.values()].flatMap(({ through }) => through?.table ?? []),
  ]);
  // Tables come before their columns, and columns before their values.
  const depth = (rename: string): number => rename.slice(0, rename.indexOf('=')).split('.').length;
  for (const rename of [...renames].sort((a, b) => depth(a) - depth(b)))
    differ.add(renameStep(differ.schema, schemaOfModels(models), rename));
  const wanted = schemaOfModels(models, differ.schema);
  differ.create([...wanted.values()].filter(({ name }) => !differ.schema.has(name)));
  for (const table of wanted.values()) differ.alter(table);
  differ.drop(
    [...differ.schema.keys()].filter(
      (name) => !inUse.includes(name) && !ofParts.has(name) && !name.startsWith('haxite_'),
    ),
  );
  const { steps, losses, warnings, obstacles } = differ;
  return { steps, losses, warnings, obstacles };
}

/** Says, a phrase each, how the models differ from what the migrations build. Empty when they agree. */
export function unmigratedChanges(models: Iterable<AnyModel>, sets: readonly MigrationSet[]): string[] {
  const { steps, obstacles } = diffModels(models, sets);
  return [...steps.map(describeStep), ...obstacles];
}
