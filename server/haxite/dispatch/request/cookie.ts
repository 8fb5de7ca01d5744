import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyRequest } from 'fastify';

export const plainCookieName = 'session';

/** Browsers accept a `__Host-` cookie only from this very host over HTTPS, so no other can plant one. */
function nameFor(request: FastifyRequest): string {
  return request.protocol === 'https' ? `__Host-${plainCookieName}` : plainCookieName;
}

export function readToken(request: FastifyRequest): string | undefined {
  const { cookie } = request.headers;
  return cookie === undefined ? undefined : parseCookie(cookie)[nameFor(request)];
}

/** The Set-Cookie value that stores a token, or removes it. */
export function tokenCookie(request: FastifyRequest, token: string | null, lifeSeconds: number): string {
  return stringifySetCookie({
    name: nameFor(request),
    value: token ?? '',
    maxAge: token === null ? 0 : Math.ceil(lifeSeconds),
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: request.protocol === 'https',
  });
}
