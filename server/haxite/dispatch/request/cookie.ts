import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyRequest } from 'fastify';
import { SiteError } from '../../problems/problem.js';
import type { App } from '../app.js';

export function checkedCookieName(name = 'session'): string {
  if (/^[a-z\d][\w.-]{0,63}$/i.test(name)) return name;
  throw new SiteError(
    `cookieName is "${name}". It accepts up to 64 letters, digits, dots, dashes and underscores.`,
  );
}

/** Browsers accept a `__Host-` cookie only from this very host over HTTPS, so no other can plant one. */
function nameFor({ cookieName }: App, request: FastifyRequest): string {
  return request.protocol === 'https' ? `__Host-${cookieName}` : cookieName;
}

export function readToken(app: App, request: FastifyRequest): string | undefined {
  const { cookie } = request.headers;
  return cookie === undefined ? undefined : parseCookie(cookie)[nameFor(app, request)];
}

/** The Set-Cookie value that stores a token, or removes it. */
export function tokenCookie(app: App, request: FastifyRequest, token: string | null): string {
  return stringifySetCookie({
    name: nameFor(app, request),
    value: token ?? '',
    maxAge: token === null ? 0 : Math.ceil(app.sessionLifecycle.limits.absoluteSeconds),
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: request.protocol === 'https',
  });
}
