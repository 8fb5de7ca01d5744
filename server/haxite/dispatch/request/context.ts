import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Session, SiteUser } from '../../sessions/index.js';
import type { Answer, AnswerOf, JsonAnswer, Receipt } from '../answer.js';
import type { App, Locale } from '../app.js';
import type { Values } from '../arguments/nest.js';
import type { SentForm } from '../arguments/sent-form.js';
import type { Finder, Verdict } from '../routes/declarations.js';
import type { OptionalWhenEmpty, Url } from '../routes/links.js';
import { withPrefix } from '../routes/prefixes.js';
import type { Route } from '../routes/route.js';
import { localAddress, referringPage } from './client.js';
import { eventStream, type ServerEvent } from './events.js';
import { isStream, tieToReply } from './streams.js';
import { translate } from './translate.js';

interface Flash {
  /** Shown once, as `info`, on the page that follows. */
  info?: string;
}

interface Status {
  status?: number;
}

interface Rendering<Name> extends Status {
  /** The content type, when the template is not HTML. */
  type?: string;
  /** Answers with this block of the page alone. */
  block?: (Name extends keyof Haxite.Blocks ? Haxite.Blocks[Name] : string) | undefined;
}

export const redirectCodes = [301, 302, 303, 307, 308];

const none: Readonly<Values> = Object.freeze(Object.create(null) as Values);

/** Unless its type is JSON, Fastify throws on any other body as it writes it, which is too late for an error page. */
function isSendable(body: unknown): boolean {
  if (body == null || typeof body === 'string' || ArrayBuffer.isView(body)) return true;
  return body instanceof ReadableStream || body instanceof Response;
}

