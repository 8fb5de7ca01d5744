import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { User } from '../accounts/index.js';
import { collectRoutes, type Route } from '../dispatch/index.js';
import { isModel, loadMigrations, resolveModels, type MigrationSet, type AnyModel } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { frameworkMigrations } from './migrations.js';
import type { Project } from './project.js';
import type { SiteDefinition } from './site.js';

/** A site's code, loaded but not running. */
export interface LoadedSite {
  site: SiteDefinition;
  routes: Route[];
  models: AnyModel[];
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

async function importSite({ code, built }: Project): Promise<SiteDefinition> {
  const file = join(code, `server/site/index.${built ? 'js' : 'ts'}`);
  const site = existsSync(file)
    ? ((await importFile(file))['default'] as Partial<SiteDefinition> | undefined)
    : undefined;
  if (!site?.routes) throw new SiteError(`${file} must have defineSite({ … }) as its default export.`);
  return site as SiteDefinition;
}

async function findModels(folder: string): Promise<ModelExport[]> {
  const files = existsSync(folder) ? await readdir(folder, { recursive: true }) : [];
  const found: ModelExport[] = [];
  for (const name of files.filter((file) => /(?<!\.d|\.test)\.[jt]s$/.test(file)).sort()) {
    const file = join(folder, name);
    for (const [name, model] of Object.entries(await importFile(file)))
      if (isModel(model)) found.push({ file, name, model });
  }
  return found;
}

/** Imports a site's routes, models and migrations. It opens no database. */
export async function loadSite(project: Project, given?: SiteDefinition): Promise<LoadedSite> {
  const site = given ?? (await importSite(project));
  const exported = await findModels(join(project.code, 'server/site/models'));
  const models = resolveModels([User, ...exported.map(({ model }) => model)]);
  const userExport = exported.find(({ model }) => model.prototype instanceof User && models.includes(model));
  return {
    site,
    routes: collectRoutes(site.routes),
    models,
    migrations: [
      frameworkMigrations,
      { source: 'site', migrations: await loadMigrations(join(project.code, 'migrations')) },
    ],
    userExport,
  };
}
