import type { FastifyRequest } from 'fastify';
import { ignoreOutage } from '../../sessions/index.js';
import type { Answer, AnswerOf, Receipt } from '../answer.js';
import type { Values } from '../arguments/nest.js';
import { changesRows } from '../arguments/sent-form.js';
import type { Forms, Showing } from '../forms.js';
import type { Route } from '../routes/route.js';
import { isPageView, isProgram, isSafe, localAddress, wantsJson } from './client.js';
import { redirectCodes, type Context } from './context.js';
import { tokenCookie } from './cookie.js';
import { answerForError, asError, barePage, describeFailure, failureJson, failureView } from './failures.js';
import { reportFault, statusOfPlugin, type Failure } from './failures.js';
import { submissionForPage } from './form-page.js';
import { isUnchanged, offerToCaches } from './guest-cache.js';
import { checkHeaders, isShareable, resetAfterFault, resetHeaders, setCaching } from './headers.js';
import { pageLeadingTo } from './leaving.js';
import { runGuards, runRoute } from './run-route.js';
import { isStream, sendable, tieToReply } from './streams.js';
import { traceParams } from './trace.js';
import { viewGlobals } from './view-globals.js';

type Body = AnswerOf<'body'>;

const returnWithinMs = 30 * 60_000;
const html = 'text/html; charset=utf-8';

/** A form that was refused had no effect, and a stream cannot be given twice. */
function settle(receipt: Receipt, answer: Answer, body: Body): Promise<void> {
  if (answer.kind === 'refusal' || body.status >= 400 || isStream(body.body)) return receipt.release();
  return receipt.keep(body, answer.kind === 'redirect' ? answer.info : undefined);
}

/** Turns one request's answer into its response, with the session stored first. */
export class Responder implements Showing {
  readonly route: Route | undefined;
  params: Readonly<Values>;
  showsForm = false;
  /** Whether a template was rendered for a visitor with a session. */
  #personal = false;
  #sessionSent = false;
  /** The error that was handed to Fastify, and is logged already. */
  #raised: Error | undefined;

  /** `handedOver` is where Fastify's error handler finds the responder of a request that comes back to it. */
  constructor(
    readonly c: Context,
    private readonly forms: Forms,
    private readonly handedOver: WeakMap<FastifyRequest, Responder>,
  ) {
    this.route = c.route;
    this.params = c.params;
  }

