// The format of migration files. Sites keep theirs for good, so it can grow but never change.
import type { Kysely } from 'kysely';
import type { Dialect } from '../database/driver.js';
import type { AnyTables } from '../database/kysely.js';
import type { Kind } from '../fields/value-type.js';
import type { DeleteRule } from '../models/relations.js';

export interface Column {
  /** `id` is a primary key that counts up, and never gives a number twice. */
  type: Exclude<Kind, 'file'> | 'id';
  length?: number;
  precision?: number;
  scale?: number;
  values?: readonly string[];
  nullable?: boolean;
  /** As in JSON: text for a timestamp or a bigint, and base64 for bytes. */
  default?: unknown;
  unique?: boolean;
  index?: boolean;
  references?: { table: string; column: string; onDelete: DeleteRule };
  /** Of an adopted table: the SQL that no model can say, which a new database needs to make the column. */
  original?: { dialect: Dialect; type?: string; default?: string; computed?: string };
}

export interface Index {
  columns: readonly string[];
  unique?: boolean;
  /** Of a unique index: text that differs only in case counts as the same. */
  ignoreCase?: boolean;
}

/** The value for existing rows that would otherwise have none, when it is not the default. */
export interface Fill {
  /** A function is called for each row. */
  fill?: unknown;
  /** Calls the function that is the default of the model's field, for each row. */
  fillFromModel?: boolean;
}

export interface CodeStep {
  run(database: Kysely<AnyTables>): Promise<unknown>;
  /** Without it, the migration cannot be rolled back. */
  undo?(database: Kysely<AnyTables>): Promise<unknown>;
}

export type SchemaStep =
  | {
      createTable: string;
      /** A database that has the table already keeps it as it is, and a rollback never drops it. */
      adopt?: boolean;
      columns: Record<string, Column>;
      primaryKey?: readonly string[];
      indexes?: readonly Index[];
    }
  | { dropTable: string }
  | { renameTable: string; to: string }
  | ({ addColumn: string; table: string } & Column & Fill)
  | ({ changeColumn: string; table: string } & Column & Fill)
  | { dropColumn: string; table: string }
  | { renameColumn: string; table: string; to: string }
  | { renameValue: string; table: string; column: string; to: string }
  | { addIndex: readonly string[]; table: string; unique?: boolean; ignoreCase?: boolean }
  | { dropIndex: readonly string[]; table: string; unique?: boolean; ignoreCase?: boolean };

export type Step = SchemaStep | CodeStep;

/** What a migration file exports by default: its steps, in order. */
export type Migration = readonly Step[];

export interface MigrationSet {
  /** `site`, `haxite` for the framework's own, or the name of a part. */
  source: string;
  migrations: readonly {
    name: string;
    migration: Migration;
    /** The latest migrations when this one was written. Without it, all whose names come before its own. */
    follows?: readonly string[];
  }[];
}

export function describeStep(step: Step): string {
  if ('createTable' in step) return `${step.adopt ? 'adopt' : 'create'} table ${step.createTable}`;
  if ('dropTable' in step) return `drop table ${step.dropTable}`;
  if ('renameTable' in step) return `rename table ${step.renameTable} to ${step.to}`;
  if ('addColumn' in step) return `add column ${step.table}.${step.addColumn}`;
  if ('changeColumn' in step) return `change column ${step.table}.${step.changeColumn}`;
  if ('dropColumn' in step) return `drop column ${step.table}.${step.dropColumn}`;
  if ('renameColumn' in step) return `rename column ${step.table}.${step.renameColumn} to ${step.to}`;
  if ('renameValue' in step)
    return `rename value ${step.table}.${step.column}.${step.renameValue} to ${step.to}`;
  if ('addIndex' in step)
    return `add index on ${step.table} (${step.addIndex.join(', ')})${step.ignoreCase ? ' that ignores case' : ''}`;
  if ('dropIndex' in step)
    return `drop index on ${step.table} (${step.dropIndex.join(', ')})${step.ignoreCase ? ' that ignores case' : ''}`;
  return 'run code';
}

/** One migration, with the set that it is from. */
export type MigrationFile = MigrationSet['migrations'][number] & Pick<MigrationSet, 'source'>;

/** The site's migrations come last, as they can build on the tables of the framework and of parts. */
export function inOrder(sets: readonly MigrationSet[]): MigrationFile[] {
  const sorted = [...sets].sort((a, b) => Number(a.source === 'site') - Number(b.source === 'site'));
  return sorted.flatMap(({ source, migrations }) => migrations.map((each) => ({ source, ...each })));
}

/** What `haxite db diff` and `haxite db rollback` need, to work on the migrations of this source. */
export function partFlag(source: string): string {
  return source === 'site' ? '' : ` --part ${source}`;
}

/** A migration's name without its number, which is what stays when its file is moved in the order. */
export function titleOf(name: string): string {
  return name.replace(/^\d+/, '');
}

/** What a table, or a column of it, is called after `steps`. Undefined when they drop it. */
export function nameAfter(
  steps: Migration,
  table: string,
  column?: string,
): { table: string; column?: string } | undefined {
  for (const step of steps) {
    if ('dropTable' in step && step.dropTable === table) return undefined;
    if ('renameTable' in step && step.renameTable === table) table = step.to;
    if (!('table' in step) || step.table !== table) continue;
    if ('dropColumn' in step && step.dropColumn === column) return undefined;
    if ('renameColumn' in step && step.renameColumn === column) column = step.to;
  }
  return { table, column };
}

/** The tables that Haxite did not make, by their latest names. */
export function adoptedTables(sets: readonly MigrationSet[]): string[] {
  const steps = inOrder(sets).flatMap(({ migration }) => migration);
  return steps.flatMap((step, index) =>
    'createTable' in step && step.adopt
      ? (nameAfter(steps.slice(index + 1), step.createTable)?.table ?? [])
      : [],
  );
}
