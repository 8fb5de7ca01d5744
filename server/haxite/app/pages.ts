// What pages are made of: texts, templates and assets, from their sources or from a build.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { FastifyBaseLogger } from 'fastify';
import { assetsFrom, loadAssets, type Assets } from '../assets/index.js';
import type { App, Route } from '../dispatch/index.js';
import { formatProblem } from '../problems/problem.js';
import { browserTexts, loadCatalogue, textsFrom, type Catalogue } from '../texts/index.js';
import { loadCompiledViews, loadViews, type ViewOptions } from '../views/index.js';
import { foldersOf } from './parts.js';
import type { Project } from './project.js';
import type { SiteDefinition } from './site.js';

interface Routed {
  site: SiteDefinition;
  routes: readonly Route[];
}

/** Where `haxite build` puts each. */
export function builtPaths({ dist }: Project): Record<'texts' | 'views' | 'assets', string> {
  return { texts: join(dist, 'texts.json'), views: join(dist, 'views'), assets: join(dist, 'assets') };
}

export function viewOptions(project: Project, site: SiteDefinition): ViewOptions {
  return { ...site.views, roots: foldersOf(project, site).views };
}

export function readCatalogue(
  project: Project,
  site: Pick<SiteDefinition, 'defaultLanguage' | 'parts'>,
): Promise<Catalogue> {
  const { site: folder, base } = foldersOf(project, site).locales;
  return loadCatalogue(folder, { defaultLanguage: site.defaultLanguage ?? 'en', base });
}

/** Builds styles and scripts: minified into dist/ for production, or else into .haxite/. */
export async function makeAssets(
  project: Project,
  { site, routes }: Routed,
  catalogue: Catalogue,
  production: boolean,
): Promise<Assets> {
  // Imported here, since a production install has none of the tools behind it.
  const { buildAssets } = await import('../assets/build.js');
  const { root, assets, generated } = project;
  const outFolder = production ? builtPaths(project).assets : join(generated, 'assets');
  const manifest = await buildAssets({
    root,
    styles: foldersOf(project, site).styles,
    assets,
    outFolder,
    production,
    browserTexts: browserTexts(catalogue),
    routes: site.languagePrefixes ? routes.map((route) => ({ ...route, isPrefixed: true })) : routes,
  });
  return assetsFrom(manifest, outFolder);
}

export async function currentCatalogue(project: Project, site: SiteDefinition): Promise<Catalogue> {
  if (!project.built) return readCatalogue(project, site);
  return JSON.parse(await readFile(builtPaths(project).texts, 'utf8')) as Catalogue;
}

export type Pages = Pick<App, 'texts' | 'views' | 'assets'>;

/** With `log`, it warns of skipped locale files and of translations that fall back. */
export async function loadPages(project: Project, loaded: Routed, log?: FastifyBaseLogger): Promise<Pages> {
  const { site } = loaded;
  const options = viewOptions(project, site);
  const paths = builtPaths(project);
  const catalogue = await currentCatalogue(project, site);
  const texts = textsFrom(catalogue, { isolate: true });
  const views = await (project.built ? loadCompiledViews(paths.views, options) : loadViews(options));
  const assets = await (project.built
    ? loadAssets(paths.assets)
    : makeAssets(project, loaded, catalogue, false));
  for (const problem of catalogue.problems)
    log?.warn(formatProblem({ ...problem, severity: 'error' }, project.root));
  return { texts, views, assets };
}
