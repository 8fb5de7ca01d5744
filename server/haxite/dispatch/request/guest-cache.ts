// The route option `cache`.
import { hash } from 'node:crypto';
import type { AnswerOf } from '../answer.js';
import { holdsTag, isSafe } from './client.js';
import type { Context } from './context.js';

const isCacheable = ({ route, request, user }: Context, status: number): boolean =>
  route?.cache !== undefined && status === 200 && isSafe(request) && user === null;

/** Runs before the page is rendered, since a page that is shared must not start a session or hold a form's id. */
export function offerToCaches(c: Context, status: number): void {
  const { request, reply, session, route } = c;
  if (!isCacheable(c, status) || session.id !== undefined || request.headers.authorization !== undefined)
    return;
  // A browser asks each time, so a visitor sees a change as soon as the shared cache does.
  if (!reply.hasHeader('cache-control'))
    reply.header('cache-control', `public, max-age=0, s-maxage=${route?.cache}`);
}

/** Gives the answer its ETag, and says whether the client has that very answer. */
export function isUnchanged(c: Context, { status, type, body }: AnswerOf<'body'>): boolean {
  const { request, reply } = c;
  if (!isCacheable(c, status) || !(typeof body === 'string' || body instanceof Uint8Array)) return false;
  // Weak, since a proxy or a plugin may compress the body.
  if (!reply.hasHeader('etag'))
    reply.header('etag', `W/"${hash('sha1', hash('sha1', body) + type, 'base64url')}"`);
  return holdsTag(request, String(reply.getHeader('etag'))) ?? false;
}
