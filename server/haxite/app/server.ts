import { randomBytes } from 'node:crypto';
import Fastify, {
  LogController,
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type FastifyServerOptions,
} from 'fastify';
import {
  bodyLimits,
  securityHeaders,
  traceUri,
  type ContentSecurityPolicy,
  type Dispatcher,
} from '../dispatch/index.js';
import type { Config } from './config.js';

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
  policy: ContentSecurityPolicy | undefined;
  limits: ServerLimits;
}

/** A count never believes more of X-Forwarded-For than the proxies wrote: the rest is the visitor's own. */
function trusted(proxies: Config['trustProxy']): FastifyServerOptions['trustProxy'] {
  if (typeof proxies !== 'number') return proxies;
  return proxies > 0 && ((_address, hop) => hop < proxies);
}

/** A Fastify instance with the site's limits, headers and request log, and no route yet. */
export function createServer({ config, log, dispatcher, policy, limits }: ServerOptions): FastifyInstance {
  const setHeaders = securityHeaders(policy);
  const processId = randomBytes(5).toString('hex');
  let requests = 0;

  const fastify = Fastify({
    loggerInstance: log,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: () => `${processId}-${(++requests).toString(36)}`,
    trustProxy: trusted(config.trustProxy),
    bodyLimit: bodyLimits.bytes,
    requestTimeout: limits.requestMs,
    connectionTimeout: limits.silenceMs,
    http: {
      maxHeaderSize: limits.headerBytes,
      headersTimeout: limits.headersMs,
      connectionsCheckingInterval: limits.headersMs / 10,
    },
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 2000 },
    // While draining, a request on an open connection is served, and the connection then closed.
    return503OnClosing: false,
    frameworkErrors(error, request: FastifyRequest, reply: FastifyReply) {
      setHeaders(request, reply);
      dispatcher.fail(error, request, reply);
    },
  });

  let watchForProxy = !config.trustProxy;
  fastify.addHook('onRequest', (request, reply, next) => {
    setHeaders(request, reply);
    if (watchForProxy && request.headers['x-forwarded-proto']?.includes('https')) {
      watchForProxy = false;
      log.warn(
        'A proxy reports HTTPS, but TRUST_PROXY is off: cookies are not Secure, and all visitors share its address.',
      );
    }
    next();
  });

  if (['info', 'debug', 'trace'].includes(config.logLevel)) fastify.addHook('onResponse', logRequest);
  return fastify;
}

function logRequest(request: FastifyRequest, reply: FastifyReply, next: () => void): void {
  const uri = traceUri(
    request.url,
    request.routeOptions.config.route,
    request.params as Record<string, unknown>,
  );
  const ms = Math.round(reply.elapsedTime * 10) / 10;
  request.log.info({ method: request.method, uri, status: reply.statusCode, ms, ip: request.ip }, 'request');
  next();
}
