import type { FastifyBaseLogger, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Assets } from '../assets/index.js';
import type { AnyModel, Database, MigrationSet } from '../orm/index.js';
import type { Counters, SessionDirectory, SessionLifecycle } from '../sessions/index.js';
import type { Texts } from '../texts/index.js';
import type { Views } from '../views/index.js';
import type { Args, Schema } from './arguments/schema.js';
import type { OptionalWhenEmpty, Url } from './routes/links.js';
import type { Prefixes } from './routes/prefixes.js';
import type { Route } from './routes/route.js';

declare module 'fastify' {
  interface FastifyInstance {
    /** The running site, for plugins and hooks. */
    readonly haxite: App;
  }
}

/** What differs from one language to another, prepared at start-up. */
export interface Locale {
  lang: string;
  dir: 'ltr' | 'rtl';
  t: Haxite.Texts;
  asset: (name: keyof Haxite.Assets) => string;
  /** For a page whose address has no prefix. */
  url: Url;
  /** Gives addresses with this language's prefix, if the site has prefixes. */
  prefixedUrl: Url;
}

/** A function that a part gives to every template. It is handed what that template sees, then its own arguments. */
export type ViewFunction = (page: Haxite.ViewGlobals, ...args: never[]) => unknown;

/** A running site. Handlers have it as `c.app`, and parts, scripts and tests are given it. */
export interface App {
  readonly fastify: FastifyInstance;
  readonly database: Database;
  readonly models: readonly AnyModel[];
  readonly sessions: SessionDirectory;
  /** The texts of every language, as in `app.texts.get('fr').welcome`. */
  readonly texts: Texts;
  /** The site's log. Inside a request, `c.request.log` adds the request's id. */
  readonly log: FastifyBaseLogger;
  /** Gives the address of a route with the site's origin, from `SITE_URL`. */
  readonly absoluteUrl: Url;
  /** Gives the values of the variables that the site, or one of its parts, declared with this schema. */
  readonly env: <S extends Schema>(schema: S) => Args<S>;
  /** Gives what a part's `start` returned. */
  readonly part: <Running>(part: { name: string; start?(app: App): Running }) => Awaited<Running>;
  /** Renders a template outside a request, in the default language or in `lang`. Its links are absolute. */
  readonly render: <Name extends keyof Haxite.Views>(
    name: Name,
    ...data: OptionalWhenEmpty<Haxite.Views[Name], [options?: { lang?: string }]>
  ) => Promise<string>;
  /**
   * Runs `work` as a request in this language would: translated fields are read in it, and jobs remember it.
   *
   * @example const posts = await app.inLanguage('fr', async () => Post.orderBy('title'));
   */
  readonly inLanguage: <T>(lang: string, work: () => T) => T;
  /** Drops the compiled templates, in every process. */
  clearCache(): Promise<void>;
  /** Waits for the requests in progress, stores the sessions' history, and lets go of every connection. */
  close(): Promise<void>;

  /** @internal */
  readonly project: { root: string; built: boolean };
  /** @internal Those of the parts and of server/site/jobs/. */
  readonly jobs: readonly { readonly name: string }[];
  /** @internal The origin of absolute addresses. In production it throws unless SITE_URL gives one. */
  readonly origin: () => string;
  /** @internal */
  readonly routes: readonly Route[];
  /** @internal */
  readonly url: Url;
  /** @internal */
  readonly prefixes: Prefixes;
  /** @internal The site's origin. With no SITE_URL in production it is the request's, and the reply then varies by it. */
  readonly originOf: (reply: FastifyReply) => string;
  /** @internal The zone that the site has set, for a request's context or for none. */
  readonly timeZoneOf: (c?: never) => string | undefined;
  /** @internal The names of the site's own globals. */
  readonly siteGlobals: readonly string[];
  /** @internal A request's address, with its secrets hidden. */
  readonly traceUri: (request: FastifyRequest, route?: Route) => string;
  /** @internal */
  readonly migrations: readonly MigrationSet[];
  /** @internal */
  readonly sessionLifecycle: SessionLifecycle;
  /** @internal */
  readonly counters: Counters;
  /** @internal */
  readonly views: Views;
  /** @internal Whether the site has filters or tags that a page may wait for. */
  readonly asyncViews: boolean;
  /** @internal */
  readonly viewFunctions: readonly [name: string, ViewFunction][];
  /** @internal */
  readonly assets: Assets;
  /** @internal */
  readonly locales: ReadonlyMap<string, Locale>;
  /** @internal Whether requests run in `inLanguage`. A part that reads `currentLanguage()` sets this as it starts. */
  carriesLanguage: boolean;
  /** @internal */
  readonly signInPath: string;
  /** @internal */
  readonly cookieName: string;
  /** @internal Gives an error's internals, for its page. Production has none. */
  readonly explain: ((error: unknown) => string) | undefined;
  /** @internal Reads the texts, templates and assets again. On a mistake it throws, and keeps the old ones. */
  reload(): Promise<void>;
}
