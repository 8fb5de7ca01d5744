// Gathers what the rules for pages need to know of a site. Each file is read again only when it changes.
import { readFileSync } from 'node:fs';
import { frameworkFolder } from '../app/project.js';
import type { Manifest } from '../assets/index.js';
import { listServed, readServed, siteOf, type FileFacts, type Site } from '../pages/site.js';
import type { Place } from '../problems/places.js';
import type { Finding } from '../problems/problem.js';
import type { SiteAnalysis } from './analysis.js';
import { stampOf } from './cache.js';
import type { CodeFacts, Handler } from './code/read-code.js';
import type { DescribedRoute, SiteDescription } from './describe-site.js';
import { isInside, isOwn } from './inputs.js';
import { assetPath } from './templates/globals.js';

export interface PageSetting {
  description: SiteDescription;
  manifest: Manifest;
  site: Site;
  /** Changes whenever `site` does. */
  stamp: string;
  routes: Map<string, DescribedRoute>;
  served: FileFacts[];
  code: CodeFacts[];
  handlerOf(this: void, route: DescribedRoute): Handler | undefined;
  /** Absent where the site's code sets a policy of its own. */
  policy: string | undefined;
  /** Whether `setup` may add routes that are not known. */
  mayHaveMoreRoutes: boolean;
}

export const gapAt = ({ file, line, column }: Place, message: string): Finding => ({
  file,
  line,
  column,
  message,
  severity: 'error',
  gap: true,
});

export const warningAt = (place: Place, message: string): Finding => ({
  ...gapAt(place, message),
  severity: 'warning',
  gap: false,
});

export function addressFinding(
  place: Place,
  message: string,
  isUnanswered: boolean | undefined,
  setting: PageSetting,
): Finding {
  return isUnanswered && setting.mayHaveMoreRoutes
    ? warningAt(place, `${message} This is right only if setup() adds the route.`)
    : gapAt(place, message);
}

/** The facts of each of the site's own TypeScript files. */
export function readSiteCode({ project, inputs, cache }: SiteAnalysis): Promise<Map<string, CodeFacts>> {
  const files = inputs.code.filter(
    (file) => /(?<!\.test|\.d)\.ts$/.test(file) && isOwn(project, file) && !isInside(frameworkFolder, file),
  );
  const stamps = new Map(files.map((file) => [file, stampOf([file])]));
  return cache.each(
    'code',
    files,
    (file) => stamps.get(file) ?? '',
    async (file) => (await import('./code/read-code.js')).readCode(file),
  );
}

export async function pageSetting(
  analysis: SiteAnalysis,
  description: SiteDescription,
  manifest: Manifest,
  codeByFile: Map<string, CodeFacts>,
  languages: readonly string[],
): Promise<PageSetting> {
  const { project, inputs, cache } = analysis;
  const sources = new Map(listServed(project).map((source) => [source.file, source]));
  const readable = [...sources.keys()].filter((file) => /\.(css|m?[jt]sx?)$/.test(file));
  const stamps = new Map(readable.map((file) => [file, stampOf([file])]));
  const read = await cache.each(
    'served',
    readable,
    (file) => stamps.get(file) ?? '',
    (file) => readServed(sources.get(file) ?? { file }),
  );
  const served = [...sources.values()].map((source): FileFacts => read.get(source.file) ?? source);

  const code = [...codeByFile].filter(([file]) => !isInside(project.assets, file)).map(([, facts]) => facts);
  const setup = code.find((facts) => facts.setup)?.setup;
  const sitemap = description.hasSitemap ? [{ method: 'GET', path: '/sitemap.xml' }] : [];
  const routes = [...description.routes, ...(setup?.routes ?? []), ...sitemap];
  const prefixes = description.hasPrefixes ? languages : [];
  const site = siteOf({ routes, prefixes, manifest, files: served, pathsOf: (asset) => [assetPath(asset)] });
  let words: Set<string> | undefined;
  site.mentions = (word) => {
    const files = [
      ...inputs.code,
      ...inputs.framework.filter((file) => /[\\/]admin[\\/].*\.[jt]s$/.test(file)),
    ];
    const wordsIn = (file: string): string[] =>
      (/\.[jt]s$/.test(file) && readFileSync(file, 'utf8').match(/[\w-]+/g)) || [];
    return (words ??= new Set([
      ...files.flatMap(wordsIn),
      ...description.routes.flatMap(({ shape }) => Object.keys(shape?.fields ?? {})),
    ])).has(word);
  };

  const handlers = new Map<string, Handler | undefined>();
  for (const [file, facts] of codeByFile) {
    for (const handler of facts.handlers) {
      handlers.set(handler.source, handlers.has(handler.source) ? undefined : handler);
      handlers.set(`${handler.source} ${file}`, handler);
    }
  }
  const defined = Object.entries(manifest.styles ?? {}).map(([name, files]) => [
    name,
    files.map(({ classes, classParts, ids, urls }) => [classes, classParts, ids, urls.map(({ url }) => url)]),
  ]);
  const hooks = served.map(({ file, style }) => [file, style]);
  return {
    description,
    manifest,
    site,
    stamp: stampOf(
      [],
      [
        routes,
        prefixes,
        Object.keys(manifest.files),
        manifest.css,
        defined,
        hooks,
        [...site.scripts.classes],
        site.scripts.ids,
      ],
    ),
    routes: new Map(description.routes.toReversed().map((route) => [route.name, route])),
    served,
    code,
    handlerOf: ({ source, file }) => handlers.get(file ? `${source} ${file}` : source),
    policy: code.some(({ policy }) => policy) ? undefined : description.policy,
    mayHaveMoreRoutes: description.hasSetup && (setup?.isOpen ?? true),
  };
}
