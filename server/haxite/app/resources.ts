import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { assetsFrom, loadAssets, type Assets } from '../assets/index.js';
import type { Problem } from '../problems/problem.js';
import { browserTexts, loadCatalogue, textsFrom, type Catalogue, type Texts } from '../texts/index.js';
import { loadCompiledViews, loadViews, type ViewOptions, type Views } from '../views/index.js';
import type { Project } from './project.js';
import type { SiteDefinition } from './site.js';

/** What pages are made of. */
export interface Resources {
  texts: Texts;
  views: Views;
  assets: Assets;
  /** Skipped locale files, and translations that fall back. */
  warnings: readonly Problem[];
}

/** Where `haxite build` puts each part. */
export function builtPaths({ dist }: Project): Record<'texts' | 'views' | 'assets', string> {
  return { texts: join(dist, 'texts.json'), views: join(dist, 'views'), assets: join(dist, 'assets') };
}

export function viewOptions(
  { root, views: [own = '', ...framework] }: Project,
  { views = {} }: SiteDefinition,
): ViewOptions {
  return {
    ...views,
    roots: [own, ...(views.roots ?? []).map((folder) => resolve(root, folder)), ...framework],
  };
}

export function readCatalogue(
  { locales }: Project,
  site: Pick<SiteDefinition, 'defaultLanguage'>,
): Promise<Catalogue> {
  return loadCatalogue(locales.site, { defaultLanguage: site.defaultLanguage ?? 'en', base: locales.base });
}

/** Builds styles and scripts: minified into dist/ for production, or else into .haxite/. */
export async function makeAssets(
  project: Project,
  catalogue: Catalogue,
  production: boolean,
): Promise<Assets> {
  // Imported here, since a production install has none of the tools behind it.
  const { buildAssets } = await import('../assets/build.js');
  const { root, styles, assets, generated } = project;
  const outFolder = production ? builtPaths(project).assets : join(generated, 'assets');
  const manifest = await buildAssets({
    root,
    styles,
    assets,
    outFolder,
    production,
    browserTexts: browserTexts(catalogue),
  });
  return assetsFrom(manifest, outFolder);
}

export async function loadResources(project: Project, site: SiteDefinition): Promise<Resources> {
  const options = viewOptions(project, site);
  const paths = builtPaths(project);
  const catalogue = project.built
    ? (JSON.parse(await readFile(paths.texts, 'utf8')) as Catalogue)
    : await readCatalogue(project, site);
  return {
    texts: textsFrom(catalogue),
    views: await (project.built ? loadCompiledViews(paths.views, options) : loadViews(options)),
    assets: await (project.built ? loadAssets(paths.assets) : makeAssets(project, catalogue, false)),
    warnings: catalogue.problems,
  };
}
