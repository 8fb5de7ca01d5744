import type { Answer, AnswerOf } from '../answer.js';
import type { Values } from '../arguments/read.js';
import type { Route } from '../routes/route.js';
import { isPageView, isSafe, localAddress, wantsJson } from './client.js';
import type { Context } from './context.js';
import { tokenCookie } from './cookie.js';
import { answerForError, barePage, describeFailure, type Failure } from './failures.js';
import { runGuards, runRoute } from './run-route.js';
import { traceParams, traceUri } from './trace.js';
import { viewGlobals, type Submitted } from './view-globals.js';

type Body = AnswerOf<'body'>;

const returnWithinMs = 30 * 60_000;
const html = 'text/html; charset=utf-8';

/** Turns one request's answer into its response, with the session stored first. */
export class Responder implements Submitted {
  readonly route: Route | undefined;
  params: Readonly<Values>;

  constructor(readonly c: Context) {
    this.route = c.route;
    this.params = c.params;
  }

  /** Sends a response whatever `work` does. */
  async finish(work: () => Answer | Promise<Answer>): Promise<void> {
    const { c } = this;
    let body: Body;
    try {
      let answer: Answer | undefined;
      try {
        const result = work();
        answer = result instanceof Promise ? await result : result;
      } catch (error) {
        answer = answerForError(c, error);
        if (!answer) throw error;
      }
      this.params = c.params;
      const made = this.#make(answer);
      body = made instanceof Promise ? await made : made;
    } catch (error) {
      body = this.#crash(error);
    }
    this.#send(body);
  }

