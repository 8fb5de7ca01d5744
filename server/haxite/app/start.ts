import cluster from 'node:cluster';
import { inspect } from 'node:util';
import { accounts } from '../accounts/index.js';
import type { App } from '../dispatch/index.js';
import { SiteError } from '../problems/problem.js';
import type { Config } from './config.js';
import { createApp } from './create-app.js';
import { loadDotEnv } from './dot-env.js';
import { listenError } from './listen.js';
import { createLogger } from './logger.js';
import { findProject } from './project.js';
import { readSettings } from './settings.js';
import { exitOnSignal, prepareShutdown } from './shutdown.js';
import type { SiteDefinition } from './site.js';
import { Workers, type StartFailure } from './workers.js';

let takenOver: ((site: SiteDefinition) => Promise<void>) | undefined;

/** Makes `start` hand the site to `serve`. It is how `haxite dev` runs a site's own server/main.ts. */
export function takeOverStart(serve: (site: SiteDefinition) => Promise<void>): void {
  takenOver = serve;
}

/** Prints the password that this start made up, whatever the log level, since it is shown only once. */
export function announceAdmin(app: App): void {
  const { announcement } = app.part(accounts);
  if (announcement) app.log.child({}, { level: 'info' }).info(announcement);
}

async function serve(site: SiteDefinition, config: Config): Promise<void> {
  const starting = createApp(site).then(async (app) => {
    announceAdmin(app);
    const shutDown = prepareShutdown(app);
    const { port, host } = config;
    await app.fastify.listen({ port, host }).catch((cause: NodeJS.ErrnoException) => {
      throw listenError(config, cause);
    });
    return { log: app.log, shutDown };
  });
  // A signal waits for the start, so that it never cuts a migration short.
  const exit = exitOnSignal(async () => {
    const { log, shutDown } = await starting;
    log.info('Stopping once the requests in progress are answered.');
    return (await shutDown()) ? 0 : 1;
  });
  const { log } = await starting;
  process.on('uncaughtException', (err) => {
    log.fatal({ err }, 'An error was thrown outside any request.');
    exit(1);
  });
}

async function supervise(workers: Workers, count: number): Promise<void> {
  exitOnSignal(async () => ((await workers.stop()) ? 0 : 1));
  try {
    await workers.start(count);
  } catch (error) {
    await workers.stop();
    throw error;
  }
}

/** Serves a site, in as many processes as WORKERS says, until it is told to stop. */
export async function start(site: SiteDefinition): Promise<void> {
  if (takenOver) return takenOver(site);
  let isOurWorker = false;
  try {
    const { root, built } = findProject(site.folder);
    loadDotEnv(root);
    const { config } = readSettings(root, site);
    const { workers, logLevel } = config;
    isOurWorker = workers > 1 && cluster.isWorker;
    if (workers === 1 || isOurWorker) await serve(site, config);
    else await supervise(new Workers(createLogger(logLevel, built)), workers);
  } catch (error) {
    const startFailure = error instanceof SiteError ? error.message : inspect(error);
    if (isOurWorker)
      await new Promise((sent) => process.send?.({ startFailure } satisfies StartFailure, sent));
    else console.error(startFailure);
    process.exit(1);
  }
}