function attachment(filename: string): string {
  const plain = filename.replace(/[^\w. -]/g, '_');
  const encoded = encodeURIComponent(filename.toWellFormed()).replace(
    /['()*]/g,
    (c) => `%${c.charCodeAt(0).toString(16)}`,
  );
  return `attachment; filename="${plain}"; filename*=UTF-8''${encoded}`;
}

/** One request: who is asking, in which language, and the ways to answer. */
export class Context {
  /** The arguments as they were submitted, before conversion. Empty fields are left out. */
  params: Readonly<Values> = none;
  /** The validated arguments, for guards that run after them. */
  args: Readonly<Values> = none;
  /** @internal */
  locale: Locale;
  /** @internal Why the form that was sent is being shown again. */
  refused: AnswerOf<'invalid'> | undefined;
  /** @internal Set for a form that form() wrote. */
  sentForm: SentForm | undefined;
  /** @internal */
  receipt: Receipt | undefined;
  /** @internal What guards have found, by their metadata. */
  findings: Map<object, unknown> | undefined;
  /** @internal What guards have put off until the arguments are valid. */
  deferred: (() => Promise<Verdict>)[] | undefined;
  /** @internal The language that the address starts with. */
  readonly prefix: string | undefined;
  #hasSetLanguage = false;
  readonly #app: App;
  /** @internal */
  route: Route | undefined;

  /** @internal */
  constructor(
    app: App,
    route: Route | undefined,
    readonly request: FastifyRequest,
    /** Fastify's reply, to set headers on. The dispatcher sends it. */
    readonly reply: FastifyReply,
    readonly session: Session,
  ) {
    this.#app = app;
    this.route = route;
    const { locales } = app;
    this.prefix = app.prefixes.isOn ? app.prefixes.languageOf(request.originalUrl) : undefined;
    this.locale =
      locales.get(this.prefix ?? session.own('lang') ?? '') ??
      (locales.get(app.texts.match(request.headers['accept-language'])) as Locale);
  }

  /** The texts, in the visitor's language. */
  get t(): Haxite.Texts {
    const { zone } = this;
    return zone === undefined ? this.locale.t : (this.#app.texts.get(this.lang, zone) as Haxite.Texts);
  }

  /** The zone in which dates are shown: that of the site's `timeZone`, or else the process's. */
  get timeZone(): string {
    return this.zone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  }

  /** @internal Undefined unless the site has set one. */
  get zone(): string | undefined {
    return this.#app.timeZoneOf(this as never);
  }

  /** The visitor's language: that of the address, else their choice, else their browser's, else the default. */
  get lang(): string {
    return this.locale.lang;
  }

  /** The signed-in user, or null. */
  get user(): SiteUser | null {
    return this.session.user;
  }

  /** The signed-in user, for a route behind `@level`. */
  get member(): SiteUser {
    if (this.user) return this.user;
    throw new TypeError(
      `${this.route?.source} reads c.member, but nobody is signed in: guard it with @level.`,
    );
  }

  /** The request's path and query. */
  get uri(): string {
    return this.prefix === undefined ? this.request.url : withPrefix(this.prefix, this.request.url);
  }

  /** Gives the address of a route, by its name. It has a language's prefix if this request's address has. */
  get url(): Url {
    return this.prefix === undefined ? this.locale.url : this.locale.prefixedUrl;
  }

  /** The running site. */
  get app(): App {
    return this.#app;
  }

  /** The body's bytes as they were sent, for a route with `rawBody: true`. */
  get rawBody(): Buffer {
    if (this.route?.rawBody) return (this.request.body as Buffer | undefined) ?? Buffer.alloc(0);
    throw new TypeError(
      `${this.route?.source} reads c.rawBody: give its route the option { rawBody: true }.`,
    );
  }

  /**
   * What a guard of this route has found.
   *
   * @example const event = c.found(organiser);
   */
  found<Found>(metadata: Finder<Found>): Found {
    if (this.findings?.has(metadata)) return this.findings.get(metadata) as Found;
    throw new TypeError(
      `${this.route?.source} reads what @${metadata.name} found, but that guard is not on this route, or has not run yet.`,
    );
  }

  /** Changes the visitor's language from now on, and says whether the site has it. */
  setLanguage(tag: string): boolean {
    const locale = this.#app.locales.get(this.app.texts.find(tag) ?? '');
    if (!locale) return false;
    this.locale = locale;
    this.#hasSetLanguage = true;
    this.session.setOwn('lang', locale.lang);
    return true;
  }

  /** Answers with a template, in the visitor's language where it has a variant. */
  render<Name extends keyof Haxite.Views>(
    name: Name,
    ...data: OptionalWhenEmpty<Haxite.Views[Name], [options?: Rendering<Name>]>
  ): Answer;
  render(name: string, data: object = none, options?: Rendering<string>): Answer {
    const { status, type, block } = options ?? {};
    return { kind: 'view', name, data, status: status ?? this.reply.statusCode, type, block };
  }

  /** Sends the visitor to a path of this site. Any other address leads home, unless `external` is set. */
  redirect(
    address: string,
    options: Flash & { external?: boolean; status?: 301 | 302 | 303 | 307 | 308 } = {},
  ): Answer {
    const { info, status } = options;
    if (status !== undefined && !redirectCodes.includes(status))
      throw new RangeError(`A redirect's status is one of ${redirectCodes.join(', ')}, and not ${status}.`);
    const location = localAddress(address) ?? (options.external ? new URL(address).href : undefined);
    if (location === undefined) {
      this.request.log.warn(
        `${this.route?.source} redirected off this site without { external: true }: sent to / instead.`,
      );
    }
    return { kind: 'redirect', location: this.keepLanguage(location ?? '/'), info, status };
  }

  /** @internal A prefix that an address has already is kept, unless the visitor has just chosen a language. */
  keepLanguage(address: string): string {
    const { prefixes } = this.#app;
    if (this.#hasSetLanguage && prefixes.languageOf(address))
      return withPrefix(this.lang, prefixes.strip(address));
    return this.prefix === undefined ? address : prefixes.add(this.lang, address);
  }

  /** Sends the visitor back to the page of this site that they came from, or else to `fallback`. */
  back(fallback: string, options?: Flash): Answer {
    return this.redirect(this.previousPage() ?? fallback, options);
  }

  /** Sends the visitor on to the page that asked them to sign in, or else to `fallback`. */
  resume(fallback: string, options?: Flash): Answer {
    const wanted = this.session.own('returnTo');
    if (wanted) this.session.setOwn('returnTo', undefined);
    if (!wanted || wanted.until <= Date.now()) return this.redirect(fallback, options);
    // The visitor may have changed to another language on the sign-in page.
    const { prefixes } = this.#app;
    const isPrefixed = this.prefix !== undefined && prefixes.languageOf(wanted.uri);
    return this.redirect(
      isPrefixed ? withPrefix(this.lang, prefixes.strip(wanted.uri)) : wanted.uri,
      options,
    );
  }

  /** Answers with JSON. */
  json<Value>(value: Value, options?: Status): Answer | JsonAnswer<Value> {
    return this.send(JSON.stringify(value ?? null), {
      ...options,
      type: this.typeOr('application/json; charset=utf-8', true),
    });
  }

  /** Answers with text, bytes or a stream; as a download when `filename` is set. */
  send(
    body: string | Uint8Array | Readable,
    options: Status & { type?: string; filename?: string } = {},
  ): Answer {
    const { status = this.reply.statusCode, filename, type } = options;
    if (isStream(body)) tieToReply(body, this.reply);
    else if (!isSendable(body) && !type?.includes('json'))
      throw new TypeError('c.send() takes text, bytes or a stream. For data, use c.json().');
    if (filename !== undefined) this.reply.header('content-disposition', attachment(filename));
    const usual = typeof body === 'string' ? 'text/plain; charset=utf-8' : 'application/octet-stream';
    return { kind: 'body', status, body, type: type ?? this.typeOr(usual, typeof body === 'string') };
  }

  /**
   * Answers with server-sent events. `signal` aborts when the visitor leaves or the site stops.
   *
   * @example c.events(async function* (signal) { for await (const [data] of on(prices, 'change', { signal })) yield { data }; })
   */
  events(source: (signal: AbortSignal) => AsyncIterable<ServerEvent>): Answer {
    // Without the second header, nginx holds events back until its buffer is full.
    this.reply.headers({ 'cache-control': 'no-store', 'x-accel-buffering': 'no' });
    return this.send(eventStream(source, this.app.database), { type: 'text/event-stream; charset=utf-8' });
  }

  /** @internal The type that the site chose or set on the reply, or else the usual one. */
  typeOr(usual: string, isText: boolean, chosen: unknown = this.reply.getHeader('content-type')): string {
    if (typeof chosen !== 'string') return usual;
    return isText && !/charset=/i.test(chosen) ? `${chosen}; charset=utf-8` : chosen;
  }

  /** Answers 422: the form again, with these messages, or the texts of these ids, and the values that were typed. */
  invalid(field: string, message: string): Answer;
  invalid(messages: Readonly<Record<string, string>>): Answer;
  invalid(first: string | Readonly<Record<string, string>>, only = ''): Answer {
    const messages = typeof first === 'string' ? [[first, only] as const] : Object.entries(first);
    const fields = messages.map(
      ([name, message]) => [name, { kind: 'invalid', message: translate(this, { message }) }] as const,
    );
    return { kind: 'invalid', fields: Object.fromEntries(fields) };
  }

  /** Answers with an error page, or its JSON. 401 sends a browser to sign in. */
  refuse(status: number, message?: string): Answer {
    return { kind: 'refusal', status, message };
  }

  /** @internal A form that was shown again may stand at an address that answers POST alone. */
  previousPage(): string | undefined {
    const page = referringPage(this.request);
    const url = page && this.#app.prefixes.strip(page);
    return url && this.request.server.findRoute({ method: 'GET', url }) ? page : undefined;
  }
}
