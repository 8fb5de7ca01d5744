// Finds, with no database, migrations that were written on different branches and do not go together.
import { SiteError } from '../../problems/problem.js';
import { clashOf } from './clashes.js';
import { replay } from './replay.js';
import type { Schema } from './schema.js';
import { describeStep, inOrder, partFlag, titleOf, type MigrationFile, type MigrationSet } from './steps.js';

type File = MigrationSet['migrations'][number];

export interface Conflict {
  /** In the order of their names. */
  files: [MigrationFile, MigrationFile];
  message: string;
}

function parentsOf<F extends File>({ follows }: F, earlier: readonly F[]): readonly F[] {
  if (!follows) return earlier;
  return follows.flatMap((parent) => {
    // The file may since have got another number, or been deleted.
    const guesses = [
      earlier.filter(({ name }) => name === parent),
      earlier.filter(({ name }) => titleOf(name) === titleOf(parent)),
      earlier.filter(({ name }) => name < parent),
    ];
    return guesses.find((files) => files.length > 0) ?? [];
  });
}

/** For each migration of one source, those that were there when it was written. */
function ancestry<F extends File>(files: readonly F[]): Map<F, Set<F>> {
  const ancestors = new Map<F, Set<F>>();
  for (const [index, file] of files.entries()) {
    const known = new Set<F>();
    for (const parent of parentsOf(file, files.slice(0, index)).toReversed())
      if (!known.has(parent)) for (const each of [parent, ...(ancestors.get(parent) ?? [])]) known.add(each);
    ancestors.set(file, known);
  }
  return ancestors;
}

/** The names of the migrations that no other follows: one, or several after a merge. */
export function latestOf(files: readonly File[]): string[] {
  const ancestors = [...ancestry(files).values()];
  return files.filter((file) => !ancestors.some((known) => known.has(file))).map(({ name }) => name);
}

function wayOut(files: Conflict['files'], ancestors: Map<MigrationFile, Set<MigrationFile>>): string[] {
  const [first, second] = files;
  const keep = (kept: MigrationFile, other: MigrationFile): string => {
    // What was written on top of it goes too. A file with no "follows" does not say whether it was.
    const later = [...ancestors].filter(
      ([file, known]) => file !== kept && file.follows && known.has(other) && !known.has(kept),
    );
    return `To keep ${kept.name}, delete ${[other, ...later.map(([file]) => file)].map(({ name }) => name).join(', ')}.`;
  };
  const part = partFlag(first.source);
  return [
    'Keep the one that is deployed, and write the other again.',
    `  1. On each database that has the other, run "haxite db rollback${part}" until it is undone.`,
    `  2. ${keep(first, second)}`,
    `     ${keep(second, first)}`,
    `  3. Run "haxite db diff NAME${part}", with --rename for each rename that you deleted, and copy over any "run" step.`,
  ];
}

function clashingSteps([first, second]: Conflict['files']): string[] | undefined {
  for (const [a, one] of first.migration.entries())
    for (const [b, other] of second.migration.entries()) {
      const subject = clashOf(one, other);
      if (subject)
        return [
          `Two migrations were written on different branches, and both depend on the state of ${subject}.`,
          `  ${first.name}, step ${a + 1}: ${describeStep(one)}.`,
          `  ${second.name}, step ${b + 1}: ${describeStep(other)}.`,
        ];
    }
  return undefined;
}

/** The clashes between migrations of which the later was written without the earlier. `apart` can know of more such pairs. */
export function conflictsAmong(
  all: readonly MigrationFile[],
  apart?: (earlier: MigrationFile, later: MigrationFile) => boolean,
): Conflict[] {
  return [...new Set(all.map(({ source }) => source))].flatMap((source) => {
    const own = all.filter((file) => file.source === source);
    const ancestors = ancestry(own);
    return own.flatMap((later, index) =>
      own.slice(0, index).flatMap((earlier): Conflict[] => {
        const files: Conflict['files'] = [earlier, later];
        const isApart = !ancestors.get(later)?.has(earlier) || apart?.(earlier, later);
        const steps = isApart && clashingSteps(files);
        return steps ? [{ files, message: [...steps, ...wayOut(files, ancestors)].join('\n') }] : [];
      }),
    );
  });
}

export function conflictsIn(sets: readonly MigrationSet[]): Conflict[] {
  return conflictsAmong(inOrder(sets));
}

/** Applies migrations to a schema. Where one does not fit, it says how a merge is mended. */
export function replayFiles(files: readonly MigrationFile[], start: Schema = new Map()): Schema {
  try {
    return files.reduce((schema, { name, migration }) => replay(schema, name, migration), start);
  } catch (cause) {
    if (!(cause instanceof SiteError)) throw cause;
    const advice =
      'If this follows a merge, take the branch that is not deployed: roll back its migrations where they are applied, delete them, and run "haxite db diff NAME".';
    throw new SiteError(conflictsAmong(files)[0]?.message ?? `${cause.message}\n${advice}`, { cause });
  }
}

export function schemaOfMigrations(sets: readonly MigrationSet[]): Schema {
  return replayFiles(inOrder(sets));
}
