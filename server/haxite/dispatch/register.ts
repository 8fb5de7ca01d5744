import type { FastifyReply, FastifyRequest } from 'fastify';
import { Session } from '../sessions/index.js';
import type { Answer } from './answer.js';
import type { App } from './app.js';
import { addBodyParsers, smallForm, submissionOf, type BodyMode } from './arguments/body.js';
import { changesRows, takeSentForm } from './arguments/sent-form.js';
import { fieldsBelow } from './arguments/shape.js';
import type { Forms } from './forms.js';
import { isCrossSite, isSafe } from './request/client.js';
import { Context } from './request/context.js';
import { readToken } from './request/cookie.js';
import { Responder } from './request/responder.js';
import { runGuards, runRoute } from './request/run-route.js';
import type { Verdict } from './routes/declarations.js';
import type { Route } from './routes/route.js';
import { appUploads } from './uploads.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** @internal */
    route?: Route;
  }
}

const methods = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

function admit(c: Context, route: Route): Verdict | Promise<Verdict> {
  if (!isSafe(c.request) && !route.crossSite && isCrossSite(c.request))
    return c.refuse(403, c.t.haxite.crossSite);
  return runGuards(c, route.guards.beforeArguments);
}

/** Takes each request from Fastify through session, guards, arguments and handler. */
export class Dispatcher {
  /** Requests that are past their first guards and wait for their body. */
  readonly #admitted = new WeakMap<FastifyRequest, Context>();

  readonly #handedOver = new WeakMap<FastifyRequest, Responder>();

  #forms!: Forms;

  constructor(private readonly app: App) {}