  /** Sends the answer that `work` gives. A fault goes through Fastify's hooks and error handlers, and then `recover`. */
  async finish(work: () => Answer | Promise<Answer>): Promise<void> {
    const { c } = this;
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
      // The handler has used the reply itself.
      if (c.reply.sent) return;
      const made = this.#make(answer);
      const body = made instanceof Promise ? await made : made;
      if (c.receipt) await settle(c.receipt, answer, body);
      this.#send(body);
    } catch (thrown) {
      this.params = c.route === this.route ? c.params : this.params;
      const error = asError(thrown);
      const known = answerForError(c, error);
      if (known?.kind !== 'refusal') return this.#raise(error);
      resetAfterFault(c.reply);
      this.#send(await this.#failNow(describeFailure(c, known.status, known.message)));
    } finally {
      if (c.receipt) await c.receipt.release();
    }
  }

  #raise(error: Error): void {
    const { request, reply } = this.c;
    const status = reportFault(this.c, error, this.route);
    if (reply.sent || reply.raw.headersSent) {
      if (!reply.raw.writableEnded) reply.raw.destroy();
      return;
    }
    this.#raised = error;
    this.handedOver.set(request, this);
    resetAfterFault(reply);
    // The site's own error handler may be the one to answer.
    this.#sendSession();
    void reply.code(status).send(error);
  }

  /** Answers an error that reached Fastify's last error handler: a handler's, a stream's, a hook's or Fastify's own. */
  async recover(error: unknown): Promise<void> {
    const { c } = this;
    const isOurs = this.handedOver.has(c.request);
    const raisedWith = c.reply.statusCode;
    resetAfterFault(c.reply);
    const known = isOurs ? undefined : answerForError(c, error);
    if (known?.kind === 'invalid') return this.finish(() => known);
    const refusal = known?.kind === 'refusal' ? known : undefined;
    const status =
      refusal?.status ??
      (error === this.#raised ? raisedWith : undefined) ??
      (isOurs && !this.#raised ? undefined : statusOfPlugin(c, error)) ??
      reportFault(c, error, this.route);
    const detail = status === 500 ? c.app.explain?.(error) : undefined;
    this.#send(await this.#failNow({ ...describeFailure(c, status, refusal?.message), detail }));
  }

  #make(answer: Answer | undefined): Body | Promise<Body> {
    switch (answer?.kind) {
      case 'view':
        offerToCaches(this.c, answer.status);
        return this.#page(answer);
      case 'body':
        offerToCaches(this.c, answer.status);
        return this.#stored(answer);
      case 'redirect':
        return this.#redirect(answer);
      case 'invalid':
        resetHeaders(this.c.reply);
        return this.#invalid(answer);
      case 'refusal':
        resetHeaders(this.c.reply);
        return this.#refuse(answer);
      default:
        if (isStream(answer)) tieToReply(answer, this.c.reply);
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
    const { session, uri, prefix } = this.c;
    // An address with a language needs no session to remember anything.
    const needsNone = session.id !== undefined || prefix !== undefined;
    const isSettled = needsNone && !session.unsaved && !session.hasFlashFor(uri);
    return isSettled ? this.#show(view) : this.#settleSession(view).then((info) => this.#show(view, info));
  }

  /** Stores what the site wrote, and gives the flash message. The other writes are left out while none is possible. */
  async #settleSession({ status, block }: AnswerOf<'view'>): Promise<string | undefined> {
    const { session, request, reply, uri } = this.c;
    if (session.unsaved) await session.save();
    if (block !== undefined || !isPageView(request, status)) return undefined;
    if (session.hasFlashFor(uri)) return session.takeFlash(uri).catch(ignoreOutage);
    // Only a GET starts a session unasked: another site's POST comes without the cookie, and must not replace it.
    if (session.id === undefined && request.method === 'GET' && status < 400 && !isShareable(reply))
      await session.save().catch(ignoreOutage);
    return undefined;
  }

  #show(view: AnswerOf<'view'>, info?: string): Body | Promise<Body> {
    const { name, data, status, block } = view;
    const { app, session } = this.c;
    this.#personal = session.id !== undefined;
    const globals = viewGlobals(this, info, status);
    const type = this.c.typeOr(html, true, view.type);
    this.showsForm &&= type.includes('html') && name !== 'haxite/error';
    const body = this.forms.show(globals, this, () => {
      if (block !== undefined) return app.views.renderBlock(name, block, data, globals);
      return app.asyncViews
        ? app.views.renderAsync(name, data, globals)
        : app.views.render(name, data, globals);
    });
    if (typeof body === 'string') return { kind: 'body', status, type, body };
    return body.then((late) => ({ kind: 'body', status, type, body: late }));
  }

  async #redirect({ location, info, status }: AnswerOf<'redirect'>): Promise<Body> {
    const { session, request, reply, uri } = this.c;
    if (info !== undefined || (session.hasFlashFor(uri) && isPageView(request, 302)))
      session.putFlash({ from: uri, to: location, info });
    if (session.unsaved) await session.save();

    const page = pageLeadingTo(this.c, location);
    if (page !== undefined) return { kind: 'body', status: 200, type: html, body: page };
    reply.header('location', location);
    const usual = isSafe(request) ? 302 : 303;
    return {
      kind: 'body',
      status: status ?? (redirectCodes.includes(reply.statusCode) ? reply.statusCode : usual),
      type: html,
      body: '',
    };
  }

  async #invalid(refused: AnswerOf<'invalid'>): Promise<Body> {
    const { c, route } = this;
    if (route?.form && !wantsJson(c.request)) {
      const { form } = route;
      c.route = form;
      c.refused = refused;
      c.params = c.args = Object.create(null) as Values;
      const submission = submissionForPage(c.request, route, form);
      const shown =
        (await runGuards(c, form.guards.beforeArguments)) ?? (await runRoute(c, form, () => submission));
      this.showsForm = shown.kind === 'view';
      if (shown.kind === 'view') return this.#page({ ...shown, status: changesRows(c.sentForm) ? 200 : 422 });
      if (shown.kind === 'refusal') return this.#refuse(shown);
    }
    return this.#fail({ ...describeFailure(c, 422, undefined), fields: refused.fields });
  }

  #refuse({ status, message }: AnswerOf<'refusal'>): Body | Promise<Body> {
    const { c } = this;
    if (status === 503) return this.#failNow(describeFailure(c, status, message));
    if (status !== 401 || isProgram(c.request) || c.reply.hasHeader('www-authenticate'))
      return this.#fail(describeFailure(c, status, message));

    const uri = isSafe(c.request) ? localAddress(c.uri) : c.previousPage();
    if (uri !== undefined && isPageView(c.request, 302))
      c.session.setOwn('returnTo', { uri, until: Date.now() + returnWithinMs });
    c.reply.code(200);
    return this.#redirect({ kind: 'redirect', location: c.keepLanguage(c.app.signInPath), info: message });
  }

  #fail(failure: Failure): Body | Promise<Body> {
    return wantsJson(this.c.request) ? this.#stored(failureJson(failure)) : this.#page(failureView(failure));
  }

  /** Answers without waiting on the store, and without letting a broken shell hide the failure. */
  async #failNow(failure: Failure): Promise<Body> {
    if (wantsJson(this.c.request)) return failureJson(failure);
    try {
      return await this.#show(failureView(failure));
    } catch (error) {
      this.c.request.log.error({ err: error }, 'The error page could not be rendered.');
      return { kind: 'body', status: failure.status, type: html, body: barePage(failure, this.c.lang) };
    }
  }

  #sendSession(): void {
    const { request, reply, session, app, prefix } = this.c;
    if (!this.#sessionSent) {
      this.#sessionSent = true;
      session.record({
        time: Date.now(),
        method: request.method,
        uri: app.traceUri(request, this.route),
        params: traceParams(this.params, this.route),
      });
      if (session.token !== undefined) reply.header('set-cookie', tokenCookie(app, request, session.token));
    }
    setCaching(reply, {
      signedIn: session.user !== null,
      personal: this.#personal,
      prefixed: prefix !== undefined,
    });
  }

  #send(answer: Body): void {
    const { status, type, body } = answer;
    const { request, reply } = this.c;
    if (status < 200) throw new RangeError(`An answer cannot have the status ${status}.`);
    reply.code(status).header('content-type', type);
    this.#sendSession();
    checkHeaders(reply);
    if (isUnchanged(this.c, answer)) return void reply.code(304).removeHeader('content-type').send();
    if (!isStream(body)) return void reply.send(body);
    this.handedOver.set(request, this);
    void reply.send(sendable(body, reply));
  }
}
