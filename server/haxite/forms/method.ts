// A browser sends a form by GET or POST alone. A form for another method names it at the end of its address.
import type { IncomingMessage } from 'node:http';
import type { FastifyRequest } from 'fastify';

const named = /[?&]haxite-method=(PUT|PATCH|DELETE)$/;

export function actionFor(address: string, method: string): string {
  if (method === 'GET' || method === 'POST') return address;
  return `${address}${address.includes('?') ? '&' : '?'}haxite-method=${method}`;
}

/** Gives a request the method that its form names, and returns its address without that. */
export function takeMethod(request: IncomingMessage): string {
  const { url = '', method } = request;
  const found = method === 'POST' && url.includes('?') && named.exec(url);
  if (!found) return url;
  request.method = found[1];
  return url.slice(0, found.index);
}

/**
 * Whether a rewritten request has reached a file or a plugin's route. Those have no language prefix. They have no
 * cross-site check either, and may count on a browser never sending them such a method unasked.
 */
export function isMisdirected(request: FastifyRequest): boolean {
  return request.originalUrl !== request.url && !request.routeOptions.config.route && !request.is404;
}
