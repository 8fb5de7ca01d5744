import { hash } from 'node:crypto';
import ipaddr from 'ipaddr.js';
import type { Answer } from '../answer.js';
import type { Context } from '../request/context.js';
import { defineMetadata } from './metadata.js';

export interface RateLimit {
  /** How many requests may come in one window. */
  max: number;
  /** The window's length. It starts with its first request. */
  seconds: number;
  /** Whose requests count together. The default is the visitor's address. */
  by?: (c: Context) => string | number;
}

/** The network that counts as one visitor: an IPv4 address, or the /64 that one IPv6 subscriber gets. */
export function networkOf(ip: string): string {
  if (!ip.includes(':') || !ipaddr.isValid(ip)) return ip;
  const address = ipaddr.process(ip);
  return address instanceof ipaddr.IPv6 ? address.parts.slice(0, 4).join(':') : address.toString();
}

/** A counter's name, of a fixed length and with no login or address to read in it. */
export function counterKey(...parts: (string | number)[]): string {
  return hash('sha256', JSON.stringify(parts), 'hex');
}

/** Counts one try, and gives the 429 answer when it is one too many. */
export async function countTry(
  c: Context,
  key: string,
  { max, seconds }: RateLimit,
): Promise<Answer | undefined> {
  const { count, expires } = await c.app.counters.add(key, 1, seconds * 1000);
  if (count <= max) return undefined;
  const wait = Math.max(1, Math.ceil((expires - Date.now()) / 1000));
  c.reply.header('retry-after', wait);
  return c.refuse(429, c.t.haxite.tryAgainIn({ minutes: Math.ceil(wait / 60) }));
}

/**
 * Answers 429 past `max` requests in `seconds`, for each route it covers, across processes.
 *
 * @example @rateLimit({ max: 5, seconds: 60 })
 */
export const rateLimit = defineMetadata({
  name: 'rateLimit',
  on: ['method', 'class', 'mount'],
  repeat: true,
  guard(limit: RateLimit) {
    const { max, seconds, by } = limit;
    if (!Number.isInteger(max) || max < 1 || !Number.isInteger(seconds) || seconds < 1) {
      throw new RangeError(
        `@rateLimit needs whole numbers above 0, and got max: ${max}, seconds: ${seconds}.`,
      );
    }
    return (c) => {
      const position = c.route?.guards.beforeArguments.findIndex(({ params }) => params[0] === limit) ?? 0;
      const who = by ? by(c) : networkOf(c.session.ip);
      return countTry(c, counterKey('route', c.route?.name ?? '', position, who), limit);
    };
  },
});
