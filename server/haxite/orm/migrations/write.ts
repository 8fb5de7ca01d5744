import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SiteError } from '../../problems/problem.js';
import type { AnyModel } from '../models/definition.js';
import { sourceText } from '../source-text.js';
import { latestOf } from './branches.js';
import { diffModels, type Diff } from './diff.js';
import type { Migration, MigrationSet } from './steps.js';

export interface MigrationRequest {
  folder: string;
  name: string;
  models: Iterable<AnyModel>;
  sets: readonly MigrationSet[];
  /** Each `OLD=NEW` for a table, `TABLE.OLD=NEW` for a column, or `TABLE.COLUMN.OLD=NEW` for an enum's value. */
  renames?: readonly string[];
  allowLoss?: boolean;
}

const bullets = (lines: readonly string[]): string => lines.map((line) => `\n  ${line}`).join('');

/** The time, which keeps branches from choosing the same name, or else whatever sorts after the latest. */
function nextNumber(sets: readonly MigrationSet[]): number {
  const names = sets.flatMap(({ source, migrations }) =>
    source === 'site' ? migrations.map(({ name }) => name) : [],
  );
  const latest = Math.max(0, ...names.map((name) => Number(/^\d{14}/.exec(name)?.[0] ?? 0)));
  const number = Math.max(Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14)), latest + 1);
  const later = names.find((name) => name > String(number));
  if (later)
    throw new SiteError(
      `Migrations run in the order of their names, and ${later} would come after the new one. Start its name with an earlier date.`,
    );
  return number;
}

/** Writes steps as the site's newest migration, and gives the file's path. */
export function writeSteps(
  { folder, name, sets }: Pick<MigrationRequest, 'folder' | 'name' | 'sets'>,
  steps: Migration,
): string {
  const file = join(folder, `${nextNumber(sets)}-${name.trim().replaceAll(' ', '-')}.ts`);
  const follows = latestOf(sets.flatMap(({ source, migrations }) => (source === 'site' ? migrations : [])));
  const opening = 'export const follows = ';
  const blocks = [
    `import type { Migration } from 'haxite/orm';`,
    ...(follows.length > 0 ? [`${opening}${sourceText(follows, '', opening.length)};`] : []),
    `export default ${sourceText(steps, '', Infinity)} satisfies Migration;\n`,
  ];
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, blocks.join('\n\n'), { flag: 'wx' });
  return file;
}

/** Writes a migration for the change in the models. With no change, it gives no `file`. */
export function writeMigration(request: MigrationRequest): Diff & { file?: string } {
  const { name, models, sets, renames, allowLoss } = request;
  if (!/^[\p{L}\p{N}][\p{L}\p{N} _-]{0,59}$/u.test(name))
    throw new SiteError(
      `A migration's name has up to 60 letters, digits and dashes, such as add-posts. ${JSON.stringify(name)} does not.`,
    );
  const diff = diffModels(models, sets, renames);
  if (diff.obstacles.length > 0) throw new SiteError(`No migration was written:${bullets(diff.obstacles)}`);
  if (diff.losses.length > 0 && !allowLoss)
    throw new SiteError(
      `No migration was written, as these steps drop or narrow data:${bullets(diff.losses)}\n` +
        'For a rename, add --rename TABLE.OLD=NEW, --rename OLD=NEW for a table, or --rename TABLE.COLUMN.OLD=NEW for an enum’s value. To accept the steps, add --allow-loss.',
    );
  return diff.steps.length === 0 ? diff : { ...diff, file: writeSteps(request, diff.steps) };
}
