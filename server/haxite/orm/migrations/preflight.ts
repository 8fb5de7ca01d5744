// Refuses pending migrations that do not fit this database, before any of them is applied.
import { isDeepStrictEqual } from 'node:util';
import { SiteError } from '../../problems/problem.js';
import { conflictsAmong, replayFiles, type Conflict } from './branches.js';
import type { Schema } from './schema.js';
import { describeChanges, schemaInEffect, type State } from './status.js';

function orError(work: () => Schema): Schema | SiteError {
  try {
    return work();
  } catch (error) {
    if (error instanceof SiteError) return error;
    throw error;
  }
}

function sameTables(a: Schema | SiteError, b: Schema | SiteError): boolean {
  // Indexes have no order.
  const shape = (schema: Schema): unknown =>
    new Map([...schema].map(([name, table]) => [name, { ...table, indexes: new Set(table.indexes) }]));
  return !(a instanceof SiteError || b instanceof SiteError) && isDeepStrictEqual(shape(a), shape(b));
}

export function preflight(state: State): void {
  const { files, applied, pending } = state;
  function refuse(conflicts: readonly Conflict[]): void {
    // What a database has applied whole is no reason to stop its site.
    const conflict = conflicts.find((each) => each.files.some((file) => pending.includes(file)));
    if (!conflict) return;
    const here = conflict.files.find((file) => !pending.includes(file));
    throw new SiteError(
      `${conflict.message}\nNothing was applied. This database has ${here?.name ?? 'neither'}.`,
    );
  }
  refuse(conflictsAmong(files));

  const start = schemaInEffect(state);
  const unfinished = applied.flatMap(({ file, steps }) =>
    file && steps !== null ? [{ ...file, migration: file.migration.slice(steps) }] : [],
  );
  const outcome = orError(() => replayFiles([...unfinished, ...pending], start));
  // Files with no "follows" do not show a merge, but the order in which this database met them does.
  const overtaken = conflictsAmong(
    files,
    (earlier, later) => pending.includes(earlier) && !pending.includes(later),
  );
  if (
    overtaken.length > 0 &&
    !sameTables(
      outcome,
      orError(() => replayFiles(files)),
    )
  )
    refuse(overtaken);
  if (outcome instanceof SiteError)
    throw new SiteError([outcome.message, 'Nothing was applied.', ...describeChanges(state)].join('\n'), {
      cause: outcome,
    });
}
