import type { Environment } from '../app/config.js';
import { createApp, type App, type AppOptions } from '../app/create-app.js';
import type { SiteDefinition } from '../app/site.js';
import { Visitor, type VisitorOptions } from './visitor.js';

export type { TestResponse, Visitor } from './visitor.js';

export interface TestSite extends App {
  /** A new client, with no cookies yet. */
  readonly visitor: (options?: VisitorOptions) => Visitor;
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
  const app = await createApp(site, { ...options, env: { ...throwaway, ...options.env } });
  return { ...app, visitor: (settings = {}) => new Visitor(app, settings) };
}
