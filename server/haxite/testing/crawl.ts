import type { OutgoingHttpHeaders } from 'node:http';
import type { SiteApp } from '../app/site-app.js';
import type { App } from '../dispatch/index.js';
import { readAddress } from '../pages/addresses.js';
import { idFault, namesElement, type Ids } from '../pages/ids.js';
import { inspect, runningSite } from '../pages/inspect.js';
import type { Site } from '../pages/site.js';
import type { Place } from '../problems/places.js';
import type { Session } from '../sessions/index.js';

/** Where `visitor.crawl()` starts, and how far it goes. */
export interface CrawlOptions {
  /** Where to start; `/` unless set. */
  from?: string | readonly string[];
  /** The most addresses to get in each language; 200 unless set. */
  limit?: number;
  /** Leaves out the addresses that match, such as one whose GET changes something. */
  skip?: RegExp;
}

/** What `visitor.crawl()` found. */
export interface CrawlReport {
  /** A sentence for each mistake, after the address of the first page that has it. */
  problems: string[];
  /** The addresses that were asked for. */
  visited: string[];
  /** Those that the limit left out. */
  unvisited: string[];
  /** The rules that could not be applied, and why. */
  unchecked: string[];
}

interface Answer {
  status: number;
  headers: OutgoingHttpHeaders;
  location: string | undefined;
  text: string;
}

interface Client {
  cookies: Map<string, string>;
  get(url: string, headers: Record<string, string>): Promise<Answer>;
}

interface Stop {
  uri: string;
  /** The place of the first link to it. */
  from: string;
  /** The route that answers it, or else its path. */
  kind: string;
}

/** Requests are handed straight to Fastify, under this origin. */
const testOrigin = 'http://localhost';
/** For a stream that never ends. */
const patienceMs = 10_000;

const spell = ({ file, line, column }: Place): string => `${file}:${line}:${column}`;

function originOf(app: App): string {
  const page = app.routes.find(({ pathParams }) => pathParams.length === 0);
  try {
    return page ? new URL(app.absoluteUrl(page.name as never, {} as never)).origin : testOrigin;
  } catch {
    // The site has no SITE_URL.
    return testOrigin;
  }
}

/** One pass over the site, in one language. */
class Pass {
  readonly waiting: Stop[] = [];
  readonly visited: string[] = [];
  readonly #known = new Set<string>();
  readonly #visitsByKind = new Map<string, number>();
  readonly #ids = new Map<string, Ids>();
  readonly #redirects = new Map<string, string>();
  readonly #fragments: { from: string; uri: string; id: string }[] = [];

  constructor(
    private readonly site: Site,
    private readonly origin: string,
    private readonly skips: (uri: string) => boolean,
    private readonly report: (place: string, message: string, isUnchecked?: boolean) => void,
  ) {}

  /** Gives the path and query of an address, if it is on this site. */
  add(written: string, base: string, from: string): string | undefined {
    const url = URL.parse(written, testOrigin + base);
    if (url?.origin !== testOrigin && url?.origin !== this.origin) return undefined;
    const uri = url.pathname + url.search;
    const address = readAddress(uri + url.hash);
    if (!address || this.skips(uri)) return undefined;
    if (uri !== base && namesElement(address.fragment))
      this.#fragments.push({ from, uri, id: address.fragment });
    if (!this.#known.has(uri))
      this.waiting.push({
        uri,
        from,
        kind: this.site.addresses.find(address, 'GET').route?.path ?? url.pathname,
      });
    this.#known.add(uri);
    return uri;
  }

  /** The route with the fewest visits goes first, so that a long list does not use up the limit. */
  next(): Stop | undefined {
    const visits = ({ kind }: Stop): number => this.#visitsByKind.get(kind) ?? 0;
    const [first] = this.waiting;
    if (!first) return undefined;
    const stop = this.waiting.reduce((best, each) => (visits(each) < visits(best) ? each : best), first);
    this.waiting.splice(this.waiting.indexOf(stop), 1);
    this.#visitsByKind.set(stop.kind, visits(stop) + 1);
    this.visited.push(stop.uri);
    return stop;
  }

  read({ uri, from }: Stop, { status, headers, location, text: html }: Answer): void {
    // Who may see a page is the site's own choice.
    if (status >= 400 && status !== 401 && status !== 403)
      return this.report(from, `${uri} answers ${status}.`);
    const target = location === undefined ? undefined : this.add(location, uri, `${from}, through ${uri}`);
    if (target !== undefined) this.#redirects.set(uri, target);
    if (location !== undefined || !String(headers['content-type']).includes('text/html')) return;

    const policy = headers['content-security-policy']?.toString();
    const { page, links, ids, problems } = inspect({ uri, html, policy, origin: this.origin }, this.site);
    if (status < 300) this.#ids.set(uri, ids);
    for (const problem of problems)
      this.report(spell(problem), problem.message, problem.severity === 'warning');
    for (const { text, at, method, addsArguments } of links)
      if (method === 'GET' && !addsArguments) this.add(text, uri, spell(page.placeOf(at)));
  }

  finish(): void {
    for (const { from, uri, id } of this.#fragments) {
      const ids = this.#ids.get(uri);
      const fault = ids && idFault(id, ids, this.site, uri);
      if (fault) this.report(from, fault);
    }
    for (const uri of this.#redirects.keys()) {
      let at = this.#redirects.get(uri);
      for (let hops = 0; at !== undefined && at !== uri && hops < 20; hops++) at = this.#redirects.get(at);
      if (at === uri) this.report(uri, `${uri} redirects to itself in the end.`);
    }
  }
}

async function inTime(answer: Promise<Answer>): Promise<Answer | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>(
    (resolve) => (timer = setTimeout(() => resolve(undefined), patienceMs)),
  );
  return Promise.race([answer, late]).finally(() => clearTimeout(timer));
}

