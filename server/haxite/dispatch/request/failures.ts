import { inspect } from 'node:util';
import { NotAllowedError, ValidationError } from '../../orm/index.js';
import { isOutage, SessionTooLargeError } from '../../sessions/index.js';
import { escapeHtml } from '../../texts/index.js';
import { Refusal, type Answer, type AnswerOf } from '../answer.js';
import { BodyError } from '../arguments/body.js';
import type { Route } from '../routes/route.js';
import type { Context } from './context.js';
import { translate } from './translate.js';

/** The answer for an error that the visitor caused; undefined for a fault in the site or an outage. */
export function answerForError(c: Context, error: unknown): Answer | undefined {
  if (error instanceof Refusal) return error.answer;
  if (error instanceof ValidationError) {
    return c.invalid(
      Object.fromEntries(Object.entries(error.errors).map(([name, said]) => [name, translate(c, said)])),
    );
  }
  if (error instanceof NotAllowedError) return c.refuse(c.user ? 403 : 401);
  if (error instanceof BodyError) {
    return c.refuse(
      error.statusCode,
      translate(c, { message: `haxite.body.${error.reason}`, args: { limit: error.limit } }),
    );
  }
  if (error instanceof SessionTooLargeError) {
    c.request.log.warn(error.message);
    return c.refuse(413, c.t.haxite.sessionFull);
  }
  const { code, statusCode = 500 } = Object(error) as { code?: unknown; statusCode?: number };
  if (code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    return c.refuse(413, c.t.haxite.body.tooLarge({ limit: c.request.routeOptions.bodyLimit }));
  }
  // Inside a handler, an error's status may be another server's answer, which is not the visitor's fault.
  const fromFastify = typeof code === 'string' && code.startsWith('FST_');
  return fromFastify && statusCode >= 400 && statusCode < 500 ? c.refuse(statusCode) : undefined;
}

/** Fastify takes anything else that is sent for a body. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error
    ? thrown
    : new Error(`Something other than an Error was thrown: ${inspect(thrown)}`);
}

/** Logs a fault of the site, or an outage, and gives its status. */
export function reportFault(
  { request, reply }: Context,
  error: unknown,
  route: Route | undefined,
): 500 | 503 {
  if (!isOutage(error)) {
    request.log.error({ err: error }, `${route?.source ?? 'The request'} failed.`);
    return 500;
  }
  request.log.error(error.message);
  reply.header('retry-after', 5);
  return 503;
}

/** The status that a hook or a plugin gave its error, by Fastify's own rules. Its headers go on the reply. */
export function statusOfPlugin({ request, reply }: Context, error: unknown): number | undefined {
  const { statusCode, status, headers } = Object(error) as Record<string, unknown>;
  const found = [statusCode, status, reply.statusCode].find(
    (each): each is number => Number.isInteger(each) && Number(each) >= 400 && Number(each) < 600,
  );
  if (found === undefined || found === 500) return undefined;
  if (found > 500) request.log.warn({ err: error }, `A plugin answered ${found}.`);
  if (headers) reply.headers(headers);
  return found;
}

/** What the error page `haxite/error.njk` is given, and what a JSON client gets as `error`. */
export interface Failure {
  status: number;
  title: string;
  message: string;
  fields: Record<string, { kind: string; message: string }>;
  requestId: string;
  /** An error's internals, in development alone. */
  detail: string | undefined;
}

export function describeFailure(c: Context, status: number, message: string | undefined): Failure {
  const { texts } = c.app;
  const id = `haxite.status.${texts.has(`haxite.status.${status}.title`) ? status : status < 500 ? 400 : 500}`;
  return {
    status,
    title: texts.resolve(c.lang, `${id}.title`),
    message: message ?? texts.resolve(c.lang, `${id}.message`),
    fields: {},
    requestId: c.request.id,
    detail: undefined,
  };
}

/** For when the shell itself cannot be rendered. */
export function barePage({ title, message, requestId, detail }: Failure, lang: string): string {
  return (
    `<!doctype html><html lang="${escapeHtml(lang)}"><head><meta charset="utf-8"><title>${escapeHtml(title)}</title></head><body>` +
    `<h1>${escapeHtml(title)}</h1><p>${escapeHtml(message)}</p><p><code>${escapeHtml(requestId)}</code></p>` +
    `${detail === undefined ? '' : `<pre>${escapeHtml(detail)}</pre>`}</body></html>`
  );
}

export function failureView(failure: Failure): AnswerOf<'view'> {
  return { kind: 'view', name: 'haxite/error', data: { failure }, status: failure.status };
}

export function failureJson(error: Failure): AnswerOf<'body'> {
  const type = 'application/json; charset=utf-8';
  return { kind: 'body', status: error.status, type, body: JSON.stringify({ error }) };
}
