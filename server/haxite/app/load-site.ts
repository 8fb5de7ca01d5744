import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { User } from '../accounts/index.js';
import { adminRoutesOf, guardAdmin } from '../admin/index.js';
import { listFiles } from '../disk/list-files.js';
import { connectRoutes, routesOf, type Route } from '../dispatch/index.js';
import { isJob, isJobsPart } from '../jobs/index.js';
import {
  isModel,
  loadMigrations,
  resolveModels,
  unmigratedChanges,
  type MigrationSet,
  type AnyModel,
} from '../orm/index.js';
import type { Part } from '../parts/part.js';
import { partIsOff } from '../parts/per-app.js';
import { SiteError } from '../problems/problem.js';
import { loadDotEnv } from './dot-env.js';
import { builtInParts, partsOf } from './parts.js';
import type { Project } from './project.js';
import type { SiteDefinition } from './site.js';

/** A site's code, loaded but not running. */
export interface LoadedSite {
  site: SiteDefinition;
  parts: Part[];
  routes: Route[];
  models: AnyModel[];
  jobs: { name: string }[];
  migrations: MigrationSet[];
  /** Where the site's extension of `User` is exported. */
  userExport: ModelExport | undefined;
}

interface ModelExport {
  file: string;
  name: string;
  model: AnyModel;
}

const importFile = (file: string): Promise<Record<string, unknown>> => import(pathToFileURL(file).href);

/** Imports a site's definition, with .env loaded first, since its files may read `process.env` at their top. */
export async function importSite({ root, code, built }: Project): Promise<SiteDefinition> {
  loadDotEnv(root);
  const file = join(code, `server/site/index.${built ? 'js' : 'ts'}`);
  const site = existsSync(file)
    ? ((await importFile(file))['default'] as Partial<SiteDefinition> | undefined)
    : undefined;
  if (!site?.routes) throw new SiteError(`${file} must have defineSite({ … }) as its default export.`);
  return site as SiteDefinition;
}

/** All that the files of a folder export. */
async function exportsIn(folder: string): Promise<{ file: string; name: string; value: unknown }[]> {
  const found = [];
  for (const name of listFiles(folder).filter((file) => /(?<!\.d|\.test)\.[jt]s$/.test(file))) {
    const file = join(folder, name);
    for (const [name, value] of Object.entries(await importFile(file))) found.push({ file, name, value });
  }
  return found;
}

async function findModels(folder: string): Promise<ModelExport[]> {
  return (await exportsIn(folder)).flatMap(({ file, name, value }) =>
    isModel(value) ? { file, name, model: value } : [],
  );
}

/** With the part off, the folder is not read: the site may keep something else in it. */
async function findJobs(folder: string, parts: readonly Part[]): Promise<LoadedSite['jobs']> {
  if (!parts.some(isJobsPart)) {
    const needy = parts.find(({ jobs = [] }) => jobs.length > 0);
    if (needy) throw new SiteError(partIsOff(`The part "${needy.name}"`, 'jobs'));
    return [];
  }
  const own = (await exportsIn(folder)).map(({ value }) => value).filter(isJob);
  return [...new Set([...parts.flatMap(({ jobs = [] }) => jobs), ...own])];
}

export async function migrationsOf(part: Part): Promise<MigrationSet> {
  return {
    // Databases record the framework's own parts under one name.
    source: builtInParts.includes(part) ? 'haxite' : part.name,
    migrations: part.folder === undefined ? [] : await loadMigrations(join(part.folder, 'migrations')),
  };
}

const ownRoutesOf = ({ name, routes }: Part): Route[] =>
  routes ? routesOf(routes, { path: '', name: `haxite.${name}.`, guards: [] }) : [];

/** Imports a site's parts, routes, models and migrations. It opens no database. */
export async function loadSite(project: Project, given?: SiteDefinition): Promise<LoadedSite> {
  const site = given ?? (await importSite(project));
  const parts = partsOf(site);
  const exported = await findModels(join(project.code, 'server/site/models'));
  const models = resolveModels([
    ...parts.flatMap((part) => part.models ?? []),
    ...exported.map(({ model }) => model),
  ]);
  const userExport = exported.find(({ model }) => model.prototype instanceof User && models.includes(model));
  const routes = routesOf(site.routes);
  guardAdmin(routes, models);
  return {
    site,
    parts,
    routes: connectRoutes([...routes, ...adminRoutesOf(parts, routes), ...parts.flatMap(ownRoutesOf)]),
    models,
    jobs: await findJobs(join(project.code, 'server/site/jobs'), parts),
    migrations: [
      ...(await Promise.all(parts.map(migrationsOf))),
      { source: 'site', migrations: await loadMigrations(join(project.code, 'migrations')) },
    ],
    userExport,
  };
}

/** The models and migrations that one part's own migrations must reconcile, as if it were the site. */
export function tablesOfPart({ parts, migrations }: LoadedSite, part: Part): [AnyModel[], MigrationSet[]] {
  const at = parts.indexOf(part);
  const own = { source: 'site', migrations: migrations[at]?.migrations ?? [] };
  return [parts.slice(0, at + 1).flatMap(({ models = [] }) => models), [...migrations.slice(0, at), own]];
}

/** The first of the site's parts whose models have changes that its migrations lack. */
export function unmigratedPart(loaded: LoadedSite): { name: string; changes: string[] } | undefined {
  return loaded.site.parts
    ?.map((part) => ({ name: part.name, changes: unmigratedChanges(...tablesOfPart(loaded, part)) }))
    .find(({ changes }) => changes.length > 0);
}
