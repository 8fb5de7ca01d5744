import { basename, join, relative, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { readConfig } from '../app/config.js';
import { loadSite, tablesOfPart, unmigratedPart, type LoadedSite } from '../app/load-site.js';
import { findProject, type Project } from '../app/project.js';
import * as orm from '../orm/index.js';
import { declarationOf } from '../orm/models/definition.js';
import type { Part } from '../parts/part.js';
import { SiteError } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';

/** For commands that write source files, which would be lost or unused beside a build. */
export function sourceProject(command: string): Project {
  const project = findProject();
  if (!project.built) return project;
  throw new SiteError(
    `"haxite db ${command}" writes source files. Run it where the site's source and development tools are.`,
  );
}

/** Runs `work` on the site's database, without migrating it first. */
export async function withDatabase(
  project: Project,
  work: (database: orm.Database, site: LoadedSite) => Promise<void>,
): Promise<void> {
  const site = await loadSite(project);
  const database = await orm.openDatabase(readConfig(project.root).databaseUrl, { root: project.root });
  try {
    database.useModels(site.models);
    await work(database, site);
  } catch (cause) {
    if (!(cause instanceof orm.DatabaseUnavailableError)) throw cause;
    throw new SiteError(`${cause.message}\nCheck DATABASE_URL.`, { cause });
  } finally {
    await database.close();
  }
}

function partNamed({ site: { parts = [] } }: LoadedSite, name: string): Part {
  const part = parts.find((each) => each.name === name);
  const hint = didYouMean(
    name,
    parts.map((each) => each.name),
  );
  if (!part) throw new SiteError(`The site has no part "${name}".${hint}`);
  if (!part.folder) throw new SiteError(`The part "${name}" needs a "folder", to keep its migrations in.`);
  return part;
}

/** Writes a migration for the change in the models. It needs no database. */
export async function diff(
  name: string,
  flags: { rename?: string[]; allowLoss?: boolean; part?: string } = {},
): Promise<void> {
  const project = sourceProject('diff');
  const loaded = await loadSite(project);
  const part = flags.part === undefined ? undefined : partNamed(loaded, flags.part);
  const [conflict] = orm.conflictsIn(loaded.migrations);
  if (conflict) throw new SiteError(conflict.message);
  const behind = part ? undefined : unmigratedPart(loaded);
  if (behind)
    throw new SiteError(
      `The part "${behind.name}" has changes with no migration. Add --part ${behind.name} first.`,
    );
  const [models, sets] = part ? tablesOfPart(loaded, part) : [loaded.models, loaded.migrations];
  const folder = join(part?.folder ?? project.root, 'migrations');
  const { file, steps, warnings } = orm.writeMigration({
    folder,
    name,
    models,
    sets,
    renames: flags.rename,
    allowLoss: flags.allowLoss,
  });
  if (!file) {
    console.log('The migrations match the models. Nothing was written.');
    if (models.some((model) => declarationOf(model).options.managed === false))
      console.log(
        'Models with "managed: false" were left out. "haxite db adopt TABLE" takes one under migrations.',
      );
    return;
  }
  console.log(`Wrote ${relative('.', file)}:`);
  for (const step of steps) console.log(`  ${orm.describeStep(step)}`);
  for (const warning of warnings) console.warn(`warning: ${warning}`);
}

/** Copies a SQLite database, or names the tool for another. It imports none of the site's code. */
export async function backup(file: string): Promise<void> {
  const { root } = findProject();
  await orm.backUp(readConfig(root).databaseUrl, root, resolve(file));
  console.log(`Wrote ${file}.`);
}

async function warnOfChanges(database: orm.Database, sets: readonly orm.MigrationSet[]): Promise<void> {
  for (const message of await orm.changedMigrations(database, sets)) console.warn(`warning: ${message}`);
}

/** Applies the pending migrations. */
export function migrate(): Promise<void> {
  return withDatabase(findProject(), async (database, { migrations }) => {
    const applied = await orm.migrate(database, migrations, (name) => console.log(`Applied ${name}`));
    if (applied.length === 0) console.log('No migration is pending.');
    await warnOfChanges(database, migrations);
  });
}

/** Records an applied migration's file as it is now. */
export function accept(name: string): Promise<void> {
  return withDatabase(findProject(), async (database, { migrations }) => {
    const stem = basename(name).replace(/\.[jt]s$/, '');
    await orm.acceptMigration(database, migrations, stem);
    console.log(`Recorded ${stem} as its file is now. No table was changed.`);
  });
}

/** The end of the input counts as no. */
async function agrees(question: string): Promise<boolean> {
  process.stderr.write(`${question} [y/N] `);
  for await (const line of createInterface({ input: process.stdin })) return /^y(es)?$/i.test(line.trim());
  return false;
}

/** Undoes the latest migration of the site, or of one of its parts. */
export function rollback({
  allowLoss,
  ...options
}: { allowLoss?: boolean; missing?: boolean; part?: string } = {}): Promise<void> {
  return withDatabase(findProject(), async (database, site) => {
    const { migrations } = site;
    const part = options.part === undefined ? undefined : partNamed(site, options.part);
    const preview = await orm.previewRollback(database, migrations, options);
    if (!preview) return console.log(`None of the ${part ? 'part' : 'site'}'s migrations is applied.`);
    const { name, losses } = preview;
    if (losses.length > 0) {
      console.warn([`warning: Rolling back ${name} drops:`, ...losses].join('\n  '));
      const asks = !allowLoss && process.stdin.isTTY && process.stderr.isTTY;
      if (asks && !(await agrees('Drop this data?'))) throw new SiteError('Nothing was rolled back.');
    }
    await orm.rollback(database, migrations, { ...options, expected: name });
    console.log(`Rolled back ${name}. The next start applies it again, unless you remove its file.`);
  });
}

/** Lists the migrations with their state, and any change in the models that has none. */
export function status(): Promise<void> {
  return withDatabase(findProject(), async (database, { models, migrations }) => {
    for (const { state, source, name, applied } of await orm.migrationStatus(database, migrations))
      console.log(
        [state.padEnd(7), source.padEnd(6), name, applied?.toISOString()].filter(Boolean).join('  '),
      );
    await warnOfChanges(database, migrations);
    const [conflict] = orm.conflictsIn(migrations);
    if (conflict) return console.warn(`warning: ${conflict.message}`);
    const changes = orm.unmigratedChanges(models, migrations);
    if (changes.length > 0)
      console.log(
        ['These changes have no migration yet. Run "haxite db diff NAME":', ...changes].join('\n  '),
      );
  });
}

/** Writes models for the tables that the database has and no migration made. */
export function pull({ force }: { force?: boolean } = {}): Promise<void> {
  const project = sourceProject('pull');
  return withDatabase(project, async (database, { models, migrations: sets }) => {
    const folder = join(project.root, 'server/site/models');
    const { files, notes } = await orm.pullModels(database, { folder, models, sets, force });
    for (const { file, table, outcome } of files)
      console.log(`${outcome.padEnd(9)}  ${relative('.', file)}  (${table})`);
    for (const note of notes) console.warn(`note: ${note}`);
    if (files.length === 0) console.log('The database at DATABASE_URL has no table that needs a model.');
    if (files.some(({ outcome }) => outcome === 'kept'))
      console.warn(
        'The files marked "kept" differ from what would be written. To overwrite them, add --force.',
      );
  });
}
