import cluster from 'node:cluster';
import { inspect } from 'node:util';
import { SiteError } from '../problems/problem.js';
import { loadDotEnv, readConfig } from './config.js';
import { createApp, type App } from './create-app.js';
import { listenError } from './listen.js';
import { createLogger } from './logger.js';
import { findProject } from './project.js';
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
  const { fastify, firstPassword } = app;
  if (firstPassword === undefined) return;
  fastify.log
    .child({}, { level: 'info' })
    .info(`Sign in as admin with the password ${firstPassword} (shown this once).`);
}

async function serve(site: SiteDefinition): Promise<void> {
  const starting = createApp(site).then(async (app) => {
    announceAdmin(app);
    const shutDown = prepareShutdown(app);
    const { port, host } = app.config;
    await app.fastify.listen({ port, host }).catch((cause: NodeJS.ErrnoException) => {
      throw listenError(app.config, cause);
    });
    return { log: app.fastify.log, shutDown };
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
    const { workers, logLevel } = readConfig(root);
    isOurWorker = workers > 1 && cluster.isWorker;
    if (workers === 1 || isOurWorker) await serve(site);
    else await supervise(new Workers(createLogger(logLevel, built)), workers);
  } catch (error) {
    const startFailure = error instanceof SiteError ? error.message : inspect(error);
    if (isOurWorker)
      await new Promise((sent) => process.send?.({ startFailure } satisfies StartFailure, sent));
    else console.error(startFailure);
    process.exit(1);
  }
}
