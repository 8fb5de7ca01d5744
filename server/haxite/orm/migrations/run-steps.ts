import { SiteError } from '../../problems/problem.js';
import { hasTable } from '../catalog/catalog.js';
import type { OpenDatabase } from '../database/database.js';
import { DatabaseUnavailableError } from '../errors.js';
import { recordProgress, type Entry } from './history.js';
import { replay } from './replay.js';
import type { Schema } from './schema.js';
import { statementsFor } from './statements.js';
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

// SQLite checked no foreign key while the steps ran.
async function checkForeignKeys(database: OpenDatabase, schema: Schema): Promise<void> {
  for (const table of schema.keys()) {
    if (!(await hasTable(database, table))) continue;
    const [broken] = await database.rows<{ parent: string }>(
      'select parent from pragma_foreign_key_check(?) limit 1',
      table,
    );
    if (broken)
      throw new SiteError(`some rows of ${table} refer to rows of ${broken.parent} that do not exist.`);
  }
}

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
    for (const [index, step] of remaining) {
      [current, sent] = [index, []];
      if ('run' in step) await (undo ? step.undo?.(database.builder) : step.run(database.builder));
      else {
        for (const statement of await statementsFor(
          database,
          step,
          [schemaAt(index), schemaAt(index + 1)],
          undo,
        )) {
          await database.rows(statement);
          sent.push(statement);
        }
      }
      done = undo ? index : index + 1;
      if (!isMysql) continue;
      await recordProgress(database, run, done, undo);
      await database.rows('commit');
    }
    current = undefined;
    if (database.dialect === 'sqlite') await checkForeignKeys(database, final);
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
