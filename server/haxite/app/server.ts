import { randomBytes } from 'node:crypto';
import Fastify, {
  LogController,
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type FastifyServerOptions,
} from 'fastify';
import { bodyLimits, SecurityHeaders, type App, type Dispatcher, type Prefixes } from '../dispatch/index.js';
import { isMisdirected, takeMethod } from '../forms/index.js';
import type { Config } from './config.js';
import { watchConnections } from './connections.js';
import type { SiteDefinition } from './site.js';

export interface ServerLimits {
  headerBytes: number;
  /** For a client to send its headers. */
  headersMs: number;
  /** For a client to send its whole request. */
  requestMs: number;
  /** For a connection on which nothing moves, such as one whose client has stopped reading. */
  silenceMs: number;
}

export const serverLimits: ServerLimits = {
  headerBytes: 16_384,
  headersMs: 10_000,
  requestMs: 60_000,
  silenceMs: 120_000,
};

interface ServerOptions {
  config: Config;
  log: FastifyBaseLogger;
  dispatcher: Dispatcher;
  traceUri: App['traceUri'];
  prefixes: Prefixes;
  site: SiteDefinition;
  limits: ServerLimits;
}

/** Trusts only the last n addresses of X-Forwarded-For: a client can forge the earlier ones. */
function trusted(proxies: Config['trustProxy']): FastifyServerOptions['trustProxy'] {
  if (typeof proxies !== 'number') return proxies;
  return proxies > 0 && ((_address, hop) => hop < proxies);
}

/** Some load balancers add the visitor's port, which would make each connection a new visitor. */
function dropForwardedPorts({ raw: { headers } }: FastifyRequest): void {
  const list = headers['x-forwarded-for'];
  if (typeof list !== 'string' || !list.includes(':')) return;
  const withoutPort = (address: string): string =>
    address.trim().replace(/^(?:\[(.*)\]|([\d.]+))(?::\d+)?$/, '$1$2');
  headers['x-forwarded-for'] = list.split(',').map(withoutPort).join(', ');
}

/** A handler that the site sets later runs first, and this one gets what that throws or sends on. */
function setLastErrorHandler(fastify: FastifyInstance, dispatcher: Dispatcher): void {
  fastify.setErrorHandler((error, request, reply) => dispatcher.fail(error, request, reply));
  // Fastify chains the two, but would warn the site that it overrides a handler.
  const flag = Object.getOwnPropertySymbols(fastify).find(
    ({ description }) => description === 'fastify.errorHandlerAlreadySet',
  );
  if (flag) Reflect.set(fastify, flag, false);
}

/** A Fastify instance with the site's limits, headers and request log, and no route yet. */
export function createServer({
  config,
  log,
  dispatcher,
  traceUri,
  prefixes,
  site,
  limits,
}: ServerOptions): FastifyInstance {
  const securityHeaders = new SecurityHeaders(site.contentSecurityPolicy);
  const processId = randomBytes(5).toString('hex');
  let requests = 0;

  const fastify = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: () => `${processId}-${(++requests).toString(36)}`,
    trustProxy: trusted(config.trustProxy),
    bodyLimit: bodyLimits.bytes,
    keepAliveTimeout: config.keepAliveSeconds * 1000,
    requestTimeout: limits.requestMs,
    connectionTimeout: limits.silenceMs,
    http: {
      maxHeaderSize: limits.headerBytes,
      headersTimeout: limits.headersMs,
      connectionsCheckingInterval: limits.headersMs / 10,
    },
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 2000 },
    // A hook that guards a path therefore guards it in every language.
    rewriteUrl: (request) => prefixes.strip(takeMethod(request)),
    // While draining, a request on an open connection is served, and the connection then closed.
    return503OnClosing: false,
    frameworkErrors(error, request: FastifyRequest, reply: FastifyReply) {
      securityHeaders.set(request, reply);
      dispatcher.fail(error, request, reply);
    },
  });

  fastify.addHook('onRoute', ({ url, config: own }) => {
    if (!own?.route) prefixes.addOther(url);
  });

  let watchForProxy = !config.trustProxy;
  fastify.addHook('onRequest', (request, reply, next) => {
    securityHeaders.set(request, reply);
    if (config.trustProxy) dropForwardedPorts(request);
    if (watchForProxy && request.headers['x-forwarded-proto']?.includes('https')) {
      watchForProxy = false;
      log.warn(
        'A proxy reports HTTPS, but TRUST_PROXY is off: cookies are not Secure, and all visitors share its address.',
      );
    }
    if (isMisdirected(request)) return reply.callNotFound();
    next();
  });

  // Without `setup` there is no plugin, and the hook would only cost time.
  if (site.setup) {
    fastify.addHook('onSend', (_request, reply, payload, next) => {
      securityHeaders.giveWay(reply);
      next(null, payload);
    });
  }
  if (['info', 'debug', 'trace'].includes(config.logLevel)) {
    fastify.addHook('onResponse', (request, reply, next) => {
      const { method, ip } = request;
      const ms = Math.round(reply.elapsedTime * 10) / 10;
      request.log.info({ method, uri: traceUri(request), status: reply.statusCode, ms, ip }, 'request');
      next();
    });
  }
  setLastErrorHandler(fastify, dispatcher);
  watchConnections(fastify, limits.silenceMs);
  return fastify;
}
