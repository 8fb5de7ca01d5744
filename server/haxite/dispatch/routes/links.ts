import { didYouMean } from '../../problems/suggest.js';
import { pathParam, type Route } from './route.js';

declare global {
  namespace Haxite {
    /** Each route's name, with the arguments of a link to it. Generated. */
    interface Routes {}
  }
}

/** A parameter that may be left out when its type has no required key. */
export type OptionalWhenEmpty<T, Rest extends unknown[] = []> = {} extends T
  ? [args?: T, ...Rest]
  : [args: T, ...Rest];

/** Gives the address of a route, by its name. Arguments that are not in the path go in the query. */
export type Url = <Name extends keyof Haxite.Routes>(
  name: Name,
  ...args: OptionalWhenEmpty<Haxite.Routes[Name]>
) => string;

type Values = Readonly<Record<string, unknown>>;

function encode(value: unknown): string {
  return encodeURIComponent((value instanceof Date ? value.toISOString() : String(value)).toWellFormed());
}

function fillPath(route: Route, args: Values): string {
  return route.path.replace(pathParam, (star, name: string = star) => {
    const value = args[name];
    const parts = name === '*' ? encode(value ?? '').split('%2F') : [encode(value ?? '')];
    // Browsers resolve "." and ".." away, encoded or not, and read a leading "//" as another site.
    if (
      parts.some((part) => part === '.' || part === '..') ||
      (parts[0] === '' && (name !== '*' || parts.length > 1))
    ) {
      throw new TypeError(
        `url("${route.name}") cannot put ${JSON.stringify(value)} in the path as "${name}".`,
      );
    }
    return parts.join('/');
  });
}

function query(route: Route, args: Values): string {
  let text = '';
  for (const name of Object.keys(args)) {
    const value = args[name];
    if (value === undefined || value === null || route.pathParams.includes(name)) continue;
    for (const item of Array.isArray(value) ? value : [value])
      text += `${text ? '&' : '?'}${encode(name)}=${encode(item)}`;
  }
  return text;
}

/** Each name's route. A method with several paths is linked to by its first. */
export function routesByName(routes: readonly Route[]): Map<string, Route> {
  const byName = new Map<string, Route>();
  for (const route of routes) if (!byName.has(route.name)) byName.set(route.name, route);
  return byName;
}

export function linker(routes: readonly Route[]): Url {
  const byName = routesByName(routes);
  const url = (name: string, args?: Values): string => {
    const route = byName.get(name);
    if (!route) throw new TypeError(`There is no route "${name}".${didYouMean(name, byName.keys())}`);
    const path = route.pathParams.length > 0 ? fillPath(route, args ?? {}) : route.path;
    return args ? path + query(route, args) : path;
  };
  return url as Url;
}
