import type { AddressInfo } from 'node:net';
import { inspect } from 'node:util';
import type { DestinationStream } from 'pino';
import { User } from '../accounts/index.js';
import {
  addVary,
  checkedCookieName,
  Dispatcher,
  globalsOutsideRequest,
  linker,
  linkersIn,
  Prefixes,
  uriTracer,
} from '../dispatch/index.js';
import type { App, Locale, Schema, Url } from '../dispatch/index.js';
import { definitionOf, getEach } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { limitsWith, SessionDirectory, SessionLifecycle, type SiteUser } from '../sessions/index.js';
import { stores } from '../stores/index.js';
import { textsFrom, withLanguage } from '../texts/index.js';
import { CacheSignal } from './cache-signal.js';
import { openSiteDatabase } from './database.js';
import type { Environment } from './dot-env.js';
import { isOrigin, localOrigin, siteOrigin } from './listen.js';
import { loadSite, type LoadedSite } from './load-site.js';
import { createLogger } from './logger.js';
import { currentCatalogue, loadPages, type Pages } from './pages.js';
import { findProject, type Project } from './project.js';
import { RunningParts } from './running-parts.js';
import { createServer, serverLimits, type ServerLimits } from './server.js';
import { readSettings, type Settings } from './settings.js';
import type { SiteDefinition } from './site.js';
import { timeZoneFinder } from './time-zone.js';

export interface AppOptions {
  /** Read in place of `process.env`. */
  env?: Environment;
  /** @internal */
  logTo?: DestinationStream;
  /** @internal */
  limits?: Partial<ServerLimits>;
  /** @internal Gives the internals that an error page shows in development. */
  explain?: (error: unknown) => string;
  /** @internal Where visitors reach the site in development, when that is not where it listens. */
  origin?: string;
  /** @internal A command logs to standard error, and works while a file that it does not use is broken. */
  forCommand?: boolean;
}

const explainPlainly = (error: unknown): string =>
  error instanceof SiteError ? error.message : inspect(error);

/**
 * @internal A site with its database open and its parts started. `createApp` adds what serving needs.
 * Its public functions are properties, so that they still work when an app is destructured or spread.
 */
export class SiteApp implements App {
  readonly fastify: App['fastify'];
  readonly log: App['log'];
  readonly models: App['models'];
  readonly jobs: App['jobs'];
  readonly routes: App['routes'];
  readonly migrations: App['migrations'];
  readonly url: Url;
  readonly prefixes: Prefixes;
  readonly timeZoneOf: App['timeZoneOf'];
  readonly siteGlobals: App['siteGlobals'];
  readonly traceUri: App['traceUri'];
  readonly asyncViews: boolean;
  readonly signInPath: string;
  readonly cookieName: string;
  readonly explain: App['explain'];
  readonly dispatcher = new Dispatcher(this);
  readonly parts = new RunningParts();
  readonly viewFunctions = this.parts.viewFunctions;

  carriesLanguage: boolean;

  // These are set as the app opens.
  texts!: Pages['texts'];
  views!: Pages['views'];
  assets!: Pages['assets'];
  locales!: App['locales'];
  database!: App['database'];
  counters!: App['counters'];
  sessions!: SessionDirectory;
  sessionLifecycle!: SessionLifecycle;
  cacheSignal!: CacheSignal;

  readonly #loaded: LoadedSite;
  readonly #settings: Settings;
  readonly #options: AppOptions;
  readonly #knowsOrigin: boolean;
  /** How to undo each step so far, latest first. */
  readonly #closers: (() => PromiseLike<unknown>)[] = [];

