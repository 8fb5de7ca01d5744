// Chromium and Safari hold the redirects that follow a form to the policy's form-action, and block one that leaves it.
import { escapeHtml } from '../../texts/index.js';
import { isSafe } from './client.js';
import type { Context } from './context.js';

/** Whether a browser sent a form, or follows the redirect after one, which Chromium marks as it marks a reload. */
function followsForm({ request }: Context): boolean {
  const { accept, origin, 'sec-fetch-mode': mode, 'cache-control': caching } = request.headers;
  const navigates = mode === undefined ? accept?.includes('text/html') : mode === 'navigate';
  return Boolean(navigates) && (isSafe(request) ? caching === 'max-age=0' : origin !== undefined);
}

function isAllowed({ reply }: Context, { origin, host, protocol }: URL): boolean {
  const policy = [reply, reply.raw].map((each) => each.getHeader('content-security-policy')).join(';');
  return [...policy.matchAll(/(?:^|;)\s*form-action([^;]*)/g)].every(([, sources = '']) =>
    sources.split(/\s+/).some((source) => source && ['*', origin, host, protocol].includes(source)),
  );
}

/** A page that sends the browser on by itself, where a redirect to `location` would be blocked. */
export function pageLeadingTo(c: Context, location: string): string | undefined {
  if (location.startsWith('/') || !followsForm(c)) return undefined;
  const url = new URL(location);
  if (url.host === c.request.host || ['javascript:', 'data:'].includes(url.protocol) || isAllowed(c, url))
    return undefined;
  const [address, name] = [escapeHtml(location), escapeHtml(url.host || location)];
  return (
    `<!doctype html><html lang="${escapeHtml(c.lang)}"><head><meta charset="utf-8"><title>${name}</title>` +
    `<meta name="viewport" content="width=device-width"><meta http-equiv="refresh" content="0; url=${address}">` +
    `</head><body><a href="${address}">${name}</a></body></html>`
  );
}