  register(forms: Forms): void {
    this.#forms = forms;
    const { fastify, routes } = this.app;
    for (const mode of ['parsed', 'raw', 'streamed'] as const)
      void fastify.register(async (scope) => {
        addBodyParsers(scope, mode);
        if (mode === 'parsed') scope.setNotFoundHandler((request, reply) => this.#notFound(request, reply));
        for (const route of routes.filter((each) => this.#bodyMode(each) === mode)) {
          const { method, path: url, bodyLimit } = route;
          scope.route({
            method,
            url,
            config: { route },
            ...(bodyLimit && { bodyLimit }),
            ...this.#stages(route),
          });
        }
      });
  }

  /** The last error handler: answers what the site's own, if it has one, passes on. */
  fail(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
    const c = this.#admitted.get(request) ?? this.#withoutSession(undefined, request, reply);
    const responder = this.#handedOver.get(request) ?? new Responder(c, this.#forms, this.#handedOver);
    this.#respond(c, () => responder.recover(error));
  }

  #bodyMode({ rawBody, fileFields, shape }: Route): BodyMode {
    if (rawBody || !appUploads.has(this.app)) return rawBody ? 'raw' : 'parsed';
    const takesFiles =
      fileFields ?? fieldsBelow([shape]).some(([, field]) => (field.item ?? field).about.stored);
    return takesFiles ? 'streamed' : 'parsed';
  }

  #stages(route: Route): {
    onRequest?: (request: FastifyRequest, reply: FastifyReply, next: () => void) => void;
    handler: (request: FastifyRequest, reply: FastifyReply) => void;
  } {
    const run = (c: Context): Answer | Promise<Answer> => runRoute(c, route, () => submissionOf(c.request));
    // With a raw body, the first guards wait for it, so that they can check its signature.
    if (route.method === 'GET' || route.rawBody) {
      const work = (c: Context): Answer | Promise<Answer> => {
        const verdict = admit(c, route);
        return verdict instanceof Promise
          ? verdict.then((refusal) => refusal ?? run(c))
          : (verdict ?? run(c));
      };
      return {
        handler: (request, reply) => this.#open(route, request, reply, (c) => this.#finish(c, () => work(c))),
      };
    }
    const runOnce = (c: Context): Answer | Promise<Answer> => {
      const form = (c.sentForm = takeSentForm(c.request.body, c));
      if (!form?.id || changesRows(form)) return run(c);
      return this.#forms.earlierAnswer(c, form, true).then((earlier) => earlier ?? run(c));
    };
    const uploads = this.#bodyMode(route) === 'streamed' ? appUploads.get(this.app) : undefined;
    return {
      onRequest: (request, reply, readBody) =>
        this.#open(route, request, reply, async (c) => {
          try {
            const refusal = await admit(c, route);
            if (refusal !== undefined) return this.#finish(c, () => this.#unlessRepeat(c, refusal));
            this.#admitted.set(request, c);
            readBody();
          } catch (error) {
            this.#finish(c, () => Promise.reject(error));
          }
        }),
      handler: (request) => {
        const c = this.#admitted.get(request) as Context;
        if (!uploads) return this.#finish(c, () => runOnce(c));
        const sent = uploads.open(c);
        const work = (): Promise<Answer> => sent.read().then(() => runOnce(c));
        this.#respond(c, () =>
          new Responder(c, this.#forms, this.#handedOver).finish(work).finally(() => sent.settle()),
        );
      },
    };
  }

  /** A guard may refuse the second of two clicks for what the first did, such as to end the session. */
  async #unlessRepeat(c: Context, refusal: Answer): Promise<Answer> {
    const form =
      readToken(this.app, c.request) === undefined ? undefined : takeSentForm(await smallForm(c.request), c);
    return (form?.id && (await this.#forms.earlierAnswer(c, form, false))) || refusal;
  }

  #notFound(request: FastifyRequest, reply: FastifyReply): void {
    const allowed = methods.filter((method) => request.server.findRoute({ method, url: request.url }));
    const wrongMethod = allowed.length > 0 && !allowed.some((method) => method === request.method);
    if (wrongMethod) reply.header('allow', allowed.join(', '));
    const refuse = (c: Context): void => this.#finish(c, () => c.refuse(wrongMethod ? 405 : 404));
    if (request.url.startsWith('/assets/')) refuse(this.#withoutSession(undefined, request, reply));
    else this.#open(undefined, request, reply, refuse);
  }

  #open(
    route: Route | undefined,
    request: FastifyRequest,
    reply: FastifyReply,
    next: (c: Context) => unknown,
  ): void {
    const { app } = this;
    if (route?.resource) request.headers.accept = 'application/json';
    this.#respond({ request, reply }, () =>
      app.sessionLifecycle.open(readToken(app, request), addressOf(request)).then(
        (session) => next(new Context(app, route, request, reply, session)),
        (error: unknown) =>
          this.#finish(this.#withoutSession(route, request, reply), () => Promise.reject(error)),
      ),
    );
  }

  #withoutSession(route: Route | undefined, request: FastifyRequest, reply: FastifyReply): Context {
    return new Context(
      this.app,
      route,
      request,
      reply,
      new Session(this.app.sessionLifecycle, addressOf(request)),
    );
  }

  #finish(c: Context, work: () => Answer | Promise<Answer>): void {
    this.#respond(c, () => new Responder(c, this.#forms, this.#handedOver).finish(work));
  }

  #respond(
    {
      request,
      reply,
      lang,
      route,
    }: Pick<Context, 'request' | 'reply'> & Partial<Pick<Context, 'lang' | 'route'>>,
    send: () => Promise<unknown>,
  ): void {
    const { database, carriesLanguage, inLanguage } = this.app;
    const carried = carriesLanguage && (route?.readsOriginals ? this.app.texts.defaultLanguage : lang);
    database.run(carried ? () => inLanguage(carried, send) : send).catch((error: unknown) => {
      request.log.error({ err: error }, 'The response could not be sent.');
      reply.raw.destroy();
    });
  }
}

/** A closed socket has no address, and a trusted proxy may pass on any text as one. */
function addressOf(request: FastifyRequest): string {
  const ip = request.ip as string | undefined;
  return ip !== undefined && ip.length <= 45 ? ip : '';
}
