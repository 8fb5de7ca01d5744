import { SiteError } from '../../problems/problem.js';
import type { Database, OpenDatabase } from '../database/database.js';
import { createHistory, readHistory, type Entry } from './history.js';
import { replay } from './replay.js';
import { runSteps } from './run-steps.js';
import type { Schema } from './schema.js';
import type { Migration, MigrationSet } from './steps.js';

export interface MigrationStatus {
  source: MigrationSet['source'];
  name: string;
  /** `partial`: a failure on MariaDB left some steps in effect. `missing`: applied, but its file is gone. */
  state: 'applied' | 'pending' | 'partial' | 'missing';
  applied?: Date;
}

interface Known extends Pick<Entry, 'source' | 'name'> {
  migration: Migration;
}

/** The site's migrations come last, as they can build on the tables of the framework and of parts. */
export function inOrder(sets: readonly MigrationSet[]): Known[] {
  const sorted = [...sets].sort((a, b) => Number(a.source === 'site') - Number(b.source === 'site'));
  return sorted.flatMap(({ source, migrations }) => migrations.map((each) => ({ source, ...each })));
}

function find<T extends Pick<Entry, 'source' | 'name'>>(
  list: readonly T[],
  { source, name }: Pick<Entry, 'source' | 'name'>,
): T | undefined {
  return list.find((each) => each.source === source && each.name === name);
}

function fileOf(known: readonly Known[], entry: Entry): Migration {
  const migration = find(known, entry)?.migration;
  if (migration) return migration;
  const owner = entry.source === 'haxite' ? 'Haxite' : `the part "${entry.source}"`;
  const remedy =
    entry.source === 'site'
      ? 'Put its file back in migrations/'
      : `Use the version of ${owner} that applied it`;
  throw new SiteError(
    `The database has the migration ${entry.name}, which is not here, so its tables are not known. ${remedy}.`,
  );
}

function schemaAfter(known: readonly Known[], history: readonly Entry[]): Schema {
  // A part that was turned off leaves its tables as they are.
  const isOn = ({ source }: Entry): boolean =>
    source === 'site' || source === 'haxite' || known.some((each) => each.source === source);
  return history
    .filter(isOn)
    .reduce<Schema>(
      (schema, entry) => replay(schema, entry.name, fileOf(known, entry).slice(0, entry.steps ?? undefined)),
      new Map(),
    );
}

function nextToApply(known: readonly Known[], history: readonly Entry[]): Known | undefined {
  const partial = history.find(({ steps }) => steps !== null);
  return (partial && find(known, partial)) ?? known.find((each) => !find(history, each));
}

/** Applies the pending migrations, each all or nothing, and gives their names. Many processes can call it at once. */
export async function migrate(
  database: Database,
  sets: readonly MigrationSet[],
  onApplied?: (name: string) => void,
): Promise<string[]> {
  const open = database as OpenDatabase;
  const known = inOrder(sets);
  const applied: string[] = [];
  async function applyNext(): Promise<string | undefined> {
    // Read again under the lock: another process may have done it meanwhile.
    const history = await readHistory(open);
    const next = nextToApply(known, history);
    if (!next) return undefined;
    const begun = find(history, next);
    const schema = schemaAfter(
      known,
      history.filter((entry) => entry !== begun),
    );
    const position = begun?.position ?? (history.at(-1)?.position ?? 0) + 1;
    await createHistory(open);
    await runSteps(open, { ...next, position, schema, done: begun?.steps ?? 0 }, false);
    return next.name;
  }
  while (nextToApply(known, await readHistory(open))) {
    const name = await open.transaction(applyNext, 'schema');
    if (name === undefined) continue;
    applied.push(name);
    onApplied?.(name);
  }
  return applied;
}

/** Undoes the site's latest migration and gives its name, or undefined when none is applied. */
export function rollback(database: Database, sets: readonly MigrationSet[]): Promise<string | undefined> {
  const open = database as OpenDatabase;
  const known = inOrder(sets);
  return open.transaction(async () => {
    const history = await readHistory(open);
    const last = history.findLast(({ source }) => source === 'site');
    if (!last) return undefined;
    const migration = fileOf(known, last);
    const done = last.steps ?? migration.length;
    const oneWay = migration.slice(0, done).findIndex((step) => 'run' in step && !step.undo);
    if (oneWay >= 0)
      throw new SiteError(
        `Migration ${last.name} cannot be rolled back: step ${oneWay + 1} has "run" but no "undo".`,
      );
    const schema = schemaAfter(
      known,
      history.filter((entry) => entry !== last),
    );
    await runSteps(open, { ...last, migration, schema, done }, true);
    return last.name;
  }, 'schema');
}

/** Lists every migration with its state, changing nothing. */
export async function migrationStatus(
  database: Database,
  sets: readonly MigrationSet[],
): Promise<MigrationStatus[]> {
  const known = inOrder(sets);
  const history = await readHistory(database as OpenDatabase);
  const recorded = history.map((entry): MigrationStatus => {
    const { source, name, steps, applied } = entry;
    return {
      source,
      name,
      state: !find(known, entry) ? 'missing' : steps === null ? 'applied' : 'partial',
      applied,
    };
  });
  const pending = known.filter((each) => !find(history, each));
  return [
    ...recorded,
    ...pending.map(({ source, name }): MigrationStatus => ({ source, name, state: 'pending' })),
  ];
}
