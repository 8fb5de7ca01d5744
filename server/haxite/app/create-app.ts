import { inspect } from 'node:util';
import type { FastifyInstance } from 'fastify';
import type { DestinationStream } from 'pino';
import { makeFirstAdmin, User } from '../accounts/index.js';
import type { Assets } from '../assets/index.js';
import { Dispatcher, linker, type AppParts, type Locale } from '../dispatch/index.js';
import { getEach } from '../orm/index.js';
import { formatProblem, SiteError } from '../problems/problem.js';
import { defaultLimits, openStore, SessionDirectory, Sessions, type SiteUser } from '../sessions/index.js';
import { CacheSignal } from './cache-signal.js';
import { Chores } from './chores.js';
import { readConfig, type Config, type Environment } from './config.js';
import { openSiteDatabase } from './database.js';
import { addHealthChecks } from './health.js';
import { loadSite } from './load-site.js';
import { createLogger } from './logger.js';
import { findProject, type Project } from './project.js';
import { loadResources, type Resources } from './resources.js';
import { createServer, serverLimits, type ServerLimits } from './server.js';
import type { SiteDefinition } from './site.js';
import { addStaticFiles } from './static-files.js';

export interface AppOptions {
  /** Read in place of `process.env`. */
  env?: Environment;
  /** @internal */
  logTo?: DestinationStream;
  /** @internal */
  limits?: Partial<ServerLimits>;
  /** @internal Gives the internals that an error page shows in development. */
  explain?: (error: unknown) => string;
}

/** A site that is ready to listen. */
export interface App extends AppParts {
  readonly fastify: FastifyInstance;
  /** Waits for the requests in progress, stores the sessions' history, and lets go of every connection. */
  close(): Promise<void>;
  /** @internal */
  readonly config: Config;
  /** @internal */
  readonly project: Project;
  /** @internal */
  readonly keeper: Sessions;
  /** @internal The password of `admin`, if this start made one up. */
  readonly firstPassword: string | undefined;
  /** @internal Reads the texts, templates and assets again. On a mistake it throws, and keeps the old ones. */
  reload(): Promise<Assets>;
  /** @internal */
  readonly assets: Assets;
}

const intervals = { history: 5000, sweep: 60_000, cache: 1000 };

function localesOf({ texts, assets }: Resources): Map<string, Locale> {
  const locale = (lang: string): Locale => ({
    lang,
    dir: texts.direction(lang),
    t: texts.get(lang) as Haxite.Texts,
    asset: (name) => assets.url(name, lang),
  });
  return new Map(texts.languages.map((lang) => [lang, locale(lang)]));
}

const explainPlainly = (error: unknown): string =>
  error instanceof SiteError ? error.message : inspect(error);

/** Wires a site's parts together, without listening. Several apps can run in one process. */
export async function createApp(site: SiteDefinition, options: AppOptions = {}): Promise<App> {
  const project = findProject(site.folder);
  const config = readConfig(project.root, options.env);
  const log = createLogger(config.logLevel, project.built, options.logTo);
  const loaded = await loadSite(project, site);
  let resources = await loadResources(project, site);
  for (const problem of resources.warnings)
    log.warn(formatProblem({ ...problem, severity: 'error' }, project.root));

  /** How to undo each step so far, latest first. */
  const closers: (() => PromiseLike<unknown>)[] = [];
  async function close(): Promise<void> {
    for (const closer of closers.splice(0)) await closer();
  }

  try {
    const database = await openSiteDatabase(project, config.databaseUrl, loaded);
    closers.unshift(() => database.close());
    const warn = (message: string): void => log.warn(message);
    const store = await openStore(config.sessionStore, { database, redisUrl: config.redisUrl, warn });
    closers.unshift(() => store.close());

    const findUsers = (ids: number[]): Promise<(SiteUser | undefined)[]> =>
      getEach<SiteUser>(database, User as never, ids);
    const sessions = new Sessions({ store, limits: { ...defaultLimits, ...site.sessions }, findUsers });
    const cache = new CacheSignal(store, () => resources.views.clear());
    const chores = new Chores(database, log);
    const flush = (): Promise<void> => sessions.history.flush();
    chores.every(intervals.history, 'store the sessions’ history', flush);
    chores.every(intervals.sweep, 'sweep the sessions', () => sessions.sweep());
    chores.every(intervals.cache, 'look for a cleared cache', () => cache.poll());
    await chores.run('look for a cleared cache', () => cache.poll());
    closers.unshift(
      () => chores.stop(),
      () => chores.run('store the sessions’ history', flush),
    );

    const parts: AppParts = {
      database,
      models: loaded.models,
      migrations: loaded.migrations,
      sessions: new SessionDirectory(sessions, config.sessionStore),
      texts: resources.texts,
      clearCache: () => cache.send(),
    };
    const services = {
      app: parts,
      sessions,
      views: resources.views,
      asyncViews: Boolean(site.views?.asyncFilters ?? site.views?.extensions),
      locales: localesOf(resources),
      css: resources.assets.css,
      url: linker(loaded.routes),
      signInPath: site.signInPath ?? '/login',
      explain: project.built ? undefined : (options.explain ?? explainPlainly),
    };
    async function reload(): Promise<Assets> {
      resources = await loadResources(project, site);
      const { texts, views, assets } = resources;
      Object.assign(parts, { texts });
      Object.assign(services, { views, locales: localesOf(resources), css: assets.css });
      return assets;
    }
    const dispatcher = new Dispatcher(services);
    const limits = { ...serverLimits, ...options.limits };
    const fastify = createServer({ config, log, dispatcher, policy: site.contentSecurityPolicy, limits });
    closers.unshift(() => fastify.close());
    addHealthChecks(fastify, { database, sessions: store });
    addStaticFiles(fastify, resources.assets.folder, project.public);
    await site.setup?.(fastify);
    dispatcher.register(fastify, loaded.routes);
    await fastify.ready();

    const firstPassword = await database.run(() => makeFirstAdmin(config.adminPassword));
    const { assets } = resources;
    return { ...parts, fastify, close, config, project, keeper: sessions, firstPassword, reload, assets };
  } catch (error) {
    await close();
    throw error;
  }
}
