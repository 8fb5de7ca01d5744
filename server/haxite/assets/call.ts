// Runs in browsers: requests the site's routes by name.
import { addressOf, type Address } from './addresses.js';

export interface BrowserRoute extends Address {
  method: string;
  /** For a route of a resource, its model's table. */
  resource?: string | undefined;
  /** Whether the route also answers below each language's prefix. */
  isPrefixed?: boolean | undefined;
}

/** The build puts the script's routes here. */
declare const __HAXITE_ROUTES__: readonly BrowserRoute[];

export const browserRoutes = (): readonly BrowserRoute[] => __HAXITE_ROUTES__;

/** The server refused a request. `message` and each field's are in the visitor's language. */
export class RequestError extends Error {
  override name = 'RequestError';

  constructor(
    readonly status: number,
    message: string,
    readonly fields: Readonly<Record<string, { kind: string; message: string }>> = {},
  ) {
    super(message);
  }
}

const withBigints = (_: string, value: unknown): unknown =>
  typeof value === 'bigint' ? String(value) : value;

/** The prefix of the page that runs the script, if it has one. */
function prefixOfPage(): string {
  const { location, document } = globalThis as Partial<Pick<Window, 'location' | 'document'>>;
  const first = location?.pathname.split('/')[1];
  return first && first.toLowerCase() === document?.documentElement.lang.toLowerCase() ? `/${first}` : '';
}

export async function request(
  route: BrowserRoute,
  args?: Readonly<Record<string, unknown>>,
): Promise<unknown> {
  const { method, pathParams } = route;
  const hasBody = method !== 'GET' && method !== 'DELETE';
  const values = Object.entries(args ?? {}).filter(([name]) => !pathParams.includes(name));
  const response = await fetch((route.isPrefixed ? prefixOfPage() : '') + addressOf(route, args, hasBody), {
    method,
    headers: { accept: 'application/json', ...(hasBody && { 'content-type': 'application/json' }) },
    body: hasBody ? JSON.stringify(Object.fromEntries(values), withBigints) : undefined,
  });
  const isJson = response.status !== 204 && /\bjson\b/.test(response.headers.get('content-type') ?? '');
  const json: unknown = isJson ? await response.json() : null;
  if (response.ok) return json;
  // A proxy's error page has no such object.
  const { message, fields } = Object((Object(json) as { error?: unknown }).error) as Partial<RequestError>;
  throw new RequestError(
    response.status,
    message ?? `${method} ${route.path} answered ${response.status}.`,
    fields,
  );
}

export async function call(name: string, args?: Readonly<Record<string, unknown>>): Promise<unknown> {
  const route = browserRoutes().find((each) => each.name === name);
  if (route) return request(route, args);
  throw new TypeError(`This script has no route "${name}". Write a route's whole name as one string.`);
}
