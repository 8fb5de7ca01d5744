import type { App, Routes, RouteSummary, Schema, ViewFunction } from '../dispatch/index.js';
import type { AnyModel } from '../orm/index.js';

/** A command that a part adds to `haxite`. */
export interface Command {
  /** Shown by `haxite --help`. */
  description: string;
  /** Each option's usage, such as `--level <level>`, with its description. */
  options?: Readonly<Record<string, string>>;
  /** Runs with the app open. `args` has the arguments and the options by name. */
  run(app: App, args: Readonly<Record<string, string | boolean | undefined>>): unknown;
}

/** What a part's `start` may return, beside anything of its own. */
export interface RunningPart {
  /** Runs once the site is ready to serve. It does not run for a command, a script or the console. */
  serve?(): unknown;
  /** Throws while the part cannot do its work, which makes `/readyz` fail. */
  health?(): unknown;
  /** Runs when the app closes, after the last request. Parts stop in the reverse of their order. */
  stop?(): unknown;
  /** Functions for every template. Declare their types in `Haxite.ViewGlobals`. */
  globals?: Readonly<Record<string, ViewFunction>>;
}

/** A feature that a site turns on, by naming it in its `parts`. */
export interface Part<Running = (RunningPart & object) | void> {
  /** Up to 20 letters and digits. It names the part's migrations in the database, so it must never change. */
  name: string;
  /** `import.meta.dirname`, where the part's `locales/`, `views/`, `styles/` and `migrations/` are found. */
  folder?: string;
  /** The schema of its variables. Read them with `app.env(schema)`. */
  env?: Schema;
  models?: readonly AnyModel[];
  /** Its jobs, as `job()` makes them. The site must then have `jobs()` among its parts. */
  jobs?: readonly { readonly name: string }[];
  /** A class of routes, which is mounted at `/admin/NAME` behind the admin's guards, as `admin.NAME`. */
  admin?: Routes;
  /** @internal Routes that are mounted at the site's root, as `haxite.NAME`. */
  routes?: Routes;
  /** Commands by their usage, such as `notices add <text>`. */
  commands?: Readonly<Record<string, Command>>;
  /** Gives a sentence for each mistake in how the site uses the part. `haxite check` reports them as errors. */
  check?(site: {
    routes: readonly RouteSummary[];
    models: readonly AnyModel[];
    jobs: readonly { readonly name: string }[];
  }): readonly string[] | Promise<readonly string[]>;
  /** Runs once the database is migrated. What it returns is `app.part(part)`. */
  start?(app: App): Running | Promise<Running>;
}

/**
 * Describes a part: its variables, tables, texts, templates, admin pages, commands and checks, and how it starts.
 *
 * @example export const notices = definePart({ name: 'notices', folder: import.meta.dirname, models: [Notice] });
 */
export function definePart<Running extends (RunningPart & object) | void = void>(
  part: Part<Running>,
): Part<Running> {
  return part;
}
