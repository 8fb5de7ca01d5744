// How a database's history compares with the migration files.
import { SiteError } from '../../problems/problem.js';
import type { Database, OpenDatabase } from '../database/database.js';
import { readHistory, type Entry } from './history.js';
import { firstChange, recordedSteps } from './record.js';
import { replay } from './replay.js';
import type { Schema } from './schema.js';
import {
  inOrder,
  partFlag,
  titleOf,
  type Migration,
  type MigrationFile,
  type MigrationSet,
} from './steps.js';

export interface MigrationStatus {
  source: MigrationSet['source'];
  name: string;
  /**
   * `partial`: a failure on MariaDB left some steps in effect. `missing`: applied, but its file is gone.
   * `changed`: applied, but its file now has other steps.
   */
  state: 'applied' | 'pending' | 'partial' | 'missing' | 'changed';
  applied?: Date;
}

export interface Applied extends Entry {
  file: MigrationFile | undefined;
}

export interface State {
  files: MigrationFile[];
  applied: Applied[];
  pending: MigrationFile[];
}

/** The number of the first step in which a file differs from what was applied, or 0. */
function changedStep({ record, steps, file }: Applied): number {
  return record && file ? firstChange(record, file.migration.slice(0, steps ?? undefined)) + 1 : 0;
}

export async function readState(database: Database, sets: readonly MigrationSet[]): Promise<State> {
  const files = inOrder(sets);
  const applied = (await readHistory(database as OpenDatabase)).map((entry): Applied => ({
    ...entry,
    file: files.find(({ source, name }) => source === entry.source && name === entry.name),
  }));
  const pending = (): MigrationFile[] => files.filter((each) => !applied.some(({ file }) => file === each));
  // A file that only got another number, to move it in the order, is still the migration that was applied.
  for (const entry of applied.filter(({ file, record }) => !file && record))
    entry.file = pending().find(
      (file) =>
        file.source === entry.source &&
        titleOf(file.name) === titleOf(entry.name) &&
        !changedStep({ ...entry, file }),
    );
  return { files, applied, pending: pending() };
}

/** The steps that are in effect, whatever has become of their file. */
export function stepsInEffect(entry: Applied, allowMissing = false): Migration {
  const { source, name, record, steps, file } = entry;
  if (record && (file ? changedStep(entry) : allowMissing))
    return recordedSteps(record, file?.migration ?? []);
  if (file) return file.migration.slice(0, steps ?? undefined);
  const owner = source === 'haxite' ? 'Haxite' : `the part "${source}"`;
  const remedy =
    source === 'site'
      ? `Put its file back in migrations/${record ? ', or run "haxite db rollback --missing" until it is undone' : ''}`
      : `Use the version of ${owner} that applied it`;
  throw new SiteError(`The database has the migration ${name}, which is not here. ${remedy}.`);
}

/** The tables that the applied migrations have left. */
export function schemaInEffect({ files, applied }: State, allowMissing = false): Schema {
  // A part that was turned off leaves its tables as they are.
  const isOn = ({ source }: Entry): boolean =>
    source === 'site' || source === 'haxite' || files.some((each) => each.source === source);
  return applied
    .filter(isOn)
    .reduce<Schema>(
      (schema, entry) => replay(schema, entry.name, stepsInEffect(entry, allowMissing)),
      new Map(),
    );
}

/** A message for each migration whose file has other steps than were applied. */
export function describeChanges({ applied }: State): string[] {
  return applied.filter(changedStep).map((entry) => {
    const { source, name } = entry;
    const part = partFlag(source);
    return [
      `The migration ${name}${part && ` of "${source}"`} was changed at step ${changedStep(entry)} after it was applied, so this database does not have the change.`,
      `  If it is deployed, put its file back as it was, and write the change as a new migration with "haxite db diff NAME${part}".`,
      `  If not, run "haxite db rollback${part}" until it is undone, then "haxite db migrate".`,
      `  If this database already is as the file says, run "haxite db accept ${name}".`,
    ].join('\n');
  });
}

export async function changedMigrations(
  database: Database,
  sets: readonly MigrationSet[],
): Promise<string[]> {
  return describeChanges(await readState(database, sets));
}

function stateOf(entry: Applied): MigrationStatus['state'] {
  if (!entry.file) return 'missing';
  if (changedStep(entry)) return 'changed';
  return entry.steps === null ? 'applied' : 'partial';
}

/** Lists every migration with its state, changing nothing. */
export async function migrationStatus(
  database: Database,
  sets: readonly MigrationSet[],
): Promise<MigrationStatus[]> {
  const { applied, pending } = await readState(database, sets);
  return [
    ...applied.map((entry) => ({
      source: entry.source,
      name: (entry.file ?? entry).name,
      state: stateOf(entry),
      applied: entry.applied,
    })),
    ...pending.map(({ source, name }): MigrationStatus => ({ source, name, state: 'pending' })),
  ];
}
