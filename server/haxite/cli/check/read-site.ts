// Runs in a process of its own, since a site's code can be imported only once, and may print or keep timers going.
import { join, relative, sep } from 'node:path';
import { loadSite, type LoadedSite } from '../../app/load-site.js';
import { findProject, frameworkFolder, type Project } from '../../app/project.js';
import { viewOptions } from '../../app/resources.js';
import { routeTypes, type Route } from '../../dispatch/index.js';
import * as haxite from '../../index.js';
import { unmigratedChanges } from '../../orm/index.js';
import { ProblemsError, SiteError } from '../../problems/problem.js';
import type { SiteFacts, SiteReport } from './site-facts.js';

/** Makes `c.user`, and `user` in templates, the site's own extension of `User`. */
function modelTypes({ generated }: Project, user: LoadedSite['userExport']): string {
  const path =
    user && relative(join(generated, 'types'), user.file).replaceAll(sep, '/').replace(/\.ts$/, '.js');
  const member = user ? ` user: import(${JSON.stringify(path)}).${user.name} ` : '';
  return `declare namespace Haxite {\n  interface Models {${member}}\n}\n`;
}

function isFrameworkRoute({ source }: Route): boolean {
  const [owner = '', member = ''] = source.split('.');
  const exported: unknown = Reflect.get(haxite, owner);
  return typeof exported === 'function' && member in (exported.prototype ?? {});
}

async function readFacts(root: string): Promise<SiteFacts> {
  const project = findProject(root);
  const { site, routes, models, migrations, userExport } = await loadSite(project);
  const { roots, trimBlocks, lstripBlocks, extensions = {}, asyncFilters = {} } = viewOptions(project, site);
  return {
    defaultLanguage: site.defaultLanguage ?? 'en',
    routes: routes.map(({ method, path, name }) => ({ method, path, name })),
    routeTypes: routeTypes(routes),
    modelTypes: modelTypes(project, userExport),
    hasSetup: site.setup !== undefined,
    unmigrated: unmigratedChanges(models, migrations),
    views: {
      roots,
      idleFolder: routes.some(isFrameworkRoute) ? undefined : join(frameworkFolder, 'admin'),
      trimBlocks,
      lstripBlocks,
      extensions: Object.fromEntries(Object.entries(extensions).map(([name, { tags }]) => [name, { tags }])),
      asyncFilters: Object.fromEntries(Object.keys(asyncFilters).map((name) => [name, true])),
    },
  };
}

function describe(error: unknown): SiteReport {
  const { message, stack = '' } = error instanceof Error ? error : { message: String(error) };
  const problems = error instanceof ProblemsError ? [...error.problems] : undefined;
  return { failure: { message, stack, explained: error instanceof SiteError, problems } };
}

const report = await readFacts(process.cwd()).then((facts) => ({ facts }), describe);
process.send?.(report, () => process.exit(0));
