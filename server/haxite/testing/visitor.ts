import { parseSetCookie } from 'cookie';
import type { OutgoingHttpHeaders } from 'node:http';
import { randomPassword, User } from '../accounts/index.js';
import type { App } from '../dispatch/index.js';
import type { CrawlOptions, CrawlReport } from './crawl.js';

type Headers = Readonly<Record<string, string>>;
type FormValue = string | number | boolean;

export interface TestRequest {
  headers?: Headers;
  /** Sent as a browser sends a form. */
  form?: Readonly<Record<string, FormValue | readonly FormValue[]>> | FormData;
  json?: unknown;
  /** Sent as it is. */
  body?: string | Uint8Array;
}

/** What a test's visitor got back. */
export interface TestResponse {
  status: number;
  headers: OutgoingHttpHeaders;
  /** Where a redirect leads. */
  location: string | undefined;
  text: string;
  json<T = unknown>(): T;
}

export interface VisitorOptions {
  /** Sent with every request. */
  headers?: Headers;
  ip?: string;
}

function encode({ form, json, body }: TestRequest): [headers: Headers, payload?: string | Buffer | FormData] {
  if (json !== undefined) return [{ 'content-type': 'application/json' }, JSON.stringify(json)];
  if (form instanceof FormData) return [{}, form];
  if (!form) return body === undefined ? [{}] : [{}, Buffer.from(body)];
  const pairs = Object.entries(form).flatMap(([name, value]) =>
    [value].flat().map((item) => [name, String(item)]),
  );
  return [{ 'content-type': 'application/x-www-form-urlencoded' }, new URLSearchParams(pairs).toString()];
}

/** A client with cookies of its own. It does not follow redirects by itself. */
export class Visitor {
  readonly cookies = new Map<string, string>();
  readonly #app: App;
  readonly #options: VisitorOptions;

  /** @internal */
  constructor(app: App, options: VisitorOptions) {
    this.#app = app;
    this.#options = options;
  }

  get(url: string, headers: Headers = {}): Promise<TestResponse> {
    return this.request('GET', url, { headers });
  }

  /** Submits a form. */
  post(url: string, form: TestRequest['form'] = {}, headers: Headers = {}): Promise<TestResponse> {
    return this.request('POST', url, { form, headers });
  }

  /** Gets the page that a redirect leads to. */
  async follow(redirect: TestResponse | Promise<TestResponse>): Promise<TestResponse> {
    const { location, status } = await redirect;
    if (location === undefined) throw new Error(`Expected a redirect, and got status ${status}.`);
    return this.get(location);
  }

  async request(method: string, url: string, request: TestRequest = {}): Promise<TestResponse> {
    const [type, payload] = encode(request);
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const response = await this.#app.fastify.inject({
      method: method as 'GET',
      url,
      payload,
      remoteAddress: this.#options.ip,
      headers: { ...(cookie && { cookie }), ...type, ...this.#options.headers, ...request.headers },
    });
    for (const line of [response.headers['set-cookie'] ?? []].flat()) {
      const { name, value = '', maxAge, expires } = parseSetCookie(line, { decode: (text) => text });
      if (maxAge === 0 || (expires && expires.getTime() <= Date.now())) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    const { statusCode: status, headers, body: text } = response;
    return { status, headers, text, location: headers.location, json: () => response.json() };
  }

  /**
   * Follows the site's links from `/`, in each language, and applies the rules of `haxite check` to every page.
   *
   * @example expect((await app.visitor().crawl()).problems).toEqual([]);
   */
  async crawl(options: CrawlOptions = {}): Promise<CrawlReport> {
    const { crawl } = await import('./crawl.js');
    return crawl(this.#app, this, options);
  }

  /** Signs in with no password. A login that nobody has is made first; `level` sets the user's level. */
  async signIn(who: User | string, { level }: { level?: number } = {}): Promise<User> {
    const user = await this.#app.database.run(async () => {
      const found =
        typeof who === 'string'
          ? ((await User.named(who)) ?? (await User.register(who, randomPassword())))
          : who;
      return level === undefined ? found : found.update({ level });
    });
    const { token } = await this.#app.sessionLifecycle.create(this.#options.ip ?? '127.0.0.1', user, '{}');
    this.cookies.set(this.#app.cookieName, token);
    return user;
  }
}
