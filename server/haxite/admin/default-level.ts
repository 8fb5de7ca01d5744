import { DatabaseAdmin } from './database/routes.js';
import { adminLevel, levelGuard, type AnyModel, type Route } from './internal.js';
import { Admin } from './sessions.js';

/** The framework's metadata that keeps nobody out. A guard of the site's own is trusted to. */
const letsAllIn = ['adminPage', 'rateLimit', 'validPattern'];

/** Gives the admin's pages a level, where the site has mounted them with no guard. */
export function guardAdmin(routes: readonly Route[], models: readonly AnyModel[]): void {
  for (const route of routes) {
    const { owner, source, guards } = route;
    const pages = [Admin, DatabaseAdmin].find((each) => owner instanceof each);
    // A page that the site adds in a subclass is the site's to guard.
    if (!pages || !(source.slice(source.indexOf('.') + 1) in pages.prototype)) continue;
    // Its forms, exports and audit log show rows as they are stored.
    route.readsOriginals = true;
    if (
      Object.values(guards)
        .flat()
        .some(({ name }) => !letsAllIn.includes(name))
    )
      continue;
    guards.beforeArguments.push(
      levelGuard(owner instanceof DatabaseAdmin ? owner.lowestLevel(models) : adminLevel),
    );
  }
}
