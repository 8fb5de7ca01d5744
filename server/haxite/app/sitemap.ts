// /sitemap.xml: every public page, in every language.
import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { addressOf } from '../assets/index.js';
import { neededArguments, sendable, withPrefix, type App, type Route } from '../dispatch/index.js';
import { Model } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { escapeHtml } from '../texts/index.js';
import type { SiteDefinition } from './site.js';

/** The protocol's limit for one file. */
const mostAddresses = 50_000;
const itemsInChunk = 500;
const path = '/sitemap.xml';

type Item = Readonly<Record<string, unknown>>;
type Items = Iterable<Item> | AsyncIterable<Item>;

interface Query extends AsyncIterable<Item> {
  count(): Promise<number>;
  offset(count: number): Query;
  limit(count: number): Query;
}

/** A query is not awaited, which would load all its rows. */
async function itemsOf(app: App, { sitemap, source }: Route): Promise<{ items: Items }> {
  const given: unknown = typeof sitemap === 'function' ? sitemap(app as never) : [{}];
  const items: unknown = given instanceof Promise ? await given : given;
  if (typeof items === 'object' && items && (Symbol.iterator in items || Symbol.asyncIterator in items))
    return { items: items as Items };
  throw new SiteError(`The sitemap function of ${source} must give a query, a list or an iterator.`);
}

const isQuery = (items: Items): items is Query => 'count' in items && 'offset' in items;

async function sizeOf(items: Items): Promise<number> {
  if (isQuery(items)) return items.count();
  let size = 0;
  for await (const _ of items) if (++size % itemsInChunk === 0) await nextTurn();
  return size;
}

async function* sliceOf(items: Items, from: number, count: number): AsyncGenerator<Item> {
  if (isQuery(items)) return yield* (from ? items.offset(from) : items).limit(count);
  let at = 0;
  for await (const item of items) {
    if (at >= from) yield item;
    else if (at % itemsInChunk === 0) await nextTurn();
    if (++at === from + count) return;
  }
}

/** A record gives only the arguments that the route needs, since a field may be named like an optional one. */
function addressOfItem(route: Route, item: Item): string {
  const needed = neededArguments(route);
  const missing = needed.find((name) => item[name] === undefined);
  if (missing !== undefined)
    throw new SiteError(`The sitemap function of ${route.source} gave an item that has no "${missing}".`);
  const names = item instanceof Model ? needed : new Set([...needed, ...route.shape.fields.keys()]);
  return addressOf(route, Object.fromEntries([...names].map((name) => [name, item[name]])));
}

function entriesOf(app: App, origin: string, route: Route, item: Item): string {
  let address: string;
  try {
    address = addressOfItem(route, item);
  } catch (err) {
    if (!(err instanceof TypeError)) throw err;
    // One row with an empty slug must not take the whole sitemap down.
    app.log.warn({ err }, `The sitemap leaves out a page of ${route.source}.`);
    return '';
  }
  const { modified } = item;
  const lastmod = modified instanceof Date ? `<lastmod>${modified.toISOString()}</lastmod>` : '';
  const paths = app.prefixes.isOn ? app.texts.languages.map((lang) => withPrefix(lang, address)) : [address];
  return paths
    .map((each) => `<url><loc>${escapeHtml(origin + asUri(each))}</loc>${lastmod}</url>\n`)
    .join('');
}

/** The words of a route's own path may be in any script. */
const asUri = (address: string): string => address.replace(/[^ -~]+/g, (text) => encodeURI(text));

const start = (root: string): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n`;

async function* urlSet(
  app: App,
  origin: string,
  sizes: ReadonlyMap<Route, number>,
  [from, to]: [number, number],
): AsyncGenerator<string> {
  let text = start('urlset');
  let [before, listed] = [0, 0];
  for (const [route, size] of sizes) {
    const [first, last] = [Math.max(from - before, 0), Math.min(to - before, size)];
    before += size;
    if (first >= last) continue;
    for await (const item of sliceOf((await itemsOf(app, route)).items, first, last - first)) {
      text += entriesOf(app, origin, route, item);
      if (++listed % itemsInChunk > 0) continue;
      yield text;
      text = '';
      await nextTurn();
    }
  }
  yield `${text}</urlset>\n`;
}

async function answer(
  app: App,
  routes: Route[],
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<void> {
  const origin = app.originOf(reply);
  const sizes = new Map<Route, number>();
  for (const route of routes) sizes.set(route, await sizeOf((await itemsOf(app, route)).items));
  const perPart = Math.floor(mostAddresses / (app.prefixes.isOn ? app.texts.languages.length : 1));
  const parts = Math.ceil([...sizes.values()].reduce((sum, size) => sum + size, 0) / perPart);

  const { part: asked } = request.query as { part?: string | string[] };
  const part = asked === undefined ? 1 : /^[1-9]\d{0,5}$/.test(String(asked)) ? Number(asked) : Infinity;
  if (part > Math.max(parts, 1)) return reply.callNotFound();
  reply.type('application/xml; charset=utf-8').header('cache-control', 'public, max-age=0, s-maxage=600');
  if (asked === undefined && parts > 1) {
    const entry = (at: number): string =>
      `<sitemap><loc>${escapeHtml(origin)}${path}?part=${at + 1}</loc></sitemap>\n`;
    const entries = Array.from({ length: parts }, (_, at) => entry(at));
    return reply.send(`${start('sitemapindex')}${entries.join('')}</sitemapindex>\n`);
  }
  const chunks = urlSet(app, origin, sizes, [(part - 1) * perPart, part * perPart]);
  const stream = Readable.from({
    [Symbol.asyncIterator]: () => ({
      next: () => app.database.run(() => chunks.next()),
      return: () => chunks.return(undefined),
    }),
  });
  return reply.send(sendable(stream, reply));
}

export const hasSitemap = (site: SiteDefinition, routes: readonly Route[]): boolean =>
  Boolean(site.languagePrefixes) || routes.some(({ sitemap }) => sitemap);

/** Adds the sitemap, unless a route or a file of the site's own has that path. */
export function addSitemap(app: App): void {
  const { fastify, routes } = app;
  const listed = new Map<string, Route>();
  for (const route of routes) if (route.isInSitemap && !listed.has(route.name)) listed.set(route.name, route);
  void fastify.register(async (scope) => {
    if (scope.hasRoute({ method: 'GET', url: path })) return;
    scope.get(path, (request, reply) =>
      app.database.run(() => answer(app, [...listed.values()], request, reply)),
    );
  });
}
