import type { App } from '../dispatch/index.js';
import { forms } from '../forms/index.js';
import { checkWrites } from '../stores/index.js';
import { addHealthChecks } from './health.js';
import { Scheduler } from './scheduler.js';
import { SiteApp, type AppOptions } from './site-app.js';
import type { SiteDefinition } from './site.js';
import { addSitemap, hasSitemap } from './sitemap.js';
import { addStaticFiles } from './static-files.js';

const intervals = { history: 5000, sweep: 60_000, cache: 1000 };

async function startBackgroundWork(app: SiteApp): Promise<void> {
  const { sessionLifecycle: lifecycle, counters, cacheSignal } = app;
  const scheduler = new Scheduler(app.database, app.log);
  const history = scheduler.every(intervals.history, 'store the sessions’ history', () =>
    lifecycle.history.flush(),
  );
  const cache = scheduler.every(intervals.cache, 'look for a cleared cache', () => cacheSignal.poll());
  scheduler.every(intervals.sweep, 'sweep the sessions', () => lifecycle.sweep());
  scheduler.every(intervals.sweep, 'sweep the counters', () => counters.sweep());
  scheduler.every(intervals.sweep, 'sweep the receipts of forms', () => app.part(forms).sweep());
  app.onClose(() => scheduler.stop().then(history));
  await cache();
}

/**
 * Makes a site ready to serve, without listening. Several apps can run in one process.
 *
 * @example const app = await createApp(site); await app.fastify.listen({ port: 3000 });
 */
export async function createApp(site: SiteDefinition, options: AppOptions = {}): Promise<App> {
  const app = await SiteApp.open(site, options);
  const { fastify, database, parts } = app;
  try {
    await startBackgroundWork(app);
    app.onClose(() => fastify.close());
    addHealthChecks(fastify, new Map([['database', () => checkWrites(database)], ...parts.healthChecks]));
    addStaticFiles(fastify, app.assets.folder, app.project.public);
    fastify.decorate('haxite', { getter: () => app });
    await site.setup?.(fastify);
    app.dispatcher.register(app.part(forms));
    if (hasSitemap(site, app.routes)) addSitemap(app);
    await fastify.ready();
    await parts.serve(app);
    return app;
  } catch (error) {
    await app.close();
    throw error;
  }
}
