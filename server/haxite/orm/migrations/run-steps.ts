import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../problems/problem.js';
import { hasTable } from '../catalog/catalog.js';
import type { OpenDatabase } from '../database/database.js';
import { DatabaseUnavailableError } from '../errors.js';
import { recordProgress, type Entry } from './history.js';
import { replay } from './replay.js';
import type { Schema } from './schema.js';
import { StepRunner } from './statements.js';
import { describeStep, type Migration } from './steps.js';

export interface Run extends Pick<Entry, 'source' | 'name' | 'position'> {
  migration: Migration;
  /** The schema before the migration's first step. */
  schema: Schema;
  /** The number of its steps that are in effect. */
  done: number;
}

/** What a failure has left behind on MariaDB, which cannot undo changes to tables. */
function leftovers({ migration }: Run, done: number, failed: number, statements: readonly string[]): string {
  const list = (lines: readonly string[]): string => lines.map((line) => `\n  ${line}`).join('');
  const steps = migration.slice(0, done).map((step, index) => `${index + 1}. ${describeStep(step)}`);
  return [
    `MariaDB cannot undo changes to tables. ${done === 0 ? 'None of its steps is in effect.' : `These steps are in effect:${list(steps)}`}`,
    ...(statements.length > 0 ? [`Of step ${failed + 1}, this was also done:${list(statements)}`] : []),
    ...('run' in (migration[failed] ?? {})
      ? [`The rows that step ${failed + 1} wrote were restored, unless it also changed a table.`]
      : []),
    'Once the cause is fixed, "haxite db migrate" goes on from there, and "haxite db rollback" undoes the rest.',
  ].join('\n');
}

/** How many rows of a table refer to rows of a parent that do not exist. Only SQLite lets that happen. */
async function orphansIn(
  database: OpenDatabase,
  tables: Iterable<string>,
): Promise<{ table: string; parent: string; count: number }[]> {
  const found = [];
  for (const table of database.dialect === 'sqlite' ? tables : []) {
    if (!(await hasTable(database, table))) continue;
    const rows = await database.rows<{ parent: string; count: number }>(
      'select parent, count(*) as count from pragma_foreign_key_check(?) group by parent',
      table,
    );
    found.push(...rows.map((row) => ({ table, ...row })));
  }
  return found;
}

const total = (orphans: readonly { count: number }[]): number =>
  orphans.reduce((sum, { count }) => sum + count, 0);

/** Applies the rest of a migration, or undoes what is in effect, within the caller's transaction. */
export async function runSteps(database: OpenDatabase, run: Run, undo: boolean): Promise<void> {
  const { name, migration } = run;
  const isMysql = database.dialect === 'mysql';
  const schemaAt = (count: number): Schema => replay(run.schema, name, migration.slice(0, count));
  const final = schemaAt(undo ? 0 : migration.length);
  const remaining = undo
    ? [...migration.entries()].slice(0, run.done).reverse()
    : [...migration.entries()].slice(run.done);
  let { done } = run;
  let current: number | undefined;
  let sent: string[] = [];
  try {
    // An adopted table may come with such rows, which are not the migration's doing.
    const adopted = [...schemaAt(run.done).values(), ...final.values()].filter((table) => table.adopted);
    const inherited = await orphansIn(database, new Set(adopted.map((table) => table.name)));
    for (const [index, step] of remaining) {
      const runner = new StepRunner(database);
      [current, sent] = [index, runner.sent];
      if ('run' in step) await (undo ? step.undo?.(database.builder) : step.run(database.builder));
      else await runner.run(step, [schemaAt(index), schemaAt(index + 1)], undo);
      done = undo ? index : index + 1;
      if (!isMysql) continue;
      await recordProgress(database, run, done, undo);
      await database.rows('commit');
    }
    current = undefined;
    // SQLite checked no foreign key while the steps ran.
    const orphans = await orphansIn(database, final.keys());
    const fresh = orphans.find((each) => !inherited.some((old) => isDeepStrictEqual(each, old)));
    if (fresh && total(orphans) > total(inherited))
      throw new SiteError(`some rows of ${fresh.table} refer to rows of ${fresh.parent} that do not exist.`);
    await recordProgress(database, run, undo ? 0 : migration.length, undo);
  } catch (cause) {
    if (cause instanceof DatabaseUnavailableError && !isMysql) throw cause;
    const step = current === undefined ? undefined : migration[current];
    const place = step ? ` at step ${(current ?? 0) + 1} (${describeStep(step)})` : '';
    const outcome = isMysql
      ? leftovers(run, done, current ?? done, sent)
      : 'The database is as it was before.';
    throw new SiteError(
      `${undo ? 'Rolling back' : 'Migration'} ${name} failed${place}: ${(cause as Error).message}\n${outcome}`,
      { cause },
    );
  }
}
