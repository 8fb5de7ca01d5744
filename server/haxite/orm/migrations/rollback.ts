import { SiteError } from '../../problems/problem.js';
import { readColumns } from '../catalog/catalog.js';
import type { Database, OpenDatabase } from '../database/database.js';
import { Ddl } from './ddl.js';
import { updatedState } from './migrate.js';
import { runSteps, type Run } from './run-steps.js';
import { readState, schemaInEffect, stepsInEffect, type State } from './status.js';
import { nameAfter, type MigrationSet } from './steps.js';

export interface RollbackOptions {
  /** Undoes a migration whose file is gone, from the database's record of its steps. */
  missing?: boolean;
  /** Undoes the latest migration of this part, and not of the site. */
  part?: string;
  /** The migration that was previewed. If another has become the latest, nothing is undone. */
  expected?: string;
}

function latestRun(state: State, { missing, part = 'site' }: RollbackOptions): Run | undefined {
  const last = state.applied.findLast(({ source }) => source === part);
  if (!last) return undefined;
  const { name } = last.file ?? last;
  const migration = stepsInEffect(last, missing);
  const oneWay = migration.findIndex((step) => 'run' in step && !step.undo);
  if (oneWay >= 0)
    throw new SiteError(
      `Migration ${name} cannot be rolled back: step ${oneWay + 1} has "run" but no "undo".`,
    );
  const schema = schemaInEffect(
    { ...state, applied: state.applied.filter((each) => each !== last) },
    missing,
  );
  return { ...last, name, migration, schema, done: migration.length };
}

/** Names the migration that `rollback` would undo, and the filled tables and columns that it would drop. */
export async function previewRollback(
  database: Database,
  sets: readonly MigrationSet[],
  options: RollbackOptions = {},
): Promise<{ name: string; losses: string[] } | undefined> {
  const run = latestRun(await readState(database, sets), options);
  if (!run) return undefined;
  const ddl = new Ddl(database.dialect);
  const losses: string[] = [];
  for (const [index, step] of run.migration.entries()) {
    const later = run.migration.slice(index + 1);
    const made =
      'createTable' in step
        ? !step.adopt && nameAfter(later, step.createTable)
        : 'addColumn' in step && nameAfter(later, step.table, step.addColumn);
    if (!made) continue;
    const { table, column } = made;
    // A "run" step may have taken it away, for its "undo" to bring back.
    const real = await readColumns(database as OpenDatabase, table);
    if (!real.some(({ name }) => name === (column ?? name))) continue;
    const [row] = await (database as OpenDatabase).rows<{ filled: unknown }>(
      `select count(${column ? ddl.name(column) : '*'}) as filled from ${ddl.name(table)}`,
    );
    const count = Number(row?.filled);
    const rows = count === 1 ? '1 row' : `${count} rows`;
    if (count > 0)
      losses.push(
        column ? `the column ${table}.${column}, filled in ${rows}` : `the table ${table}, with ${rows}`,
      );
  }
  return { name: run.name, losses };
}

/** Undoes the site's latest migration and gives its name, or undefined when none is applied. */
export function rollback(
  database: Database,
  sets: readonly MigrationSet[],
  options: RollbackOptions = {},
): Promise<string | undefined> {
  const open = database as OpenDatabase;
  return open.transaction(async () => {
    const run = latestRun(await updatedState(open, sets), options);
    if (options.expected !== undefined && run?.name !== options.expected)
      throw new SiteError(`${options.expected} is no longer the latest migration. Nothing was rolled back.`);
    if (run) await runSteps(open, run, true);
    return run?.name;
  }, 'schema');
}
