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

/** Gives the function that sets the security headers of a response. */
export function securityHeaders(
  policy: ContentSecurityPolicy = {},
): (request: FastifyRequest, reply: FastifyReply) => void {
  const plain = {
    'content-security-policy': Object.entries({ ...strictPolicy, ...policy })
      .map(([directive, sources]) => `${directive} ${sources}`.trim())
      .join('; '),
    'x-content-type-options': 'nosniff',
    // Under no-referrer, browsers send "Origin: null" with this site's own forms.
    'referrer-policy': 'same-origin',
    'cross-origin-opener-policy': 'same-origin',
    ...(policy['frame-ancestors'] === undefined && { 'x-frame-options': 'DENY' }),
  };
  const secure = { ...plain, 'strict-transport-security': 'max-age=31536000' };
  return (request, reply) => void reply.headers(request.protocol === 'https' ? secure : plain);
}
