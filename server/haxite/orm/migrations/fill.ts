// Values for the rows that exist when a column arrives, where a function rather than the table gives its default.
import { isDeepStrictEqual } from 'node:util';
import { runInThisContext } from 'node:vm';
import { SiteError } from '../../problems/problem.js';
import type { OpenDatabase } from '../database/database.js';
import { literal } from '../database/literals.js';
import { explain } from '../errors.js';
import { checkValue } from '../fields/check.js';
import { fromJson, toJson } from '../fields/json.js';
import type { AnyModel, FieldDefinition } from '../models/definition.js';
import { Ddl } from './ddl.js';
import { fieldOf } from './model-schema.js';
import { storedValue, valueTypeOf, type TableSchema } from './schema.js';
import {
  inOrder,
  nameAfter,
  type Column,
  type Fill,
  type MigrationFile,
  type MigrationSet,
  type Step,
} from './steps.js';

/** A copy of a function that needs nothing from its file. With no branch in it, one call proves that. */
function standalone(original: () => unknown): (() => unknown) | undefined {
  const body = /^\(\)\s*=>\s*(?!\{)([^?&|>\n]+)$/.exec(
    String(original).replaceAll('/* @__PURE__ */ ', ''),
  )?.[1];
  if (!body) return undefined;
  try {
    const copy = runInThisContext(`() => ${body}`) as () => unknown;
    return typeof copy() === typeof original() ? copy : undefined;
  } catch {
    return undefined;
  }
}

/** How a step gives a field's value to existing rows. A migration should not need the models, so that comes last. */
export function fillFor(field: FieldDefinition | undefined): Fill {
  if (typeof field?.default !== 'function')
    return field?.generated && field.kind === 'timestamp' && !field.nullable
      ? { fill: toJson(new Date()) }
      : {};
  const make = field.default as () => unknown;
  const copy = standalone(make);
  if (copy) return { fill: copy };
  const [first, ...others] = Array.from({ length: 20 }, () => toJson(make()));
  if (field.secret || field.unique || others.some((other) => !isDeepStrictEqual(first, other)))
    return { fillFromModel: true };
  return first == null ? {} : { fill: first };
}

/** For each step with `fillFromModel`, the field's default function, or else why there is none. */
export function modelFills(
  files: readonly MigrationFile[],
  models: readonly AnyModel[],
): { file: MigrationFile; step: Step; fill: (() => unknown) | string }[] {
  const steps = files.flatMap((file) => file.migration.map((step) => ({ file, step })));
  return steps.flatMap(({ file, step }, index) => {
    if (!('fillFromModel' in step) || !step.fillFromModel || step.fill !== undefined) return [];
    const name = 'addColumn' in step ? step.addColumn : step.changeColumn;
    const later = steps.slice(index + 1).map((each) => each.step);
    const now = nameAfter(later, step.table, name);
    const make = now?.column && fieldOf(models, now.table, now.column)?.default;
    const lack = `Migration ${file.name} fills ${step.table}.${name} from a default function that no model has now. In its step, replace "fillFromModel: true" with "fill: () => …".`;
    return [{ file, step, fill: typeof make === 'function' ? (make as () => unknown) : lack }];
  });
}

/** The steps that would fail on a table with rows, since the model has lost the function that they call. */
export function lostFills(
  models: readonly AnyModel[],
  sets: readonly MigrationSet[],
): { file: MigrationFile; message: string }[] {
  return modelFills(inOrder(sets), models).flatMap(({ file, fill }) =>
    typeof fill === 'string' ? [{ file, message: fill }] : [],
  );
}

/** Calls `make` for each row that has no value in the column. */
export async function fillEach(
  database: OpenDatabase,
  table: TableSchema,
  [name, column]: [string, Column],
  make: () => unknown,
): Promise<void> {
  const { dialect } = database;
  const ddl = new Ddl(dialect);
  const ownKey = table.primaryKey.map((each) => ddl.name(each));
  const key = {
    postgres: ['tableoid', 'ctid'],
    sqlite: ownKey.length > 0 ? ownKey : ['rowid'],
    mysql: ownKey,
  }[dialect];
  const empty = `${ddl.name(name)} is null`;
  const read = key.map((each, at) => {
    // SQLite's own quoting keeps a key of any type exact.
    if (dialect === 'sqlite') return `quote(${each})`;
    // MariaDB gives a bit(n) as bytes, which it does not compare with one.
    return dialect === 'mysql' && table.columns.get(table.primaryKey[at] ?? '')?.type === 'integer'
      ? `${each} + 0`
      : each;
  });
  const select = `select ${read.join(', ') || 1} from ${ddl.name(table.name)} where ${empty}`;
  const type = valueTypeOf(column);
  for (const row of (await database.execute({ sql: select, arrays: true })).rows) {
    const value = fromJson(type, (await make()) ?? null);
    const error = value !== null && checkValue(type, value);
    if (error) throw new SiteError(`${explain(`a value that the fill of "${name}" gave`, error)}.`);
    const matches = key.map(
      (each, at) => `${each} = ${dialect === 'sqlite' ? String(row[at]) : literal(dialect, row[at])}`,
    );
    const where = [empty, ...matches].join(' and ') + (key.length === 0 ? ' limit 1' : '');
    const marker = dialect === 'postgres' ? '$1' : '?';
    await database.rows(
      `update ${ddl.name(table.name)} set ${ddl.name(name)} = ${marker} where ${where}`,
      storedValue(column, value),
    );
  }
}
