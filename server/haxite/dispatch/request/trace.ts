import { pathParam } from '../../assets/index.js';
import { unescape } from 'node:querystring';
import type { FastifyRequest } from 'fastify';
import type { Values } from '../arguments/nest.js';
import { isSecretName } from '../arguments/secrets.js';
import { withPrefix, type Prefixes } from '../routes/prefixes.js';
import type { Route } from '../routes/route.js';

const hidden = '***';
const limits = { uri: 300, value: 100, params: 12 };

/** A copy, since a slice would keep the whole of a large text in memory. */
function cut(text: string, limit: number): string {
  return text.length > limit ? Buffer.from(`${text.slice(0, limit)}…`).toString() : text;
}

type Traced = Pick<Route, 'path' | 'pathParams'> & Partial<Pick<Route, 'shape'>>;

function isSecret(name: string, route: Traced | undefined): boolean {
  return route?.shape?.fields.get(name)?.secret ?? isSecretName(name);
}

function traceUri(uri: string, route: Traced | undefined, pathValues: Values): string {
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

/** The values of a route's path, if `uri` begins as that route would, up to a secret. */
function nearMatch(uri: string, route: Route): Values | undefined {
  const sent = uri
    .replace(/\?.*/s, '')
    .split('/')
    .filter(Boolean)
    .map((part) => unescape(part));
  const values: Values = Object.fromEntries(route.pathParams.map((name) => [name, '']));
  const parts = route.path.split('/').filter(Boolean);
  for (const [at, part] of parts.entries()) {
    const name = /^:(\w+)|^\*$/.exec(part);
    if (sent[at] === undefined || (!name && part.toLowerCase() !== sent[at].toLowerCase())) return undefined;
    if (name && isSecret(name[1] ?? '*', route)) return values;
    if (name) values[name[1] ?? '*'] = sent[at];
  }
  return sent.length === parts.length ? values : undefined;
}

type Tracer = (request: FastifyRequest, route?: Route) => string;

/** Gives the function that spells a request's address for the history and the log, with passwords and tokens hidden. */
export function uriTracer(routes: readonly Route[], prefixes: Prefixes): Tracer {
  const withSecrets = routes.filter((route) =>
    [...route.pathParams, ...route.shape.fields.keys()].some((name) => isSecret(name, route)),
  );
  const trace: Tracer = (request, known) => {
    const { url, params } = request;
    // Reading `routeOptions` is slow, so a caller that knows the route says so.
    const matched = known ?? request.routeOptions.config.route;
    if (matched) return traceUri(url, matched, params as Values);
    // A link with a token in it is also sent with a wrong method, or with something stuck to its end.
    for (const route of withSecrets) {
      const values = nearMatch(url, route);
      if (values) return traceUri(url, route, values);
    }
    const path = request.routeOptions.url;
    const ofPlugin = path === undefined ? undefined : { path, pathParams: Object.keys(params ?? {}) };
    return traceUri(url, ofPlugin, params as Values);
  };
  return (request, known) => {
    const lang = prefixes.isOn ? prefixes.languageOf(request.originalUrl) : undefined;
    return lang === undefined ? trace(request, known) : withPrefix(lang, trace(request, known));
  };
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
