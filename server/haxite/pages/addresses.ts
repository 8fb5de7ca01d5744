// Finds what answers an address.
import { pathParam } from '../assets/addresses.js';
import { didYouMean } from '../problems/suggest.js';
import { fieldOf, keysOf, lookUp, paramsOf, refusalOf, type RouteFacts } from './route-facts.js';
import { couldBe, isKnown, knownStart, shown, unknownMarkup, unknownParam, unknownText } from './unknown.js';

/** An address on this site, decoded. */
export interface Address {
  segments: string[];
  query: [name: string, value: string][];
  fragment: string;
}

/** Where a request goes, or why it goes nowhere. With neither, too little of the address is known. */
export interface Destination {
  route?: RouteFacts;
  fault?: string;
  /** Whether no route has this path, by any method. */
  isUnanswered?: boolean;
}

/** These are added for statistics, and no schema names them. */
const trackingArgument = /^(utm_\w+|mtm_\w+|ref|source|[fg]b?clid|v|_)$/;

export const isElsewhere = (address: string): boolean => /^\s*([a-z][a-z\d+.-]*:|[/\\]{2})/i.test(address);

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Reads an address of this site. `base` is the path of the page that has it. */
export function readAddress(written: string, base?: string): Address | undefined {
  const text = written.replaceAll(unknownMarkup, unknownText);
  const isRelative = !/^\s*[/\\]/.test(text);
  if (isElsewhere(text) || (isRelative && (base === undefined || !isKnown(text.split(/[/?#]/, 1)[0] ?? ''))))
    return undefined;
  const url = URL.parse(text, `http://site${base ?? '/'}`);
  if (url?.host !== 'site') return undefined;
  return {
    segments: url.pathname.replace(/\/$/, '').split('/').slice(1).map(decoded),
    query: [...url.searchParams],
    fragment: decoded(url.hash.slice(1)),
  };
}

export const pathOf = ({ segments }: Address): string => `/${segments.join('/')}`;

/** What `url()` gives for a route, with arguments of these names. Undefined stands for any names. */
export function addressOfRoute(route: RouteFacts, names: readonly string[] | undefined): string {
  const path = route.path.replace(pathParam, unknownParam);
  const inQuery = names?.filter((name) => !paramsOf(route).includes(name));
  // The compiler reports a name that is not in the schema.
  if (!inQuery?.every((name) => route.shape && fieldOf(route.shape, name))) return `${path}?${unknownText}`;
  return path + inQuery.map((name, index) => `${index ? '&' : '?'}${name}=${unknownText}`).join('');
}

/** `maybe` is for an address that fits only if an unknown part holds a certain word, or several segments. */
function fit(parts: readonly string[], segments: readonly string[]): 'yes' | 'maybe' | undefined {
  let result: 'yes' | 'maybe' = 'yes';
  for (const [index, segment] of segments.entries()) {
    const part = parts[index];
    const isOpenEnd = index === segments.length - 1 && segment.endsWith(unknownText);
    if (part === '*') return result;
    if (part === undefined) return isOpenEnd && knownStart(segment) === '' ? 'maybe' : undefined;
    if (part.startsWith(':')) {
      if (segment === '') return undefined;
    } else if (part !== segment) {
      if (segment.includes(unknownParam) || !couldBe(segment, part)) return undefined;
      result = 'maybe';
    }
    if (isOpenEnd && parts.length > segments.length) return 'maybe';
  }
  return parts.length === segments.length || parts[segments.length] === '*' ? result : undefined;
}

/** As in the router, a word wins over a parameter, and a parameter over `*`. */
const rankOf = (parts: string[]): string =>
  parts.map((part) => (part === '*' ? 2 : part.startsWith(':') ? 1 : 0)).join('');

/** The routes and files of a site. */
export class Addresses {
  /** Asks a running site about the routes that its plugins have added. */
  isAdded?: (method: string, url: string) => boolean;
  readonly #routes: { route: RouteFacts; parts: string[] }[];
  readonly #files: Set<string>;

  constructor(
    routes: readonly RouteFacts[],
    files: Iterable<string>,
    /** The languages that an address may start with. */ private readonly prefixes: readonly string[] = [],
  ) {
    this.#routes = routes
      .map((route) => ({ route, parts: route.path.replace(/\/$/, '').split('/').slice(1) }))
      .sort((a, b) => rankOf(a.parts).localeCompare(rankOf(b.parts)));
    this.#files = new Set(['/healthz', '/readyz', ...files]);
  }

  /** With no method, any will do. */
  find(given: Address, method: string | undefined): Destination {
    const [first = '', ...rest] = given.segments;
    const found = this.#find(given, method);
    const isPrefix = this.prefixes.some((lang) => [lang, lang.toLowerCase()].includes(first));
    if (!isPrefix && !(found.fault && this.prefixes.some((lang) => couldBe(first, lang)))) return found;
    const below = this.#find({ ...given, segments: rest }, method, `/${first}`);
    return isPrefix || !below.fault ? below : found;
  }

  #find(address: Address, method: string | undefined, prefix = ''): Destination {
    const path = pathOf(address);
    const isFile = !prefix && this.#hasFile(path);
    if (isFile && isKnown(path) && (method ?? 'GET') === 'GET') return {};

    const fitting = this.#routes.filter(({ parts }) => fit(parts, address.segments));
    const answering = fitting.filter(({ route }) => !method || [method, '*'].includes(route.method));
    if (answering.length > 0) {
      const best = answering.find(({ parts }) => fit(parts, address.segments) === 'yes');
      const route = best && (prefix ? { ...best.route, path: prefix + best.route.path } : best.route);
      return method && !isFile ? { route } : {};
    }
    if (isFile && (method ?? 'GET') === 'GET') return {};

    const url = `/${address.segments.map((segment) => encodeURIComponent(segment)).join('/')}`;
    if (!prefix && this.isAdded?.(method ?? 'GET', url)) return {};

    const other = isFile ? 'GET' : fitting[0]?.route.method;
    if (other) return { fault: `${shown(path)} answers ${other}, but this sends ${method}.` };
    if (path.startsWith('/assets/')) {
      const name = shown(path.slice('/assets/'.length));
      return { fault: `An asset's address changes with its content. Write {{ asset('${name}') }}.` };
    }
    const known = [...this.#routes.map(({ route }) => route.path), ...this.#files].filter(isKnown);
    const meant = shown(path).replace(/…$/, '').replaceAll('…', ':id');
    return {
      fault: `Nothing answers ${shown(prefix + path)}.${didYouMean(meant, known)}`,
      isUnanswered: true,
    };
  }

  #hasFile(path: string): boolean {
    if (this.#files.has(path)) return true;
    if (!path.includes(unknownText) || path.startsWith('/assets/')) return false;
    return [...this.#files].some((file) => couldBe(path, file));
  }
}

/** What is wrong with the arguments that an address holds. */
export function argumentFault(route: RouteFacts, address: Address): string | undefined {
  const { shape } = route;
  if (!shape) return undefined;
  const where = `${route.method} ${route.path}`;
  const inPath = route.path
    .split('/')
    .slice(1)
    .flatMap((part, index) => (part.startsWith(':') ? [[part.slice(1), address.segments[index] ?? '']] : []));
  // Where a route takes nothing from the query, the query is for a script or a cache.
  const readsQuery = Object.keys(shape.fields).length > paramsOf(route).length;
  for (const [name = '', value = ''] of [...inPath, ...address.query]) {
    const { field, missing } = lookUp(shape, keysOf(shape, name));
    if (missing && readsQuery && !trackingArgument.test(name) && !route.formFields?.includes(name))
      return `${where} takes no "${shown(name)}".${didYouMean(missing.key, missing.known)}`;
    const need = field && refusalOf(field, value);
    if (need)
      return `${shown(pathOf(address))} leads to ${where}, whose "${name}" must be ${need}, and not "${value}".`;
  }
  return undefined;
}

/** The fields that a route needs, and that neither its path nor these names give. */
export function missingFields(route: RouteFacts, names: readonly string[]): string[] {
  const given = [...paramsOf(route), ...names].map((name) => name.replace(/\[([^\]]*)\]/g, '\n$1'));
  const isGiven = (path: string): boolean =>
    given.some((name) => couldBe(name, path) || name.startsWith(`${path}\n`));
  const missingIn = (shape: RouteFacts['shape'], prefix: string): string[] =>
    Object.entries(shape?.fields ?? {}).flatMap(([name, field]) => {
      const path = prefix + name;
      if (!field.isNeeded || given.includes(path)) return [];
      if (field.shape) return missingIn(field.shape, `${path}\n`);
      return isGiven(path) ? [] : [path.replace(/\n([^\n]*)/g, '[$1]')];
    });
  return missingIn(route.shape, '');
}

/** What is wrong with a link that brings all its arguments in its address. */
export function linkFault({ route, fault }: Destination, address: Address): string | undefined {
  if (!route) return fault;
  const names = address.query.map(([name]) => name);
  const [missing] = route.method === 'GET' ? missingFields(route, names) : [];
  return (
    argumentFault(route, address) ??
    (missing && `${route.method} ${route.path} needs "${missing}", which this address does not give.`)
  );
}