export async function crawl(app: App, client: Client, options: CrawlOptions): Promise<CrawlReport> {
  const { from = '/', limit = 200, skip } = options;
  if (!Number.isInteger(limit) || limit < 1)
    throw new RangeError(`A crawl's limit is a whole number above 0, and not ${limit}.`);
  const starts = [from].flat();
  const foreign = starts.find((start) => !readAddress(start));
  if (foreign !== undefined)
    throw new TypeError(`A crawl starts at a path of the site, such as "/", and not at "${foreign}".`);

  const site = runningSite(app, (app as SiteApp).project);
  const origin = originOf(app);
  const [problems, unchecked] = [new Map<string, string>(), new Map<string, string>()];
  const [visited, unvisited] = [new Set<string>(), new Set<string>()];
  /** Sets the language that the visitor has chosen, and gives the session as it was. */
  const choose = (lang: string | undefined): Promise<{ lang?: string; user: Session['user'] }> =>
    app.database.run(async () => {
      const session = await app.sessionLifecycle.open(client.cookies.get(app.cookieName), '127.0.0.1');
      const before = { lang: session.own('lang'), user: session.user };
      if (before.lang !== lang && session.id !== undefined) {
        session.setOwn('lang', lang);
        await session.save();
      }
      return before;
    });

  const start = await choose(undefined);
  let isSignedIn = start.user !== null;
  for (const lang of app.texts.languages) {
    function report(place: string, message: string, isUnchecked = false): void {
      const list = isUnchecked ? unchecked : problems;
      if (!list.has(message)) list.set(message, `[${lang}] ${place}: ${message}`);
    }
    // An address in another language is left to that language's pass, unless the crawl starts there.
    const skips = (uri: string): boolean =>
      (skip !== undefined && uri.search(skip) >= 0) ||
      ((app.prefixes.languageOf(uri) ?? lang) !== lang && !starts.includes(uri));
    const pass = new Pass(site, origin, skips, report);
    for (const uri of starts) pass.add(uri, '/', 'from');
    for (let stop; pass.visited.length < limit && (stop = pass.next());) {
      const answer = await inTime(client.get(stop.uri, { accept: 'text/html,*/*', 'accept-language': lang }));
      if (answer) pass.read(stop, answer);
      else
        report(
          stop.from,
          `${stop.uri} did not end its answer in ${patienceMs / 1000} seconds. If it is a stream, skip it.`,
        );
      // A link may have chosen another language, which would win over the header.
      const { user } = await choose(undefined);
      if (isSignedIn && !user)
        report(stop.from, `${stop.uri} signed the visitor out. Make it a POST, or skip it.`);
      isSignedIn = user !== null;
    }
    pass.finish();
    for (const uri of pass.visited) visited.add(uri);
    for (const { uri } of pass.waiting) unvisited.add(uri);
  }
  await choose(start.lang);
  return {
    problems: [...problems.values()],
    visited: [...visited],
    unvisited: [...unvisited],
    unchecked: [...unchecked.values()],
  };
}
