import type { FastifyInstance } from 'fastify';
import type { ContentSecurityPolicy, Routes } from '../dispatch/index.js';
import type { SessionLimits } from '../sessions/index.js';
import type { ViewOptions } from '../views/index.js';

export interface SiteDefinition {
  /** `import.meta.dirname` of server/site/index.ts, from which the site's other files are found. */
  folder: string;
  routes: Routes;
  /** The language of the original texts; 'en' unless set. */
  defaultLanguage?: string;
  /** Where a signed-out browser is sent; '/login' unless set. */
  signInPath?: string;
  views?: Omit<ViewOptions, 'roots'> & {
    /** More template folders, after views/, from the project's root. */
    roots?: readonly string[];
  };
  sessions?: Partial<SessionLimits>;
  contentSecurityPolicy?: ContentSecurityPolicy;
  /** Runs before the routes are registered, to add Fastify plugins and hooks. */
  setup?: (fastify: FastifyInstance) => unknown;
}

/** Describes a site. It is the default export of server/site/index.ts. */
export function defineSite<const Site extends SiteDefinition>(
  site: Site & Record<Exclude<keyof Site, keyof SiteDefinition>, never>,
): Site {
  return site;
}