  #make(answer: Answer | undefined): Body | Promise<Body> {
    switch (answer?.kind) {
      case 'view':
        return this.#page(answer);
      case 'body':
        return this.#stored(answer);
      case 'redirect':
        return this.#redirect(answer);
      case 'invalid':
        return this.#invalid(answer);
      case 'refusal':
        return this.#refuse(answer);
      default:
        throw new TypeError(
          `${this.route?.source} or a guard of it gave no answer: return c.render(…), c.redirect(…) or the like.`,
        );
    }
  }

  async #stored(body: Body): Promise<Body> {
    if (this.c.session.unsaved) await this.c.session.save();
    return body;
  }

  #page(view: AnswerOf<'view'>): Body | Promise<Body> {
    const { session, request } = this.c;
    if (session.id !== undefined && !session.unsaved && session.own('flash') === undefined)
      return this.#show(view);

    const seen = isPageView(request, view.status);
    if (seen && session.own('flash') !== undefined)
      return session.takeFlash().then((info) => this.#show(view, info));
    // Only a GET starts a session unasked: another site's POST comes without the cookie, and must not replace it.
    const starts = seen && request.method === 'GET' && view.status < 400;
    return starts || session.unsaved ? session.save().then(() => this.#show(view)) : this.#show(view);
  }

  #show(view: AnswerOf<'view'>, info?: string): Body | Promise<Body> {
    const { views, asyncViews } = this.c.app;
    if (!asyncViews) return this.#render(view, info);
    const page = views.renderAsync(view.name, view.data, viewGlobals(this.c, info, this));
    return page.then((body) => ({ kind: 'body', status: view.status, type: html, body }));
  }

  #render({ name, data, status }: AnswerOf<'view'>, info?: string): Body {
    const body = this.c.app.views.render(name, data, viewGlobals(this.c, info, this));
    return { kind: 'body', status, type: html, body };
  }

  #redirect({ location, info }: AnswerOf<'redirect'>): Promise<Body> {
    const { session, request, reply } = this.c;
    const stale = session.own('flash') !== undefined && isPageView(request, 302);
    if (info !== undefined || stale) session.setOwn('flash', info);
    const status = isSafe(request) ? 302 : 303;
    return this.#stored({ kind: 'body', status, type: html, body: '' }).then((body) => {
      reply.header('location', location);
      return body;
    });
  }

  async #invalid({ fields }: AnswerOf<'invalid'>): Promise<Body> {
    const { c } = this;
    const form = this.route?.form;
    if (form && !wantsJson(c.request)) {
      c.route = form;
      c.fieldErrors = fields;
      c.params = c.args = Object.create(null) as Values;
      const submission = {
        path: this.#pathValuesFor(form),
        query: c.request.query as Values,
        origin: 'query',
      } as const;
      const shown =
        (await runGuards(c, form.guards.beforeArguments)) ?? (await runRoute(c, form, () => submission));
      if (shown.kind === 'view') return this.#page({ ...shown, status: 422 });
      if (shown.kind === 'refusal') return this.#refuse(shown);
    }
    return this.#fail({ ...describeFailure(c, 422, undefined), fields });
  }

  /** A form's route may give other names to the same parts of the path. */
  #pathValuesFor(form: Route): Values {
    const sent = this.c.request.params as Values;
    const names = this.route?.pathParams ?? [];
    return Object.fromEntries(
      form.pathParams.map((name, at) => [name, sent[names.includes(name) ? name : (names[at] ?? '')]]),
    );
  }

  #refuse({ status, message }: AnswerOf<'refusal'>): Body | Promise<Body> {
    const { c } = this;
    if (status === 503) return this.#failNow(describeFailure(c, status, message));
    if (status !== 401 || wantsJson(c.request)) return this.#fail(describeFailure(c, status, message));

    const uri = isSafe(c.request) ? localAddress(c.uri) : c.previousPage();
    if (uri !== undefined && isPageView(c.request, 302))
      c.session.setOwn('returnTo', { uri, until: Date.now() + returnWithinMs });
    return this.#redirect({ kind: 'redirect', location: c.app.signInPath, info: message });
  }

  #fail(failure: Failure): Body | Promise<Body> {
    return wantsJson(this.c.request) ? this.#stored(failureJson(failure)) : this.#page(failureView(failure));
  }

  /** Answers without waiting on the store, and without letting a broken shell hide the failure. */
  #failNow(failure: Failure): Body {
    if (wantsJson(this.c.request)) return failureJson(failure);
    try {
      return this.#render(failureView(failure));
    } catch (error) {
      this.c.request.log.error({ err: error }, 'The error page could not be rendered.');
      return { kind: 'body', status: failure.status, type: html, body: barePage(failure, this.c.lang) };
    }
  }

  #crash(error: unknown): Body {
    const { c } = this;
    c.reply.removeHeader('content-disposition');
    const known = answerForError(c, error);
    if (known?.kind === 'refusal') return this.#failNow(describeFailure(c, known.status, known.message));
    c.request.log.error({ err: error }, `${this.route?.source ?? 'The request'} failed.`);
    return this.#failNow({ ...describeFailure(c, 500, undefined), detail: c.app.explain?.(error) });
  }

  #send({ status, type, body }: Body): void {
    const { request, reply, session, app } = this.c;
    session.record({
      time: Date.now(),
      method: request.method,
      uri: traceUri(request.url, this.route, request.params as Values),
      params: traceParams(this.params, this.route),
    });
    if (session.token !== undefined) {
      reply.header(
        'set-cookie',
        tokenCookie(request, session.token, app.sessionLifecycle.limits.absoluteSeconds),
      );
    }
    if (!reply.hasHeader('cache-control'))
      reply.header('cache-control', session.user ? 'no-store' : 'private, no-cache');
    void reply.code(status).header('content-type', type).send(body);
  }
}

function failureView(failure: Failure): AnswerOf<'view'> {
  return { kind: 'view', name: 'haxite/error', data: { failure }, status: failure.status };
}

function failureJson(error: Failure): Body {
  return {
    kind: 'body',
    status: error.status,
    type: 'application/json; charset=utf-8',
    body: JSON.stringify({ error }),
  };
}
