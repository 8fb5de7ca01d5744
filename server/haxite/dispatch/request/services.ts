import type { Database, MigrationSet, AnyModel } from '../../orm/index.js';
import type { SessionDirectory, Sessions } from '../../sessions/index.js';
import type { Texts } from '../../texts/index.js';
import type { Views } from '../../views/index.js';
import type { AdminPage } from '../routes/admin-pages.js';
import type { Url } from '../routes/links.js';

/** What differs from one language to another, prepared at start-up. */
export interface Locale {
  lang: string;
  dir: 'ltr' | 'rtl';
  t: Haxite.Texts;
  asset: (name: keyof Haxite.Assets) => string;
}

/** The parts of the running site that a handler can reach. */
export interface AppParts {
  readonly database: Database;
  readonly models: readonly AnyModel[];
  readonly sessions: SessionDirectory;
  readonly texts: Texts;
  /** Drops the compiled templates, in every process. */
  clearCache(): Promise<void>;
  /** @internal */
  readonly migrations: readonly MigrationSet[];
}

/** Everything that answering a request needs. */
export interface Services {
  app: AppParts;
  sessions: Sessions;
  views: Views;
  /** Whether the site has filters or tags that a page may wait for. */
  asyncViews: boolean;
  locales: ReadonlyMap<string, Locale>;
  css: Haxite.Css;
  url: Url;
  signInPath: string;
  /** Known once the routes are registered. */
  adminPages?: readonly AdminPage[];
  /** Gives an error's internals, for its page. Production has none. */
  explain: ((error: unknown) => string) | undefined;
}
