// Addresses that start with a language, such as /fr/about.
import { SiteError } from '../../problems/problem.js';
import type { Route } from './route.js';

const firstSegment = /^\/([^/?#]+)/;

/** `address` has no prefix yet. */
export function withPrefix(lang: string, address: string): string {
  return `/${lang}${/^\/(?:[?#]|$)/.test(address) ? address.slice(1) : address}`;
}

/** Says why a path cannot stand beside the prefixes, if it cannot. */
export function prefixClash(path: string, languages: readonly string[]): string | undefined {
  const first = firstSegment.exec(path)?.[1] ?? '';
  const lang = languages.find((each) => [each, each.toLowerCase()].includes(first));
  if (lang) return `/${first} is the prefix of the language "${lang}". Choose another path.`;
  if (/^:(lang|language|locale)$/.test(first))
    return `languagePrefixes already reads the language there. Take /${first} out of the path, and use c.lang.`;
  return undefined;
}

function patternOf({ path }: Route): string {
  const parts = path.split('/').map((part) => {
    if (part === '*') return '.*';
    return part.startsWith(':') ? '[^/]+' : encodeURI(part).replace(/[^\w%]/g, '\\$&');
  });
  return parts.join('/');
}

/** The prefixes of one site. A site without the setting has no languages here, so no address has a prefix. */
export class Prefixes {
  #languages: readonly string[] = [];
  #bySegment = new Map<string, string>();
  /** The paths that files and plugins answer. They have no prefixed form. */
  readonly #others = new Set<string>();
  readonly #routes: readonly Route[];
  #routePaths: RegExp | undefined;

  constructor(routes: readonly Route[]) {
    this.#routes = routes;
  }

  get isOn(): boolean {
    return this.#languages.length > 0;
  }

  setLanguages(languages: readonly string[]): void {
    for (const { source, path } of this.#routes) refuseClash(source, path, languages);
    for (const path of this.#others) refuseClash('A file or a plugin', path, languages);
    this.#languages = languages;
    this.#bySegment = new Map(
      languages.flatMap((lang) => [lang, lang.toLowerCase()].map((segment) => [segment, lang] as const)),
    );
  }

  addOther(path: string): void {
    refuseClash('A file or a plugin', path, this.#languages);
    this.#others.add(path);
  }

  languageOf(address: string): string | undefined {
    return this.isOn ? this.#bySegment.get(firstSegment.exec(address)?.[1] ?? '') : undefined;
  }

  strip(address: string): string {
    const lang = this.languageOf(address);
    if (lang === undefined) return address;
    const rest = address.slice(lang.length + 1);
    return rest.startsWith('/') ? rest : `/${rest}`;
  }

  /** Gives an address the prefix, if one of the site's routes answers it. One that has a prefix keeps its own. */
  add(lang: string, address: string): string {
    const path = address.replace(/[?#].*/s, '');
    if (this.languageOf(path) || this.#others.has(path) || path.startsWith('/assets/')) return address;
    this.#routePaths ??= new RegExp(`^(?:${this.#routes.map(patternOf).join('|')})/?$`);
    return this.#routePaths.test(path) ? withPrefix(lang, address) : address;
  }
}

function refuseClash(source: string, path: string, languages: readonly string[]): void {
  const clash = languages.length > 0 && prefixClash(path, languages);
  if (clash) throw new SiteError(`${source} has the path ${path}, but ${clash}`);
}
