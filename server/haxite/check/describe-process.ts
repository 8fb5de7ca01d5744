// Runs in a process of its own, since a site's code can be imported only once, and may print or keep timers going.
import { existsSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { Admin, DatabaseAdmin } from '../admin/index.js';
import { loadSite, unmigratedPart, type LoadedSite } from '../app/load-site.js';
import { viewOptions } from '../app/pages.js';
import { foldersOf } from '../app/parts.js';
import { findProject, frameworkFolder, type Project } from '../app/project.js';
import { hasSitemap } from '../app/sitemap.js';
import { holdersIn } from '../files/holders.js';
import { filesPart } from '../files/part.js';
import '../index.js';
import { callTypes, policyHeader, routeTypes, type Route } from '../dispatch/index.js';
import { formTypes, labelTextIds } from '../forms/index.js';
import { isJobsPart } from '../jobs/index.js';
import { mailPart } from '../mail/index.js';
import { conflictsIn, lostFills, unmigratedChanges } from '../orm/index.js';
import { partIsOff } from '../parts/per-app.js';
import { ProblemsError, SiteError, type Problem } from '../problems/problem.js';
import { describeRoutes } from './describe-routes.js';
import type { SiteDescription, SiteReport } from './describe-site.js';

/** Makes `c.user`, and `user` in templates, the site's own extension of `User`. */
function modelTypes({ generated }: Project, user: LoadedSite['userExport']): string {
  const path =
    user && relative(join(generated, 'types'), user.file).replaceAll(sep, '/').replace(/\.ts$/, '.js');
  const member = user ? ` user: import(${JSON.stringify(path)}).${user.name} ` : '';
  return `declare namespace Haxite {\n  interface Models {${member}}\n}\n`;
}

const isFrameworkRoute = ({ owner }: Route): boolean =>
  owner instanceof Admin || owner instanceof DatabaseAdmin;

async function mistakesIn(loaded: LoadedSite): Promise<SiteDescription['mistakes']> {
  const { parts, routes, models, jobs, migrations } = loaded;
  // First, so that migrations which do not fit together are refused under their own part's name.
  const changes = unmigratedChanges(models, migrations);
  const part = unmigratedPart(loaded);
  const command = `haxite db diff NAME${part ? ` --part ${part.name}` : ''}`;
  const ofParts = parts.map(async (each) =>
    ((await each.check?.({ routes, models, jobs })) ?? []).map((subject) => ({
      subject,
      message: `${each.name}: ${subject}`,
    })),
  );
  return [
    ...(part?.changes ?? changes).map((subject) => ({
      subject,
      message: `The models have a change with no migration: ${subject}. Run "${command}".`,
    })),
    ...(parts.includes(filesPart) ? [] : holdersIn(models)).map(({ model, field }) => ({
      subject: `${model.table}.${field.name}`,
      message: partIsOff(`${model.name}.${field.name}`, 'files'),
    })),
    ...(await Promise.all(ofParts)).flat(),
  ];
}

function migrationRisks({ root }: Project, { parts, models, migrations }: LoadedSite): Problem[] {
  const conflicts = conflictsIn(migrations).map(({ files, message }) => ({ file: files[1], message }));
  return [...conflicts, ...lostFills(models, migrations)].map(({ file: { source, name }, message }) => {
    const stem = join(parts.find((part) => part.name === source)?.folder ?? root, 'migrations', name);
    const file = `${stem}.${existsSync(`${stem}.ts`) ? 'ts' : 'js'}`;
    return { file, line: 1, column: 1, message: message.replace(/\s*\n\s*/g, ' '), severity: 'warning' };
  });
}

async function describe(root: string): Promise<SiteDescription> {
  const project = findProject(root);
  const loaded = await loadSite(project);
  const { site, routes, userExport } = loaded;
  const { roots, trimBlocks, lstripBlocks, extensions = {}, asyncFilters = {} } = viewOptions(project, site);
  return {
    defaultLanguage: site.defaultLanguage ?? 'en',
    folders: foldersOf(project, site),
    routes: await describeRoutes(routes),
    policy: policyHeader(site.contentSecurityPolicy),
    signInPath: site.signInPath,
    hasPrefixes: site.languagePrefixes ?? false,
    hasSitemap: hasSitemap(site, routes),
    routeTypes: routeTypes(routes) + callTypes(routes) + formTypes(routes),
    labelTextIds: labelTextIds(routes),
    modelTypes: modelTypes(project, userExport),
    hasSetup: site.setup !== undefined,
    jobNames: loaded.parts.some(isJobsPart) ? loaded.jobs.map(({ name }) => name) : undefined,
    sendsMail: loaded.parts.includes(mailPart),
    mistakes: await mistakesIn(loaded),
    migrationRisks: migrationRisks(project, loaded),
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

function failureOf(error: unknown): SiteReport {
  const { message, stack = '' } = error instanceof Error ? error : { message: String(error) };
  const problems = error instanceof ProblemsError ? [...error.problems] : undefined;
  return { failure: { message, stack, explained: error instanceof SiteError, problems } };
}

// On a busy machine the import is slow, but still uses the processor. One that hangs does not, or never gets here.
let used = process.cpuUsage();
setInterval(() => {
  const { user, system } = process.cpuUsage(used);
  if (user + system < 100_000) return;
  used = process.cpuUsage();
  process.send?.('progress');
}, 500).unref();

// A built framework loads sooner before the compiler does, so it is given the compiler to import here.
if (process.argv[2]) await import(process.argv[2]);
const report = await describe(process.cwd()).then((description) => ({ description }), failureOf);
process.send?.(report, () => process.exit(0));
