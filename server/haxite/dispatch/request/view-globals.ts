import { Session, type SiteUser } from '../../sessions/index.js';
import { asHtml } from '../../texts/index.js';
import type { App, Locale } from '../app.js';
import { isPasswordName } from '../arguments/secrets.js';
import { fieldAt, type Shape } from '../arguments/shape.js';
import type { Showing } from '../forms.js';
import type { Url } from '../routes/links.js';
import { canonicalLinks, languageLinks, type LanguageLink } from './language-links.js';

type ByName<T> = Readonly<Record<string, T | undefined>>;

declare global {
  namespace Haxite {
    /** What every template sees. */
    interface ViewGlobals {
      t: Haxite.Texts;
      lang: string;
      dir: 'ltr' | 'rtl';
      user: SiteUser | null;
      session: Session;
      /** The request's path and query. */
      uri: string;
      /** The route's name; '' where no route matched. */
      route: keyof Haxite.Routes | '';
      /** The submitted arguments as text, passwords aside. A list has its values in `lists`. Nested ones go by path. */
      params: ByName<string>;
      /** Every submitted value of each argument, passwords aside. */
      lists: ByName<string[]>;
      /** The messages of a failed form, by field, or by a path such as `rows.1.qty`. */
      errors: ByName<string>;
      /** The flash message. */
      info: string | undefined;
      url: Url;
      asset: (name: keyof Haxite.Assets) => string;
      css: Haxite.Css;
      /** The zone in which dates are shown, if the site has set one. */
      timeZone?: string;
      /** The site's languages, for a menu. */
      languageLinks: () => LanguageLink[];
      /** The canonical and `hreflang` links of a public page, for its head. */
      canonicalLinks: () => Haxite.Html;
    }
  }
}

const nothing: ByName<never> = Object.freeze(Object.create(null) as ByName<never>);

function byName<T>(entries: (readonly [string, T])[]): ByName<T> {
  return Object.assign(Object.create(null) as ByName<T>, Object.fromEntries(entries));
}

type Shown = readonly [path: string, texts: string[]];

/** What was sent under one path, and under those below it, passwords aside. */
function shownAt(path: string[], value: unknown, shape: Shape): Shown[] {
  if (fieldAt(shape, path)?.password ?? isPasswordName(path.at(-1) ?? '')) return [];
  const texts = [value].flat().filter((item) => typeof item !== 'object');
  // Only the objects and rows of a form have no prototype.
  const isNested = [value].flat().some((item) => item && Object.getPrototypeOf(item) === null);
  const inner = isNested ? Object.entries(value as object) : [];
  return [
    [path.join('.'), texts.map(String)],
    ...inner.flatMap(([key, item]) => shownAt([...path, key], item, shape)),
  ];
}

function shownValues({ params, route }: Pick<Showing, 'params' | 'route'>): Shown[] {
  return route ? Object.entries(params).flatMap(([name, value]) => shownAt([name], value, route.shape)) : [];
}

/** A global of the site's own wins over one of these names. */
const givingWay = ['languageLinks', 'canonicalLinks'];

function completed(
  { viewFunctions, siteGlobals }: App,
  timeZone: string | undefined,
  own: Partial<Haxite.ViewGlobals>,
): Haxite.ViewGlobals {
  const page = own as Haxite.ViewGlobals & Record<string, unknown>;
  if (timeZone !== undefined) page.timeZone = timeZone;
  for (const name of siteGlobals) if (givingWay.includes(name)) delete page[name];
  // Not an arrow function: V8 puts one that is assigned to a property in the old generation, with all that it holds.
  for (const [name, call] of viewFunctions) page[name] = call.bind(undefined, page);
  return page;
}

/** What a template sees where there is no request: nobody is signed in, and every address starts with `origin`. */
export function globalsOutsideRequest(
  app: App,
  locale: Locale,
  origin: () => string,
  timeZone = app.timeZoneOf(),
): Haxite.ViewGlobals {
  const { lang, dir, prefixedUrl } = locale;
  return completed(app, timeZone, {
    t: app.texts.get(lang, timeZone) as Haxite.Texts,
    lang,
    dir,
    user: null,
    session: new Session(app.sessionLifecycle, ''),
    uri: '',
    route: '',
    params: nothing,
    lists: nothing,
    errors: nothing,
    info: undefined,
    url: (name, ...args) => origin() + prefixedUrl(name, ...args),
    languageLinks: () => languageLinks(app, lang),
    canonicalLinks: () => asHtml(''),
    asset: (name) => origin() + locale.asset(name),
    css: app.assets.css,
  });
}

export function viewGlobals(showing: Showing, info: string | undefined, status: number): Haxite.ViewGlobals {
  const { c } = showing;
  const { locale, app, refused } = c;
  // They differ only while a form is shown again.
  const sources = c.route === showing.route && c.params === showing.params ? [showing] : [c, showing];
  const values = (c.route?.schema ?? showing.route?.schema) && sources.flatMap(shownValues);
  return completed(app, c.zone, {
    t: c.t,
    lang: locale.lang,
    dir: locale.dir,
    user: c.user,
    session: c.session,
    uri: c.uri,
    route: (c.route?.name ?? '') as Haxite.ViewGlobals['route'],
    params: values ? byName(values.map(([name, [first]]) => [name, first])) : nothing,
    lists: values ? byName(values) : nothing,
    errors: refused
      ? byName(Object.entries(refused.fields).map(([name, { message }]) => [name, message]))
      : nothing,
    info,
    url: c.url,
    languageLinks: () => languageLinks(app, locale.lang, showing),
    canonicalLinks: () => asHtml(canonicalLinks(c, status)),
    asset: locale.asset,
    css: app.assets.css,
  });
}
