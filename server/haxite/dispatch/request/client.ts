import type { FastifyRequest } from 'fastify';

type Request = Pick<FastifyRequest, 'headers' | 'method' | 'host'>;

export function isSafe({ method }: Request): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS';
}

export function wantsJson({ headers }: Request): boolean {
  const accept = headers.accept ?? '';
  if (accept.includes('text/html')) return false;
  return (
    accept.includes('application/json') || (headers['content-type']?.startsWith('application/json') ?? false)
  );
}

/** A program has no use for the sign-in page. A browser may send credentials too, to a site behind basic authentication. */
export function isProgram(request: Request): boolean {
  const { authorization, accept } = request.headers;
  return wantsJson(request) || (authorization !== undefined && !accept?.includes('text/html'));
}

/** Whether the visitor will look at the response, as against an image, a script, a fetch or a prefetch. */
export function isPageView({ headers, method }: Request, status: number): boolean {
  if (method === 'HEAD' || headers['sec-purpose'] !== undefined) return false;
  const destination = headers['sec-fetch-dest'];
  if (destination !== undefined) return destination === 'document';
  // Browsers send Sec-Fetch-Dest to secure origins only. Elsewhere a script asks for */*, as curl does.
  const accept = headers.accept ?? '*/*';
  if (accept.includes('text/html')) return true;
  return (
    accept === '*/*' && status !== 404 && !(headers.referer && headers['user-agent']?.startsWith('Mozilla/'))
  );
}

const strong = (tag: string): string => tag.trim().replace(/^W\//, '');

/** Whether the client holds the answer with this ETag. Undefined if it names none. */
export function holdsTag({ headers }: Request, etag: string): boolean | undefined {
  return headers['if-none-match']?.split(',').some((tag) => ['*', strong(etag)].includes(strong(tag)));
}

function hostOf(address: string): string | undefined {
  return URL.canParse(address) ? new URL(address).host : undefined;
}

function isThisSite(address: string, request: Request): boolean {
  const host = hostOf(address);
  return Boolean(host) && host === request.host.toLowerCase();
}

/** A client that sends neither header is no browser, so it carries no visitor's cookie. */
export function isCrossSite(request: Request): boolean {
  const { 'sec-fetch-site': site, origin } = request.headers;
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  return origin !== undefined && !isThisSite(origin, request);
}

const here = 'http://site.invalid';

/** The address as a browser would read it, fit for a header, or undefined if it would leave this site. */
export function localAddress(address: string): string | undefined {
  if (!address.startsWith('/') || !URL.canParse(address, here)) return undefined;
  const { origin, pathname, search, hash } = new URL(address, here);
  return origin === here && !pathname.startsWith('//') ? pathname + search + hash : undefined;
}

/** The page of this site that the request came from. */
export function referringPage(request: Request): string | undefined {
  const { referer } = request.headers;
  if (referer === undefined || !isThisSite(referer, request)) return undefined;
  const { pathname, search } = new URL(referer);
  return localAddress(pathname + search);
}
