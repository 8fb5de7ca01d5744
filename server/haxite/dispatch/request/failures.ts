import { ValidationError } from '../../orm/index.js';
import { isOutage, SessionTooLargeError } from '../../sessions/index.js';
import { escapeHtml } from '../../texts/index.js';
import { Refusal, type Answer } from '../answer.js';
import { BodyError } from '../arguments/body.js';
import type { Context } from './context.js';
import { translate } from './translate.js';

/** The answer for an error that the visitor caused or that passes by itself; undefined for a fault in the site. */
export function answerForError(c: Context, error: unknown): Answer | undefined {
  if (error instanceof Refusal) return error.answer;
  if (error instanceof ValidationError) {
    return c.invalid(
      Object.fromEntries(Object.entries(error.errors).map(([name, said]) => [name, translate(c, said)])),
    );
  }
  if (error instanceof BodyError) {
    return c.refuse(
      error.status,
      translate(c, { message: `haxite.body.${error.reason}`, args: { limit: error.limit } }),
    );
  }
  if (error instanceof SessionTooLargeError) {
    c.request.log.warn(error.message);
    return c.refuse(413, c.t.haxite.sessionFull);
  }
  if (isOutage(error)) {
    c.request.log.error(error.message);
    c.reply.header('retry-after', 5);
    return c.refuse(503);
  }
  const { code, statusCode = 500 } = Object(error) as { code?: unknown; statusCode?: number };
  if (code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    return c.refuse(413, c.t.haxite.body.tooLarge({ limit: c.request.routeOptions.bodyLimit }));
  }
  // Inside a handler, an error's status may be another server's answer, which is not the visitor's fault.
  const fromFastify = !c.route || c.request.raw.readableAborted || String(code).startsWith('FST_');
  return fromFastify && statusCode >= 400 && statusCode < 500 ? c.refuse(statusCode) : undefined;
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
