import { addressOf } from '../../assets/index.js';
import { didYouMean } from '../../problems/suggest.js';
import type { Route } from './route.js';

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

/** Each name's route. A method with several paths is linked to by its first. */
export function routesByName(routes: readonly Route[]): Map<string, Route> {
  const byName = new Map<string, Route>();
  for (const route of routes) if (!byName.has(route.name)) byName.set(route.name, route);
  return byName;
}

export function linker(routes: readonly Route[]): Url {
  const byName = routesByName(routes);
  const url = (name: string, args?: Readonly<Record<string, unknown>>): string => {
    const route = byName.get(name);
    if (!route) throw new TypeError(`There is no route "${name}".${didYouMean(name, byName.keys())}`);
    return addressOf(route, args);
  };
  return url as Url;
}
