// The addresses of a page in each language, for its menu and for search engines.
import { addressOf } from '../../assets/index.js';
import { escapeHtml, ownName } from '../../texts/index.js';
import type { App } from '../app.js';
import type { Values } from '../arguments/nest.js';
import type { Showing } from '../forms.js';
import { withPrefix } from '../routes/prefixes.js';
import { isForGuests, type Route } from '../routes/route.js';
import { isSafe, localAddress } from './client.js';
import type { Context } from './context.js';
import { submissionForPage } from './form-page.js';

/** An entry of a language menu. */
export interface LanguageLink {
  lang: string;
  /** The language's name in that language, such as "Français". */
  name: string;
  dir: 'ltr' | 'rtl';
  /** This page, with that language's prefix if the site has prefixes. */
  href: string;
  /** Whether this page took its language from its address, as against the visitor's choice or browser. */
  prefixed: boolean;
  current: boolean;
}

/** The address, with no prefix, at which GET shows this page again. */
function addressToRevisit({ c, route }: Showing): string {
  if (isSafe(c.request)) return localAddress(c.request.url) ?? '/';
  if (!route?.form || c.route !== route.form) return c.app.prefixes.strip(c.previousPage() ?? '/');
  const { path, query } = submissionForPage(c.request, route, route.form);
  return addressOrNothing(route.form, { ...query, ...path }) ?? '/';
}

/** A visitor can send a path that no link could spell, such as one with "..". */
function addressOrNothing(route: Route, args: Values): string | undefined {
  try {
    return addressOf(route, args);
  } catch {
    return undefined;
  }
}

export function languageLinks(app: App, current: string, showing?: Showing): LanguageLink[] {
  const address = showing ? addressToRevisit(showing) : '/';
  return app.texts.languages.map((lang) => ({
    lang,
    name: ownName(lang),
    dir: app.texts.direction(lang),
    href: app.prefixes.isOn ? withPrefix(lang, address) : address,
    prefixed: showing?.c.prefix !== undefined,
    current: lang === current,
  }));
}

/** The page's first path, with the arguments that its schema names, in that order, and without their defaults. */
function canonicalAddress({ app, params }: Context, route: Route): string | undefined {
  const { fields, open } = route.shape;
  const args: Values = {};
  for (const name of open ? Object.keys(params) : fields.keys()) {
    const [value, field] = [params[name], fields.get(name)];
    if (value === undefined) continue;
    if (field?.secret || [value].flat().some((item) => typeof item === 'object')) return undefined;
    if (route.pathParams.includes(name) || value !== String(field?.about.default)) args[name] = value;
  }
  const first = app.routes.find(({ name, method }) => name === route.name && method === 'GET') ?? route;
  return addressOrNothing(first, args) ?? addressOrNothing(route, args);
}

/** The `<link>` elements that name a public page's own address, and its other languages. */
export function canonicalLinks(c: Context, status: number): string {
  const { app, route } = c;
  if (status !== 200 || !route || !isSafe(c.request) || !isForGuests(route)) return '';
  const address = canonicalAddress(c, route);
  if (address === undefined) return '';
  const origin = app.originOf(c.reply);
  const link = (attributes: string, path: string): string =>
    `<link ${attributes} href="${escapeHtml(origin + path)}">`;
  if (!app.prefixes.isOn) return link('rel="canonical"', address);
  const { languages, defaultLanguage } = app.texts;
  const alternate = (name: string, lang: string): string =>
    link(`rel="alternate" hreflang="${name}"`, withPrefix(lang, address));
  return [
    link('rel="canonical"', withPrefix(c.lang, address)),
    ...languages.map((lang) => alternate(lang, lang)),
    // Not the address without a prefix, which is no canonical one, and would give each crawler a session.
    alternate('x-default', defaultLanguage),
  ].join('\n');
}
