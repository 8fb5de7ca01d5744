import type { Answer } from '../answer.js';
import type { Schema } from '../arguments/schema.js';
import type { Shape } from '../arguments/shape.js';
import type { FileFields, Guard, Method, RouteDeclaration, Timing } from './declarations.js';

/** A route as `haxite routes` lists it. */
export interface RouteSummary {
  method: Method;
  path: string;
  /** The mounts' and the method's names, joined by dots. */
  name: string;
}

/** Where a class of routes stands: what comes before its paths and names, and the guards above it. */
export interface Mounting {
  path: string;
  name: string;
  guards: Guard[];
}

/** A route with everything that can be known before a request comes. */
export interface Route extends RouteSummary {
  pathParams: string[];
  /** The instance whose method this is, and where it stands. */
  owner: object;
  mounting: Mounting;
  /** `Class.method`, for messages. */
  source: string;
  schema: Schema | undefined;
  shape: Shape;
  guards: Record<Timing, Guard[]>;
  crossSite: boolean;
  bodyLimit: number | undefined;
  rawBody: boolean;
  /** For a route of a resource, its model's table. Such a route answers only in JSON. */
  resource: string | undefined;
  fileFields: FileFields | undefined;
  /** For how many seconds a shared cache may keep a guest's answer. */
  cache: number | undefined;
  sitemap: RouteDeclaration['sitemap'];
  isInSitemap: boolean;
  /** Its code sees the originals of translated fields, whatever the visitor's language. */
  readsOriginals?: boolean;
  /** The route that shows this one's form. */
  form: Route | undefined;
  /** The name of that route, where the declaration gives one. */
  formName: string | undefined;
  handler: (c: never, args: unknown) => Answer | Promise<Answer>;
}

const guardsOf = ({ guards }: Pick<Route, 'guards'>): Guard[] => Object.values(guards).flat();

export const isForGuests = (route: Pick<Route, 'guards'>): boolean =>
  !guardsOf(route).some(({ name }) => name === 'level');

/** Whether no guard chooses among visitors. Nothing is known of a site's own guards, so they count as doing so. */
export const isOpenToAll = (route: Pick<Route, 'guards'>): boolean =>
  guardsOf(route).every(({ name }) => name === 'rateLimit' || name === 'validPattern');

/** The arguments without which a link to a GET route is refused. An absent list or checkbox has a value. */
export function neededArguments({ shape, pathParams }: Pick<Route, 'shape' | 'pathParams'>): string[] {
  const needed = [...shape.fields].filter(
    ([, { required, item, type }]) => required && !item && type !== 'boolean',
  );
  return [...new Set([...pathParams, ...needed.map(([name]) => name)])];
}
