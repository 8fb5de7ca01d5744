// Applies the rules to the pages that a running site sends. Only the dev server and tests load this.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../app/project.js';
import type { Manifest } from '../assets/index.js';
import { urlPrefix } from '../assets/manifest.js';
import type { App } from '../dispatch/index.js';
import { placesIn } from '../problems/places.js';
import type { Problem } from '../problems/problem.js';
import { unreadMessage } from './classes.js';
import { judge, type Verdict } from './judge.js';
import type { Page } from './page.js';
import { readHtml } from './read-html.js';
import { routeFacts } from './route-facts.js';
import { listServed, readServed, siteOf, type Site } from './site.js';

export interface SentPage {
  /** Its path and query. */
  uri: string;
  html: string;
  policy: string | undefined;
  origin: string;
}

export interface Inspection extends Pick<Verdict, 'ids'> {
  page: Page;
  /** Those with no fault. */
  links: Verdict['links'];
  /** Each has the page's address as its file. A warning says that a rule could not be applied. */
  problems: Problem[];
}

/** Reads what the rules need from a site as it now runs. */
export function runningSite(app: App, project: Project): Site {
  const { folder } = app.assets;
  const manifest = JSON.parse(readFileSync(join(folder, '../manifest.json'), 'utf8')) as Manifest;
  const namesOf = (asset: string): string[] => {
    const built = manifest.files[asset] ?? [];
    return typeof built === 'string' ? [built] : Object.values(built);
  };
  // A production build keeps no facts of its stylesheets.
  const sheets = Object.keys(manifest.styles ? {} : manifest.files)
    .filter((asset) => asset.endsWith('.css'))
    .flatMap((asset) => namesOf(asset).map((name) => ({ file: join(folder, name), asset })));
  const site = siteOf({
    routes: app.routes.map(routeFacts),
    prefixes: app.prefixes.isOn ? app.texts.languages : [],
    manifest,
    files: [...listServed(project), ...sheets].map(readServed),
    pathsOf: (asset) => namesOf(asset).map((name) => urlPrefix + name),
  });
  site.addresses.isAdded = (method, url) =>
    !url.startsWith(urlPrefix) && Boolean(app.fastify.findRoute({ method, url }));
  return site;
}

export function inspect({ uri, html, policy, origin }: SentPage, site: Site): Inspection {
  const addresses = [uri.replace(/\?.*/s, '')];
  const page: Page = { ...readHtml([html]), addresses, policy, placeOf: placesIn(uri, html) };
  const { faults, references, unreadStyles, links, ids } = judge(page, { ...site, origin });
  // A piece of a page is put into another, whose ids and styles are not known here.
  const found = page.isDocument
    ? [...faults, ...references]
    : faults.filter(({ name }) => name === undefined);
  const problems = [
    ...found.flatMap(({ at, message }): Problem[] =>
      message ? [{ ...page.placeOf(at), message, severity: 'error' }] : [],
    ),
    ...unreadStyles.map(({ at, text }): Problem => ({
      ...page.placeOf(at),
      message: unreadMessage(text),
      severity: 'warning',
    })),
  ];
  const distinct = new Map(problems.toReversed().map((problem) => [problem.message, problem]));
  const broken = new Set(faults.map(({ link }) => link));
  return {
    page,
    links: links.filter((link) => !broken.has(link)),
    ids,
    problems: [...distinct.values()].sort((a, b) => a.line - b.line || a.column - b.column),
  };
}
