import { addressOf } from '../../assets/index.js';
import { didYouMean } from '../../problems/suggest.js';
import { withPrefix, type Prefixes } from './prefixes.js';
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

/** The two ways to link in one language. An argument that would be read as a prefix, as in /it, gets a real one before it. */
export function linkersIn(lang: string, plain: Url, prefixes: Prefixes): Record<'url' | 'prefixedUrl', Url> {
  if (!prefixes.isOn) return { url: plain, prefixedUrl: plain };
  return {
    url(name, ...args) {
      const address = plain(name, ...args);
      return prefixes.languageOf(address) ? withPrefix(lang, address) : address;
    },
    prefixedUrl: (name, ...args) => withPrefix(lang, plain(name, ...args)),
  };
}
