import { SiteError } from '../../problems/problem.js';
import { didYouMean } from '../../problems/suggest.js';
import type { Database, OpenDatabase } from '../database/database.js';
import { modelFills } from './fill.js';
import { prepareHistory, rewriteEntry } from './history.js';
import { preflight } from './preflight.js';
import { runSteps } from './run-steps.js';
import { readState, schemaInEffect, stepsInEffect, type Applied, type State } from './status.js';
import type { Migration, MigrationFile, MigrationSet } from './steps.js';

function nextToApply({ applied, pending }: State): MigrationFile | undefined {
  return applied.find(({ steps }) => steps !== null)?.file ?? pending[0];
}

/** A step whose model has lost its function fails only if there is a row to fill. */
function withModelFills(database: OpenDatabase, { files }: State, { migration }: MigrationFile): Migration {
  const fills = modelFills(files, database.models);
  return migration.map((step) => {
    const fill = fills.find((each) => each.step === step)?.fill;
    if (fill === undefined) return step;
    return { ...step, fill: typeof fill === 'string' ? () => Promise.reject(new SiteError(fill)) : fill };
  });
}

const isOutdated = ({ file, name, record }: Applied): boolean => !!file && (!record || file.name !== name);

/** Reads the state under the lock. It first records the steps of an earlier release's entries, and the names of moved files. */
export async function updatedState(database: OpenDatabase, sets: readonly MigrationSet[]): Promise<State> {
  const state = await readState(database, sets);
  const outdated = state.applied.filter(isOutdated);
  if (outdated.length === 0) return state;
  await prepareHistory(database);
  for (const entry of outdated) if (entry.file) await rewriteEntry(database, entry, entry.file);
  return readState(database, sets);
}

/** Applies the pending migrations, each all or nothing, and gives their names. Many processes can call it at once. */
export async function migrate(
  database: Database,
  sets: readonly MigrationSet[],
  onApplied?: (name: string) => void,
): Promise<string[]> {
  const open = database as OpenDatabase;
  const applied: string[] = [];
  async function applyNext(): Promise<string | undefined> {
    // Read again under the lock: another process may have done it meanwhile.
    const state = await updatedState(open, sets);
    const next = nextToApply(state);
    if (!next) return undefined;
    const begun = state.applied.find(({ file }) => file === next);
    if (applied.length === 0) {
      preflight(state);
      await prepareHistory(open);
    }
    const schema = schemaInEffect({ ...state, applied: state.applied.filter((entry) => entry !== begun) });
    const position = begun?.position ?? (state.applied.at(-1)?.position ?? 0) + 1;
    const done = begun ? stepsInEffect(begun) : [];
    const migration = [...done, ...withModelFills(open, state, next).slice(done.length)];
    await runSteps(open, { ...next, migration, position, schema, done: done.length }, false);
    return next.name;
  }
  let state = await readState(open, sets);
  for (; nextToApply(state); state = await readState(open, sets)) {
    const name = await open.transaction(applyNext, 'schema');
    if (name === undefined) continue;
    applied.push(name);
    onApplied?.(name);
  }
  // With nothing to apply, a site must also start as a database user who may not change tables.
  if (state.applied.some(isOutdated))
    await open.transaction(() => updatedState(open, sets), 'schema').catch(() => {});
  return applied;
}

/** Records that an applied migration's file, as it is now, says what the database has. No table changes. */
export function acceptMigration(
  database: Database,
  sets: readonly MigrationSet[],
  name: string,
): Promise<void> {
  const open = database as OpenDatabase;
  return open.transaction(async () => {
    const applied = (await updatedState(open, sets)).applied.filter(({ file }) => file);
    const entry = applied.findLast((each) => each.name === name);
    if (entry?.file) return rewriteEntry(open, entry, entry.file);
    const names = applied.map((each) => each.name);
    throw new SiteError(`No applied migration has a file named "${name}".${didYouMean(name, names)}`);
  }, 'schema');
}
