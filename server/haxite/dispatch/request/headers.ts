// The headers of a response that Haxite has a say in, beside the security headers.
import { validateHeaderName, validateHeaderValue } from 'node:http';
import type { FastifyReply } from 'fastify';

const forProxies = ['cdn-cache-control', 'surrogate-control'];
const aboutContent = /^(content-(type|length|encoding|disposition)|etag|last-modified|location|refresh)$/;

/** Whether the site's own headers let a shared cache store the response. */
export function isShareable(reply: FastifyReply): boolean {
  const asked = reply.getHeader('cache-control');
  if (asked !== undefined && !/(^|,)\s*(private|no-store)\s*(,|$)/i.test(String(asked))) return true;
  return forProxies.some((name) => reply.hasHeader(name));
}

export function addVary(reply: FastifyReply, added: string): void {
  const names = [String(reply.getHeader('vary') ?? ''), added].join().toLowerCase().split(',');
  reply.header('vary', [...new Set(names.map((name) => name.trim()))].filter(Boolean).join(', '));
}

/** Whatever the site asks for, a shared cache gets no cookie, no visitor's own page, and no page in a wrong language. */
export function setCaching(
  reply: FastifyReply,
  { signedIn, personal, prefixed }: Record<'signedIn' | 'personal' | 'prefixed', boolean>,
): void {
  if (isShareable(reply)) {
    addVary(reply, prefixed ? 'cookie' : 'accept-language, cookie');
    if (personal || reply.hasHeader('set-cookie')) makePrivate(reply);
  }
  if (!reply.hasHeader('cache-control'))
    reply.header('cache-control', signedIn ? 'no-store' : 'private, no-cache');
}

function makePrivate(reply: FastifyReply): void {
  for (const name of forProxies) reply.removeHeader(name);
  const asked = reply.getHeader('cache-control');
  if (asked === undefined) return;
  const directives = String(asked)
    .split(',')
    .map((directive) => directive.trim());
  const kept = directives.filter((directive) => !/^(public|private|s-maxage)\b/i.test(directive));
  reply.header('cache-control', ['private', ...kept].join(', '));
}

/** Node would throw as it writes such a header, which is too late for an error page. */
function checkHeader(name: string, value: unknown): void {
  validateHeaderName(name);
  validateHeaderValue(name, value as string);
}

/** The last good value of the headers that every response has, which saves checking each again. */
const lastGood = new Map<string, unknown>();

export function checkHeaders(reply: FastifyReply): void {
  const headers = reply.getHeaders();
  for (const name in headers) {
    const value = headers[name];
    if (typeof value === 'string' && lastGood.get(name) === value) continue;
    checkHeader(name, value);
    if (/^(content-|cross-origin-|x-|referrer-|strict-|cache-)/.test(name) && lastGood.size < 50)
      lastGood.set(name, value);
  }
}

/** Before an error page: removes the headers that described another answer, and any that cannot be sent. */
export function resetHeaders(reply: FastifyReply): void {
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    try {
      checkHeader(name, value);
      if (aboutContent.test(name)) reply.removeHeader(name);
    } catch {
      reply.removeHeader(name);
    }
  }
}

/** A fault passes, so no cache may keep its page for as long as the site meant the real one to be kept. */
export function resetAfterFault(reply: FastifyReply): void {
  resetHeaders(reply);
  if (isShareable(reply) || /max-age/i.test(String(reply.getHeader('cache-control'))))
    for (const name of ['cache-control', 'expires', ...forProxies]) reply.removeHeader(name);
}
