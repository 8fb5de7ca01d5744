import type { FastifyReply, FastifyRequest } from 'fastify';

/** Directives that replace or add to the default policy, such as `{ 'img-src': "'self' https://cdn.example" }`. */
export type ContentSecurityPolicy = Readonly<Record<string, string>>;

const strictPolicy: ContentSecurityPolicy = {
  'default-src': "'self'",
  'img-src': "'self' data:",
  'object-src': "'none'",
  'base-uri': "'none'",
  'form-action': "'self'",
  'frame-ancestors': "'none'",
};

/** The Content-Security-Policy header of a site with these directives of its own. */
export function policyHeader(given: ContentSecurityPolicy = {}): string {
  const own = Object.entries(given).filter(([, sources]) => sources !== undefined);
  return Object.entries({ ...strictPolicy, ...Object.fromEntries(own) })
    .map(([directive, sources]) => `${directive} ${sources}`.trim())
    .join('; ');
}

/** The security headers of every response. */
export class SecurityHeaders {
  readonly #plain: Record<string, string>;
  readonly #secure: Record<string, string>;

  constructor(given: ContentSecurityPolicy = {}) {
    this.#plain = {
      'content-security-policy': policyHeader(given),
      'x-content-type-options': 'nosniff',
      // Under no-referrer, browsers send "Origin: null" with this site's own forms.
      'referrer-policy': 'same-origin',
      'cross-origin-opener-policy': 'same-origin',
      ...(given['frame-ancestors'] === undefined && { 'x-frame-options': 'DENY' }),
    };
    this.#secure = { ...this.#plain, 'strict-transport-security': 'max-age=31536000' };
  }

  set(request: FastifyRequest, reply: FastifyReply): void {
    reply.headers(request.protocol === 'https' ? this.#secure : this.#plain);
  }

  /** Plugins such as helmet write to the raw response, whose headers those of the reply would replace. */
  giveWay(reply: FastifyReply): void {
    for (const name of reply.raw.getHeaderNames()) {
      if (name in this.#secure && reply.getHeader(name) === this.#secure[name])
        reply.header(name, reply.raw.getHeader(name));
    }
  }
}
