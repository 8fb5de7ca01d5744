import { adminLevel, levelGuard, routesOf, SiteError, type Part, type Route } from './internal.js';
import { Admin } from './sessions.js';

/** The routes of the parts' admin pages. They stand below the site's `Admin`, behind its guards and a level. */
export function adminRoutesOf(parts: readonly Part[], siteRoutes: readonly Route[]): Route[] {
  const { path = '/admin', guards: above = [] } =
    siteRoutes.find(({ owner }) => owner instanceof Admin)?.mounting ?? {};
  const guards = above.some(({ name }) => name === 'level') ? above : [...above, levelGuard(adminLevel)];
  // The names do not follow the site's mount, so that a part can link to its own pages.
  const routes = parts.flatMap(({ name, admin }) =>
    admin ? routesOf(admin, { path: `${path}/${name}`, name: `admin.${name}.`, guards }) : [],
  );
  const clash = siteRoutes.find(({ name }) => routes.some((route) => route.name === name));
  if (clash)
    throw new SiteError(`${clash.source} has the name "${clash.name}", which a part needs. Rename it.`);
  return routes;
}
