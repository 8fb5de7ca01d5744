import type { Session, SiteUser } from '../../sessions/index.js';
import { isPasswordName } from '../arguments/secrets.js';
import type { AdminLink } from '../routes/admin-pages.js';
import type { Url } from '../routes/links.js';
import type { Context } from './context.js';
import { translate } from './translate.js';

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
      /** The submitted arguments as text, passwords aside. A list has its values in `lists`. */
      params: ByName<string>;
      /** Every submitted value of each argument, passwords aside. */
      lists: ByName<string[]>;
      /** The messages of a failed form, by field. */
      errors: ByName<string>;
      /** The flash message. */
      info: string | undefined;
      url: Url;
      asset: (name: keyof Haxite.Assets) => string;
      css: Haxite.Css;
      /** The pages marked `@adminPage` that the user's level allows. */
      adminLinks: () => AdminLink[];
    }
  }
}

const nothing: ByName<never> = Object.freeze(Object.create(null) as ByName<never>);

function byName<T>(entries: (readonly [string, T])[]): ByName<T> {
  return Object.assign(Object.create(null) as ByName<T>, Object.fromEntries(entries));
}

/** The route that was asked for and its arguments. They differ from the context's while a form is shown again. */
export type Submitted = Pick<Context, 'params' | 'route'>;

function shownValues({ params, route }: Submitted): (readonly [string, string[]])[] {
  return Object.entries(params)
    .filter(([name]) => !(route?.shape.fields.get(name)?.password ?? isPasswordName(name)))
    .map(
      ([name, value]) =>
        [
          name,
          [value]
            .flat()
            .filter((item) => typeof item !== 'object')
            .map(String),
        ] as const,
    );
}

function adminLinks(c: Context): AdminLink[] {
  return (c.services.adminPages ?? [])
    .filter(({ level }) => level <= (c.user?.level ?? 0))
    .map(({ route, path, label }) => ({
      label: translate(c, { message: label }),
      href: path,
      current: route === c.route?.name,
    }));
}

export function viewGlobals(c: Context, info: string | undefined, submitted: Submitted): Haxite.ViewGlobals {
  const { locale, services, fieldErrors } = c;
  const values = (c.route?.schema ?? submitted.route?.schema) && [
    ...shownValues(c),
    ...shownValues(submitted),
  ];
  return {
    t: locale.t,
    lang: locale.lang,
    dir: locale.dir,
    user: c.user,
    session: c.session,
    uri: c.uri,
    route: (c.route?.name ?? '') as Haxite.ViewGlobals['route'],
    params: values ? byName(values.map(([name, [first]]) => [name, first])) : nothing,
    lists: values ? byName(values) : nothing,
    errors: fieldErrors
      ? byName(Object.entries(fieldErrors).map(([name, { message }]) => [name, message]))
      : nothing,
    info,
    url: services.url,
    asset: locale.asset,
    css: services.css,
    adminLinks: () => adminLinks(c),
  };
}
