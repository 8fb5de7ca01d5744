import { configNames } from '../app/config.js';
import { createApp } from '../app/create-app.js';
import type { Environment } from '../app/dot-env.js';
import type { AppOptions } from '../app/site-app.js';
import type { SiteDefinition } from '../app/site.js';
import type { App } from '../dispatch/index.js';
import { filesPart } from '../files/part.js';
import { isJobsPart, RunningJobs } from '../jobs/index.js';
import { mailingApps, mailPart, readOutbox, type OutboxMail } from '../mail/index.js';
import { Visitor, type VisitorOptions } from './visitor.js';

export type { OutboxMail } from '../mail/index.js';
export type { CrawlOptions, CrawlReport } from './crawl.js';
export type { TestResponse, Visitor } from './visitor.js';

/** An app that makes visitors. */
export interface TestSite extends App {
  /** A new client, with no cookies yet. */
  readonly visitor: (options?: VisitorOptions) => Visitor;
  /**
   * Runs the jobs that are due, or will be by `at`, and those that they queue. It rejects if one of them fails.
   *
   * @example await app.runJobs({ at: new Date('2031-01-01') });
   */
  readonly runJobs: (options?: { at?: Date }) => Promise<void>;
  /**
   * The mail that the site has written, oldest first.
   *
   * @example const [{ subject, links }] = await app.outbox();
   */
  readonly outbox: () => Promise<OutboxMail[]>;
}

/** Set outright, so that a developer's .env file never points tests at real data. */
const throwaway: Environment = {
  DATABASE_URL: 'sqlite::memory:',
  SESSION_STORE: 'database',
  ADMIN_PASSWORD: '',
  WORKERS: '1',
  LOG_LEVEL: 'error',
  TRUST_PROXY: 'off',
};

/**
 * Starts a site on an empty database of its own, which is gone once the site is closed.
 *
 * @example const app = await testSite(site); const page = await app.visitor().get('/');
 */
export async function testSite(site: SiteDefinition, options: AppOptions = {}): Promise<TestSite> {
  // The site's own variables may come from the real environment, as they do on a CI server.
  const real = Object.entries(process.env).filter(([name]) => ![...configNames, 'REDIS_URL'].includes(name));
  const files = site.parts?.includes(filesPart);
  const env = {
    ...Object.fromEntries(real),
    ...throwaway,
    ...(files && { FILES_URL: 'temporary:' }),
    ...(site.parts?.some(isJobsPart) && { JOBS_URL: '', JOBS_IN_SITE: 'false' }),
    ...(site.parts?.includes(mailPart) && { SMTP_URL: '' }),
    ...options.env,
  };
  const app = await createApp(site, { ...options, env });
  return Object.assign(app, {
    visitor: (settings: VisitorOptions = {}) => new Visitor(app, settings),
    runJobs: async ({ at }: { at?: Date } = {}) =>
      app.database.run(() => RunningJobs.of(app, 'runJobs()').runDue(at)),
    outbox: async () => readOutbox(mailingApps.get('outbox()', app)),
  });
}