  private constructor(
    readonly project: Project,
    loaded: LoadedSite,
    settings: Settings,
    options: AppOptions,
  ) {
    [this.#loaded, this.#settings, this.#options] = [loaded, settings, options];
    const { site } = loaded;
    const { config } = settings;
    this.log = createLogger(config.logLevel, project.built, options.forCommand ? 2 : options.logTo);
    this.models = loaded.models;
    this.carriesLanguage = loaded.models.some((model) =>
      definitionOf(model).fields.some((field) => field.translated),
    );
    this.jobs = loaded.jobs;
    this.routes = loaded.routes;
    this.migrations = loaded.migrations;
    this.url = linker(loaded.routes);
    this.prefixes = new Prefixes(loaded.routes);
    const { siteUrl } = settings;
    this.#knowsOrigin = siteUrl === undefined ? !project.built : isOrigin(siteUrl);
    if (site.languagePrefixes && siteUrl !== undefined && !this.#knowsOrigin)
      this.log.warn(
        'SITE_URL is not an origin such as https://example.org, so canonical links use each request’s host.',
      );
    this.timeZoneOf = timeZoneFinder(site.timeZone);
    this.siteGlobals = Object.keys(site.views?.globals ?? {});
    this.traceUri = uriTracer(loaded.routes, this.prefixes);
    this.asyncViews = Boolean(site.views?.asyncFilters ?? site.views?.extensions);
    this.signInPath = site.signInPath ?? '/login';
    this.cookieName = checkedCookieName(site.cookieName);
    this.explain = project.built ? undefined : (options.explain ?? explainPlainly);
    const limits = { ...serverLimits, ...options.limits };
    const { log, dispatcher, traceUri, prefixes } = this;
    this.fastify = createServer({ config, log, dispatcher, traceUri, prefixes, site, limits });
  }

  static async open(site: SiteDefinition, options: AppOptions): Promise<SiteApp> {
    const project = findProject(site.folder);
    const settings = readSettings(project.root, site, options.env);
    const app = new SiteApp(project, await loadSite(project, site), settings, options);
    for (const warning of settings.warnings) app.log.warn(warning);
    try {
      await app.#loadPages();
      await app.#start();
      return app;
    } catch (error) {
      await app.close();
      throw error;
    }
  }

  /** A command loads the templates and assets only if it renders, and fails on the texts only if it reads them. */
  async #loadPages(): Promise<void> {
    const { site } = this.#loaded;
    if (!this.#options.forCommand)
      return this.#usePages(await loadPages(this.project, this.#loaded, this.log));
    try {
      this.texts = textsFrom(await currentCatalogue(this.project, site));
    } catch (error) {
      const get = (): never => {
        throw error;
      };
      Object.defineProperty(this, 'texts', { get, enumerable: false });
    }
  }

  #usePages(pages: Pages): void {
    const { texts, assets } = pages;
    if (this.#loaded.site.languagePrefixes) this.prefixes.setLanguages(texts.languages);
    const locale = (lang: string): Locale => ({
      lang,
      dir: texts.direction(lang),
      t: texts.get(lang) as Haxite.Texts,
      asset: (name) => assets.url(name, lang),
      ...linkersIn(lang, this.url, this.prefixes),
    });
    Object.assign(this, pages, { locales: new Map(texts.languages.map((lang) => [lang, locale(lang)])) });
  }

  async #start(): Promise<void> {
    const { site, parts } = this.#loaded;
    const database = await openSiteDatabase(
      this.project,
      this.#settings.config.databaseUrl,
      this.#loaded,
      this.log,
    );
    this.database = database;
    this.onClose(() => database.close());
    this.onClose(() => this.parts.stop(this));

    // The other parts may use sessions as they start.
    await this.parts.start(stores, this);
    const { name, store, counters } = this.part(stores);
    const findUsers = (ids: number[]): Promise<(SiteUser | undefined)[]> =>
      getEach<SiteUser>(database, User as never, ids);
    this.counters = counters;
    this.sessionLifecycle = new SessionLifecycle({
      store,
      counters,
      limits: limitsWith(site.sessions),
      findUsers,
    });
    this.sessions = new SessionDirectory(this.sessionLifecycle, name);
    this.cacheSignal = new CacheSignal(counters, () => this.views?.clear());
    for (const part of parts) if (part !== stores) await this.parts.start(part, this);
  }

  readonly origin = (): string => {
    const { siteUrl, config } = this.#settings;
    if (siteUrl !== undefined || this.project.built) return siteOrigin(siteUrl);
    const listening = this.fastify.server.address() as AddressInfo | null;
    return this.#options.origin ?? localOrigin(config.host, listening?.port ?? config.port);
  };

  readonly originOf: App['originOf'] = (reply) => {
    if (this.#knowsOrigin) return this.origin();
    // Otherwise one forged request could put its host in the page that a cache gives to everyone.
    addVary(reply, 'host, x-forwarded-host, x-forwarded-proto');
    const { protocol, host } = reply.request;
    const origin = URL.parse(`${protocol === 'https' ? 'https' : 'http'}://${host}`)?.origin;
    return origin ?? localOrigin(this.#settings.config.host, this.#settings.config.port);
  };

  readonly absoluteUrl: Url = (name, ...args) => this.origin() + this.url(name, ...args);

  readonly env = ((schema: Schema): object => {
    const values = this.#settings.declared.get(schema);
    if (values) return values;
    throw new SiteError('app.env() takes the very schema that defineSite() or a part has as its "env".');
  }) as App['env'];

  readonly part = (({ name }) => this.parts.get(name)) as App['part'];

  /** A mail gives an `origin` of its own, since it can be kept until SITE_URL is known. */
  readonly render = (async (
    name: string,
    data?: object,
    options?: { lang?: string; origin?: string; timeZone?: string },
  ): Promise<string> => {
    if (!this.views) await this.reload();
    const { texts, locales, views } = this;
    const locale = locales.get(texts.find(options?.lang ?? '') ?? texts.defaultLanguage) as Locale;
    const globals = globalsOutsideRequest(
      this,
      locale,
      () => options?.origin ?? this.origin(),
      options?.timeZone,
    );
    return this.inLanguage(locale.lang, () => views.renderAsync(name, data, globals));
  }) as App['render'];

  readonly inLanguage: App['inLanguage'] = (tag, work) => {
    const lang = this.texts.find(tag);
    return withLanguage(lang === this.texts.defaultLanguage ? undefined : lang, work);
  };

  readonly clearCache = (): Promise<void> => this.cacheSignal.send();

  readonly close = async (): Promise<void> => {
    for (const closer of this.#closers.splice(0)) await closer();
  };

  onClose(closer: () => PromiseLike<unknown>): void {
    this.#closers.unshift(closer);
  }

  async reload(): Promise<void> {
    this.#usePages(await loadPages(this.project, this.#loaded));
  }
}
