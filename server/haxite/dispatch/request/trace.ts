import { unescape } from 'node:querystring';
import type { Values } from '../arguments/read.js';
import { isSecretName } from '../arguments/secrets.js';
import { pathParam, type Route } from '../routes/route.js';

const hidden = '***';
const limits = { uri: 300, value: 100, params: 12 };

/** A copy, since a slice would keep the whole of a large text in memory. */
function cut(text: string, limit: number): string {
  return text.length > limit ? Buffer.from(`${text.slice(0, limit)}…`).toString() : text;
}

function isSecret(name: string, route: Route | undefined): boolean {
  return route?.shape.fields.get(name)?.secret ?? isSecretName(name);
}

/** A request's address for the history and the log, with passwords and tokens hidden. */
export function traceUri(uri: string, route: Route | undefined, pathValues: Values): string {
  const queryAt = uri.indexOf('?');
  let path = queryAt < 0 ? uri : uri.slice(0, queryAt);
  if (route?.pathParams.some((name) => isSecret(name, route))) {
    path = route.path.replace(pathParam, (star, name: string = star) =>
      isSecret(name, route) ? hidden : encodeURIComponent(String(pathValues[name]).toWellFormed()),
    );
  }
  if (queryAt < 0) return cut(path, limits.uri);
  const query = uri
    .slice(queryAt + 1, queryAt + 1 + limits.uri)
    .split('&')
    .map((pair) => {
      const [name = ''] = pair.split('=', 1);
      return isSecret(unescape(name), route) ? `${name}=${hidden}` : pair;
    });
  return cut(`${path}?${query.join('&')}`, limits.uri);
}

const noParams = Object.freeze({});

/** A request's arguments for the history. Only those that the schema names are known to be safe to keep. */
export function traceParams(
  params: Readonly<Values>,
  route: Route | undefined,
): Readonly<Record<string, string>> {
  if (!route || route.shape.fields.size === 0) return noParams;
  const show = (value: unknown): string => {
    if (Array.isArray(value)) return value.slice(0, limits.value).map(show).join(', ');
    return typeof value === 'object' && value !== null ? '…' : String(value);
  };
  const entries = [...route.shape.fields]
    .filter(([name]) => params[name] !== undefined)
    .slice(0, limits.params)
    .map(([name, { secret }]) => [name, secret ? hidden : cut(show(params[name]), limits.value)] as const);
  return Object.fromEntries(entries);
}
