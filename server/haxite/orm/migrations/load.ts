import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { z } from 'zod';
import { SiteError } from '../../problems/problem.js';
import { maxPrecision } from '../fields/decimal.js';
import { enumLength, maxScale, maxStringLength } from '../fields/kinds.js';
import type { Migration, MigrationSet } from './steps.js';

const name = z.string().min(1);
const names = z.array(name).min(1);
const flag = z.boolean().optional();
const code = z.custom((value) => typeof value === 'function', 'expected a function');
const shared = {
  nullable: flag,
  default: z.unknown().optional(),
  unique: flag,
  index: flag,
  references: z
    .strictObject({ table: name, column: name, onDelete: z.enum(['restrict', 'cascade', 'set null']) })
    .optional(),
  original: z
    .strictObject({
      dialect: z.enum(['sqlite', 'postgres', 'mysql']),
      type: z.string().optional(),
      default: name.optional(),
      computed: name.optional(),
    })
    .optional(),
};

function column(more: z.ZodRawShape = {}): z.ZodType {
  const rest = { ...shared, ...more };
  return z.discriminatedUnion('type', [
    z.strictObject({ type: z.literal('string'), length: z.int().min(1).max(maxStringLength), ...rest }),
    z.strictObject({
      type: z.literal('decimal'),
      precision: z.int().min(1).max(maxPrecision),
      scale: z.int().min(0).max(maxScale),
      ...rest,
    }),
    z.strictObject({ type: z.literal('enum'), values: z.array(z.string()).min(1), ...rest }),
    z.strictObject({
      type: z.enum([
        'id',
        'text',
        'integer',
        'bigint',
        'float',
        'boolean',
        'date',
        'timestamp',
        'json',
        'bytes',
        'opaque',
      ]),
      ...rest,
    }),
  ]);
}

const fills = { fill: z.unknown().optional(), fillFromModel: flag };
const shapes: Record<string, z.ZodType> = {
  createTable: z.strictObject({
    createTable: name,
    adopt: flag,
    columns: z.record(name, column()),
    primaryKey: names.optional(),
    indexes: z.array(z.strictObject({ columns: names, unique: flag, ignoreCase: flag })).optional(),
  }),
  dropTable: z.strictObject({ dropTable: name }),
  renameTable: z.strictObject({ renameTable: name, to: name }),
  addColumn: column({ addColumn: name, table: name, ...fills }),
  changeColumn: column({ changeColumn: name, table: name, ...fills }),
  dropColumn: z.strictObject({ dropColumn: name, table: name }),
  renameColumn: z.strictObject({ renameColumn: name, table: name, to: name }),
  renameValue: z.strictObject({
    renameValue: z.string(),
    table: name,
    column: name,
    to: z.string().max(enumLength),
  }),
  addIndex: z.strictObject({ addIndex: names, table: name, unique: flag, ignoreCase: flag }),
  dropIndex: z.strictObject({ dropIndex: names, table: name, unique: flag, ignoreCase: flag }),
  run: z.strictObject({ run: code, undo: code.optional() }),
};

function parse(file: string, steps: unknown): Migration {
  if (!Array.isArray(steps))
    throw new SiteError(`${file} must export its steps: export default [ ... ] satisfies Migration;`);
  for (const [index, step] of steps.entries()) {
    const shape = Object.entries(shapes).find(([key]) => key in Object(step))?.[1];
    if (!shape)
      throw new SiteError(`${file}, step ${index + 1}: a step has one of ${Object.keys(shapes).join(', ')}.`);
    const issue = shape.safeParse(step).error?.issues[0];
    if (issue)
      throw new SiteError(
        `${file}, step ${index + 1}: ${[issue.path.join('.'), issue.message].filter(Boolean).join(': ')}`,
      );
  }
  return steps as Migration;
}

/** Imports the migration files of a folder, in the order of their names. A missing folder has none. */
export async function loadMigrations(folder: string): Promise<MigrationSet['migrations']> {
  const files = existsSync(folder)
    ? readdirSync(folder).filter((file) => /^[^.].*(?<!\.d|\.test)\.[jt]s$/.test(file))
    : [];
  const migrations: MigrationSet['migrations'][number][] = [];
  for (const file of files.sort()) {
    const path = join(folder, file);
    const stem = file.slice(0, -'.ts'.length);
    if (migrations.some((other) => other.name === stem))
      throw new SiteError(`${folder} has both ${stem}.js and ${stem}.ts. Keep one.`);
    const module = (await import(pathToFileURL(path).href)) as { default?: unknown; follows?: unknown };
    // A file may export something else under this name, which earlier releases did not read.
    const follows = names.safeParse(module.follows).data;
    migrations.push({ name: stem, migration: parse(path, module.default), ...(follows && { follows }) });
  }
  return migrations;
}
