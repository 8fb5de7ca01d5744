// Works out what steps do to a schema, with no database.
import { SiteError } from '../../problems/problem.js';
import { didYouMean } from '../../problems/suggest.js';
import { literal } from '../database/literals.js';
import { explain } from '../errors.js';
import { checkValue } from '../fields/check.js';
import { fromJson } from '../fields/json.js';
import {
  holdsText,
  sameIndex,
  tidyColumn,
  valueTypeOf,
  withColumn,
  type Schema,
  type TableSchema,
} from './schema.js';
import { describeStep, type Column, type Index, type SchemaStep, type Step } from './steps.js';

function tableIn(schema: Schema, name: string): TableSchema {
  const table = schema.get(name);
  if (table) return table;
  throw new SiteError(`no earlier step creates the table "${name}".${didYouMean(name, schema.keys())}`);
}

function requireColumns(table: TableSchema, names: readonly string[]): void {
  const missing = names.find((name) => !table.columns.has(name));
  if (missing !== undefined)
    throw new SiteError(
      `the table "${table.name}" has no column "${missing}".${didYouMean(missing, table.columns.keys())}`,
    );
}

function requireFree(names: ReadonlyMap<string, unknown>, name: string): void {
  if (names.has(name)) throw new SiteError(`"${name}" exists already.`);
  if (Buffer.byteLength(name) > 63)
    throw new SiteError(`"${name}" is longer than the 63 bytes that every database allows.`);
}

function checked(name: string, column: Column & { fill?: unknown }): Column {
  const type = valueTypeOf(column);
  for (const value of [column.default, column.fill]) {
    const error = value != null && typeof value !== 'function' && checkValue(type, fromJson(type, value));
    if (error) throw new SiteError(`${explain(`the default or fill of "${name}"`, error)}.`);
  }
  return tidyColumn(column);
}

/** Renames a table or one of its columns everywhere. */
function renamed(schema: Schema, table: string, to: string, column?: string): Schema {
  const tableName = (name: string): string => (column === undefined && name === table ? to : name);
  const columnName = (owner: string, name: string): string =>
    owner === table && name === column ? to : name;
  const follow = ({ references: target, ...rest }: Column): Column =>
    target
      ? {
          ...rest,
          references: {
            ...target,
            table: tableName(target.table),
            column: columnName(target.table, target.column),
          },
        }
      : rest;
  return new Map(
    [...schema.values()].map(({ name, columns, primaryKey, indexes, ...rest }) => {
      const own = (each: string): string => columnName(name, each);
      const result: TableSchema = {
        ...rest,
        name: tableName(name),
        columns: new Map([...columns].map(([each, spec]) => [own(each), follow(spec)])),
        primaryKey: primaryKey.map(own),
        indexes: indexes.map((index) => ({ ...index, columns: index.columns.map(own) })),
      };
      return [result.name, result];
    }),
  );
}

function withValueRenamed(
  table: TableSchema,
  { column: name, renameValue: from, to }: Extract<SchemaStep, { renameValue: string }>,
): TableSchema {
  requireColumns(table, [name]);
  const column = table.columns.get(name);
  if (!column?.values?.includes(from))
    throw new SiteError(`"${name}" is not an enum with the value "${from}".`);
  if (column.values.includes(to)) throw new SiteError(`"${name}" has the value "${to}" already.`);
  const { original } = column;
  const isOriginalDefault = original && original.default === literal('sqlite', from);
  return withColumn(
    table,
    name,
    tidyColumn({
      ...column,
      values: column.values.map((value) => (value === from ? to : value)),
      default: column.default === from ? to : column.default,
      original: isOriginalDefault ? { ...original, default: literal('sqlite', to) } : original,
    }),
  );
}

