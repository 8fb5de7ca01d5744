import { pathParam } from '../../assets/index.js';
import { SiteError } from '../../problems/problem.js';
import { didYouMean } from '../../problems/suggest.js';
import { shapeOf } from '../arguments/shape.js';
import {
  declarationsIn,
  wholeClass,
  type Guard,
  type RouteDeclaration,
  type Timing,
} from './declarations.js';
import { Mount, type Routes } from './mount.js';
import { isForGuests, isOpenToAll, neededArguments, type Mounting, type Route } from './route.js';

/** Paths that the framework answers itself. */
const reserved = new Set(['/healthz', '/readyz', '/assets/*']);

/** Lists every route below a class. */
export function routesOf(routes: Routes, mounting: Mounting = { path: '', name: '', guards: [] }): Route[] {
  return walk(routes, mounting, []);
}

/** Gives each route the one that shows its form, and refuses a set of routes that could not all work. */
export function connectRoutes(routes: Route[]): Route[] {
  const byAddress = new Map<string, Route>();
  for (const route of routes) {
    const other = byAddress.get(addressOf(route.method, route.path));
    if (other) {
      const names = [other, route].map(({ source, name }) => `${source} ("${name}")`).join(' and ');
      throw new SiteError(
        `Two routes answer ${route.method} ${route.path}: ${names}. Give one of them another path.`,
      );
    }
    byAddress.set(addressOf(route.method, route.path), route);
  }
  for (const route of routes.filter(({ method }) => method !== 'GET')) {
    const name = route.formName;
    route.form = name ? formNamed(name, route, routes) : byAddress.get(addressOf('GET', route.path));
  }
  return routes;
}

function addressOf(method: string, path: string): string {
  return `${method} ${path.replace(/:\w+/g, ':')}`;
}

function formNamed(name: string, route: Route, routes: Route[]): Route {
  const pages = routes.filter(({ method }) => method === 'GET');
  const form = pages.find((page) => page.name === name);
  if (form) return form;
  const hint = didYouMean(
    name,
    pages.map((page) => page.name),
  );
  throw new SiteError(`${route.source} shows its form with "${name}", which is not a GET route.${hint}`);
}

function walk(routes: Routes, mounting: Mounting, parents: Routes[]): Route[] {
  const instance = typeof routes === 'function' ? (Reflect.construct(routes, []) as object) : routes;
  const className = instance.constructor.name;
  if (parents.includes(routes)) throw new SiteError(`${className} is mounted inside itself.`);

  const members = declarationsIn(instance);
  const outerGuards = [...mounting.guards, ...(members.get(wholeClass)?.guards ?? [])];
  const found: Route[] = [];

  for (const member of new Set([...members.keys(), ...Object.keys(instance)])) {
    if (member === wholeClass) continue;
    const value: unknown = Reflect.get(instance, member);
    const own = members.get(member);
    const source = `${className}.${member}`;
    const below = (path: string | undefined, suffix: string): Mounting => ({
      path: joinPaths(mounting.path, path ?? `/${member}`, source),
      name: mounting.name + member + suffix,
      guards: [...outerGuards, ...(own?.guards ?? [])],
    });

    if (value instanceof Mount) {
      found.push(...walk(value.routes, below(value.path, '.'), [...parents, routes]));
    } else if (own?.routes.length === 0) {
      throw new SiteError(`${source} has @${own.guards[0]?.name}, but is neither a route nor a mount.`);
    } else {
      for (const declaration of own?.routes ?? []) {
        const handler = (value as Route['handler']).bind(instance);
        const route = makeRoute(declaration, below(declaration.path, ''), source, handler);
        found.push({
          ...route,
          isInSitemap: isInSitemap(route, value),
          owner: instance,
          mounting: { ...mounting, guards: outerGuards },
          formName: declaration.form && mounting.name + declaration.form,
        });
      }
    }
  }
  return found;
}

function joinPaths(base: string, path: string, source: string): string {
  if (/^(?=\/)(\/(:[A-Za-z_]\w*|[^\s/:*?#%()]+))*(\/\*?)?$/.test(path))
    return (base + path).replace(/\/$/, '');
  throw new SiteError(
    `${source} has the path "${path}". A path starts with "/", and each part is a word, a ":name" or a final "*".`,
  );
}

type Unplaced = Omit<Route, 'owner' | 'mounting' | 'formName' | 'isInSitemap'>;

/** Running a handler to see whether it gives a page could change something, so its code is read instead. */
function isInSitemap(route: Unplaced, method: unknown): boolean {
  const { sitemap, source } = route;
  const [needed] = neededArguments(route);
  if (sitemap === undefined)
    return route.method === 'GET' && !needed && isOpenToAll(route) && String(method).includes('.render(');
  if (sitemap && !isForGuests(route))
    throw new SiteError(`${source} is behind @level, so the sitemap cannot list it.`);
  if (sitemap === true && needed)
    throw new SiteError(
      `${source} needs "${needed}", so its sitemap option must be a function that lists them.`,
    );
  return sitemap !== false;
}

function makeRoute(
  declaration: RouteDeclaration,
  mounting: Mounting,
  source: string,
  handler: Route['handler'],
): Unplaced {
  const { cache, sitemap } = declaration;
  if (cache !== undefined && !(Number.isInteger(cache) && cache >= 0))
    throw new SiteError(`${source} has cache: ${cache}. It accepts a whole number of seconds.`);
  const path = mounting.path || '/';
  if (reserved.has(path)) throw new SiteError(`${source} has the path ${path}, which Haxite answers itself.`);

  const shape = shapeOf(declaration.schema, source);
  const pathParams = [...path.matchAll(pathParam)].map(([star, name]) => name ?? star);
  const users = [
    ...pathParams.map((name) => [`The path ${path} of ${source}`, name] as const),
    ...mounting.guards.flatMap((guard) =>
      guard.argumentNames.map((name) => [`@${guard.name} on ${source}`, name] as const),
    ),
  ];
  for (const [user, name] of users) {
    if (shape.open || shape.fields.has(name)) continue;
    throw new SiteError(
      `${user} names "${name}", which is not in the route's schema.${didYouMean(name, shape.fields.keys())}`,
    );
  }

  const guardsAt = (timing: Timing): Guard[] => mounting.guards.filter(({ when }) => when === timing);
  return {
    method: declaration.method,
    path,
    pathParams,
    name: mounting.name,
    source,
    schema: declaration.schema,
    shape,
    guards: {
      beforeArguments: guardsAt('beforeArguments'),
      withArguments: guardsAt('withArguments'),
      afterArguments: guardsAt('afterArguments'),
    },
    crossSite: declaration.crossSite ?? false,
    bodyLimit: declaration.bodyLimit,
    rawBody: declaration.rawBody ?? false,
    resource: declaration.resource,
    fileFields: declaration.fileFields,
    cache,
    sitemap,
    form: undefined,
    handler,
  };
}
