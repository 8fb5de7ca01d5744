import { SiteError, translate, type App, type Route } from './internal.js';

/** An entry of the admin's navigation. */
export interface AdminLink {
  label: string;
  href: string;
  current: boolean;
}

declare global {
  namespace Haxite {
    interface ViewGlobals {
      /** The pages marked `@adminPage` that the user's level allows. */
      adminLinks: () => AdminLink[];
    }
  }
}

interface AdminPage {
  route: string;
  /** A text id, or the words themselves. */
  label: string;
  /** The highest `@level` above the route. */
  level: number;
}

/** The framework's pages come first. */
function adminPagesIn(routes: readonly Route[]): AdminPage[] {
  const pages = new Map<string, AdminPage>();
  for (const { name, method, pathParams, source, guards } of routes) {
    const given = (metadata: string): unknown[] =>
      guards.beforeArguments.filter((guard) => guard.name === metadata).map(({ params }) => params[0]);
    const label = given('adminPage').at(-1) as string | undefined;
    if (label === undefined || pages.has(name)) continue;
    if (method !== 'GET' || pathParams.length > 0)
      throw new SiteError(`${source} has @adminPage, so it must answer GET at a path with no argument.`);
    pages.set(name, { route: name, label, level: Math.max(0, ...(given('level') as number[])) });
  }
  const isOwn = ({ label }: AdminPage): number => Number(label.startsWith('haxite.'));
  return [...pages.values()].sort((a, b) => isOwn(b) - isOwn(a));
}

/** Gives the function behind `adminLinks()` in templates. */
export function navigationOf(app: App): (page: Haxite.ViewGlobals) => AdminLink[] {
  const pages = adminPagesIn(app.routes);
  return ({ user, lang, url, route: current }) =>
    pages
      .filter(({ level }) => level <= (user?.level ?? 0))
      .map(({ route, label }) => ({
        label: translate({ app, lang }, { message: label }),
        href: url(route as never, undefined as never),
        current: route === current,
      }));
}
