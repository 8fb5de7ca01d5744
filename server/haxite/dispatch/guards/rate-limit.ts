import { hash } from 'node:crypto';
import ipaddr from 'ipaddr.js';
import type { Answer } from '../answer.js';
import type { Context } from '../request/context.js';
import type { Guard } from '../routes/declarations.js';
import { defineMetadata } from './metadata.js';

export interface RateLimit {
  /** How many requests may come in one window. */
  max: number;
  /** The window's length. It starts with its first request. */
  seconds: number;
  /**
   * Whose requests count together. The default is the visitor's address. If it reads `c.args` or `c.params`, the
   * request is counted once its arguments are valid.
   */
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

/** Runs `by`, and notes which arguments it reads. Before they are there, it may well throw on one. */
function runBy(
  c: Context,
  by: Required<RateLimit>['by'],
  isEarly: boolean,
): { who: unknown; read: string[] } {
  const read: string[] = [];
  const watched = (values: Context['args']): Context['args'] =>
    new Proxy(values, {
      get(target, name) {
        if (typeof name === 'string' && name !== 'toJSON') read.push(name);
        return Reflect.get(target, name) as unknown;
      },
      ownKeys: (target) => (read.push(''), Reflect.ownKeys(target)),
    });
  const { params, args } = c;
  Object.assign(c, { params: watched(params), args: watched(args) });
  try {
    return { who: by(c), read };
  } catch (error) {
    if (isEarly && read.length > 0) return { who: undefined, read };
    throw error;
  } finally {
    Object.assign(c, { params, args });
  }
}

function count(c: Context, limit: RateLimit, isEarly: boolean): Promise<Answer | undefined> | undefined {
  const { name = '', source, schema, shape, guards, mounting } = c.route ?? {};
  const { who, read } = limit.by ? runBy(c, limit.by, isEarly) : { who: undefined, read: [] };
  if (isEarly && read.length > 0 && schema)
    return void (c.deferred ??= []).push(async () => count(c, limit, false));

  // With nothing to count by, everybody would share one counter, so the address takes its place.
  const absent = read.filter((each) => each && c.args[each] === undefined);
  const isEmpty = who == null || (absent.length > 0 && String(who as string).includes('undefined'));
  const isThis = ({ params }: Guard): boolean => params[0] === limit;
  const unknown = absent.find((each) => !shape?.open && !shape?.fields.has(each));
  // A limit on a class or a mount also covers routes that have no such argument.
  if (isEmpty && unknown !== undefined && !mounting?.guards.some(isThis))
    throw new TypeError(
      `@rateLimit on ${source} counts by "${unknown}", which is not in the route's schema.`,
    );
  const position = guards?.beforeArguments.findIndex(isThis) ?? 0;
  return countTry(
    c,
    counterKey('route', name, position, isEmpty ? networkOf(c.session.ip) : (who as string)),
    limit,
  );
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
    const { max, seconds } = limit;
    if (!Number.isInteger(max) || max < 1 || !Number.isInteger(seconds) || seconds < 1) {
      throw new RangeError(
        `@rateLimit needs whole numbers above 0, and got max: ${max}, seconds: ${seconds}.`,
      );
    }
    return (c) => count(c, limit, true);
  },
});
