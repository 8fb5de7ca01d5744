import { isIPv6 } from 'node:net';
import { SiteError } from '../problems/problem.js';
import type { Config } from './config.js';

/** Says in plain words why an address could not be listened on. */
export function listenError({ port, host }: Config, cause: NodeJS.ErrnoException): SiteError {
  const reasons: Record<string, string> = {
    EADDRINUSE: 'it is already in use. Stop the program that has it, or set PORT to another',
    EACCES: 'this user may not use it. Set PORT to one above 1023',
    EADDRNOTAVAIL: 'that is not an address of this machine. Set HOST to one that is',
    ENOTFOUND: 'that name is unknown. Set HOST to an address of this machine',
  };
  const reason = reasons[cause.code ?? ''] ?? cause.message;
  return new SiteError(`Cannot listen on port ${port} of ${host}: ${reason}.`, { cause });
}

/** The origin at which a browser on this machine reaches a server. */
export function localOrigin(host: string, port: number): string {
  const reachable = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host;
  return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}`;
}

export function isOrigin(text: string): boolean {
  const url = URL.parse(text);
  return url !== null && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`;
}

/**
 * The origin in SITE_URL. A bad one is refused only when it is used, since a site that makes no absolute address may
 * have a SITE_URL of its own.
 */
export function siteOrigin(siteUrl: string | undefined): string {
  if (siteUrl !== undefined && isOrigin(siteUrl)) return new URL(siteUrl).origin;
  throw new SiteError(
    `SITE_URL is ${siteUrl === undefined ? 'not set' : 'not valid'}, and an absolute address needs it. ` +
      'It accepts an origin with no path, such as https://example.org.',
  );
}
