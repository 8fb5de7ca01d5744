import type { FastifyInstance } from 'fastify';
import type { ContentSecurityPolicy, Routes, Schema } from '../dispatch/index.js';
import type { Part } from '../parts/part.js';
import type { SessionLimits } from '../sessions/index.js';
import type { ViewOptions } from '../views/index.js';
import type { TimeZoneSetting } from './time-zone.js';

/** What a site is made of, and its settings that do not differ between machines. */
export interface SiteDefinition {
  /** `import.meta.dirname` of server/site/index.ts, from which the site's other files are found. */
  folder: string;
  routes: Routes;
  /** The features that the site turns on, in the order in which they start. */
  parts?: readonly Part[];
  /** The schema of the site's own variables. Read them with `app.env(schema)`. */
  env?: Schema;
  /** The language of the original texts; 'en' unless set. */
  defaultLanguage?: string;
  /** Also serves every route below each language's tag, as in /fr/about, and adds /sitemap.xml. */
  languagePrefixes?: boolean;
  /** The zone in which dates are shown and typed, such as 'Europe/Paris', or a function that gives a request's. */
  timeZone?: TimeZoneSetting;
  /** Where a signed-out browser is sent; '/login' unless set. */
  signInPath?: string;
  views?: Omit<ViewOptions, 'roots'> & {
    /** More template folders, after views/, from the project's root. */
    roots?: readonly string[];
  };
  /** The name of the session's cookie; 'session' unless set. Sites that share a host name need different ones. */
  cookieName?: string;
  sessions?: Partial<SessionLimits>;
  contentSecurityPolicy?: ContentSecurityPolicy;
  /** Runs before the routes are registered, to add Fastify plugins and hooks. The app is `fastify.haxite`. */
  setup?: (fastify: FastifyInstance) => unknown;
}

/** Describes a site. It is the default export of server/site/index.ts. */
export function defineSite<const Site extends SiteDefinition>(
  site: Site & Record<Exclude<keyof Site, keyof SiteDefinition>, never>,
): Site {
  return site;
}