function altered(
  table: TableSchema,
  step: Exclude<Extract<SchemaStep, { table: string }>, { to: string }>,
): TableSchema {
  const columns = new Map(table.columns);
  if ('addColumn' in step) {
    requireFree(columns, step.addColumn);
    return { ...table, columns: columns.set(step.addColumn, checked(step.addColumn, step)) };
  }
  if ('changeColumn' in step) {
    requireColumns(table, [step.changeColumn]);
    return { ...table, columns: columns.set(step.changeColumn, checked(step.changeColumn, step)) };
  }
  if ('dropColumn' in step) {
    requireColumns(table, [step.dropColumn]);
    columns.delete(step.dropColumn);
    return {
      ...table,
      columns,
      indexes: table.indexes.filter((index) => !index.columns.includes(step.dropColumn)),
    };
  }
  const index: Index = {
    columns: 'addIndex' in step ? step.addIndex : step.dropIndex,
    unique: step.unique,
    ...(step.ignoreCase && { ignoreCase: true }),
  };
  const others = table.indexes.filter((other) => !sameIndex(index, other));
  if ('addIndex' in step) return { ...table, indexes: [...others, index] };
  if (others.length === table.indexes.length) throw new SiteError('no earlier step adds that index.');
  return { ...table, indexes: others };
}

function change(schema: Schema, step: SchemaStep): Schema {
  const tables = new Map(schema);
  if ('createTable' in step) {
    requireFree(schema, step.createTable);
    const columns = new Map<string, Column>();
    for (const [name, column] of Object.entries(step.columns)) {
      requireFree(columns, name);
      columns.set(name, checked(name, column));
    }
    const primaryKey =
      step.primaryKey ?? [...columns.keys()].filter((name) => columns.get(name)?.type === 'id');
    return tables.set(step.createTable, {
      name: step.createTable,
      columns,
      primaryKey,
      indexes: step.indexes ?? [],
      adopted: step.adopt,
    });
  }
  if ('dropTable' in step) {
    tables.delete(tableIn(schema, step.dropTable).name);
    return tables;
  }
  if ('renameTable' in step) {
    requireFree(schema, step.to);
    return renamed(schema, tableIn(schema, step.renameTable).name, step.to);
  }
  const table = tableIn(schema, step.table);
  if ('renameValue' in step) return tables.set(table.name, withValueRenamed(table, step));
  if (!('renameColumn' in step)) return tables.set(table.name, altered(table, step));
  requireColumns(table, [step.renameColumn]);
  requireFree(table.columns, step.to);
  return renamed(schema, table.name, step.to, step.renameColumn);
}

function requireWhole(before: Schema, after: Schema): void {
  for (const table of after.values()) {
    requireColumns(table, [...table.primaryKey, ...table.indexes.flatMap((index) => index.columns)]);
    for (const { columns, unique, ignoreCase } of table.indexes) {
      if (ignoreCase && !(unique && columns.some((name) => holdsText(table, name))))
        throw new SiteError(
          `the index on ${table.name} (${columns.join(', ')}) ignores case, so it must be unique and have a column of text.`,
        );
    }
    for (const [name, { references }] of table.columns) {
      // A key may also refer to an existing table that no migration made.
      if (!references || !before.has(references.table)) continue;
      if (!after.get(references.table)?.columns.has(references.column))
        throw new SiteError(
          `${table.name}.${name} refers to ${references.table}.${references.column}, which would not exist.`,
        );
    }
  }
}

export function applyStep(schema: Schema, step: Step): Schema {
  if ('run' in step) return schema;
  const result = change(schema, step);
  requireWhole(schema, result);
  return result;
}

/** Applies a migration's steps, naming the one at fault. */
export function replay(schema: Schema, name: string, steps: readonly Step[]): Schema {
  return steps.reduce((current, step, index) => {
    try {
      return applyStep(current, step);
    } catch (cause) {
      if (!(cause instanceof SiteError)) throw cause;
      throw new SiteError(`Migration ${name}, step ${index + 1} (${describeStep(step)}): ${cause.message}`, {
        cause,
      });
    }
  }, schema);
}
