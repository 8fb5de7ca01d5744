import { once } from 'node:events';
import { isIP } from 'node:net';
import type { Redis, RedisOptions } from 'ioredis';
import { z } from 'zod';
import { SiteError } from '../problems/problem.js';
import { StoreUnavailableError } from '../sessions/store.js';
import { scripts } from './redis-scripts.js';

const connectMs = 10_000;
const keepAliveMs = 10_000;
const usualCommandSeconds = 1.5;

export type Client = Redis & Record<keyof typeof scripts, (...args: (string | number)[]) => Promise<unknown>>;

export function unavailable(cause: Error): never {
  throw new StoreUnavailableError(`Redis (REDIS_URL) does not answer: ${cause.message}`, { cause });
}

/** The schema of a variable that names a Redis server. */
export const redisUrl = z
  .string()
  .trim()
  .refine((url) => /^rediss?:\/\//.test(url) && URL.canParse(url), 'It accepts redis://… or rediss://….');

type Refusal = (reason: string) => SiteError;

function optionsFor(
  { protocol, hostname, pathname, searchParams }: URL,
  refusal: Refusal,
): RedisOptions & { commandTimeout: number } {
  // ioredis would use database 0.
  if (!/^\/?\d*\/?$/.test(pathname)) throw refusal('its path must be the number of a database, such as /0.');
  const commandMs = Number(searchParams.get('command_timeout') ?? usualCommandSeconds) * 1000;
  if (!(commandMs > 0 && commandMs <= 3_600_000))
    throw refusal('command_timeout accepts up to 3600 seconds.');
  const tls = {
    // Hosted services tell their customers apart by this name, and ioredis sends none.
    servername: isIP(hostname.replace(/^\[|\]$/g, '')) ? undefined : hostname,
    rejectUnauthorized: !/^(cert_)?none$/i.test(searchParams.get('ssl_cert_reqs') ?? ''),
  };
  let lastReconnect = -Infinity;
  return {
    ...(protocol === 'rediss:' && { tls: tls.rejectUnauthorized ? { servername: tls.servername } : tls }),
    // A command fails rather than waits for a connection, and is never sent twice.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    commandTimeout: commandMs,
    socketTimeout: commandMs * 2,
    connectTimeout: connectMs,
    keepAlive: keepAliveMs,
    retryStrategy: (attempt) => Math.min(attempt * 50, 500),
    // After a failover the old primary is a replica, and its name leads to the new one. Reads go on in between.
    reconnectOnError({ message }) {
      if (!/\b(READONLY|MASTERDOWN)\b/.test(message) || performance.now() - lastReconnect < 1000)
        return false;
      lastReconnect = performance.now();
      return true;
    },
    scripts: Object.fromEntries(
      Object.entries(scripts).map(([name, lua]) => [name, { lua, numberOfKeys: 0 }]),
    ),
  };
}

type RedisError = NodeJS.ErrnoException & { command?: { name: string } };

const isWrongDatabase = ({ command, name }: RedisError): boolean =>
  command?.name === 'select' && name === 'ReplyError';

/** Why no number of further tries would help, if that is so. */
function hopeless(error: RedisError): string | undefined {
  const { message, code = '' } = error;
  if (/^(WRONGPASS|NOAUTH|DENIED)/.test(message) || isWrongDatabase(error)) return message;
  if (/certificate/i.test(message))
    return `${message}. Name the provider’s certificate in NODE_EXTRA_CA_CERTS, or add ?ssl_cert_reqs=none to encrypt without checking it.`;
  return code.startsWith('ERR_SSL') ? `${message.trim()}. Use redis:// for a server with no TLS.` : undefined;
}

async function checkServer(redis: Client, refusal: Refusal): Promise<void> {
  // A provider may keep INFO to itself.
  const info = await redis.info().catch(() => '');
  const [, major = 99, minor = 0] = /^redis_version:(\d+)\.(\d+)/m.exec(info) ?? [];
  if (/^redis_mode:(cluster|sentinel)/m.test(info))
    throw refusal('Redis Cluster and Sentinel are not supported.');
  if (Number(major) * 100 + Number(minor) < 602)
    throw refusal(`Redis must be 6.2 or later, and is ${major}.${minor}.`);
}

/** Gives a client even when Redis is down: it connects once Redis is back. Settings that cannot work throw. */
export async function connectRedis(
  url: string,
  warn: (message: string) => void,
  variable = 'REDIS_URL',
): Promise<Client> {
  const refusal: Refusal = (reason) => new SiteError(`${variable} cannot be used: ${reason}`);
  const options = optionsFor(new URL(url), refusal);
  const redis = new (await import('ioredis')).Redis(url, options) as Client;
  let [warned, isStarting] = [false, true];
  redis.on('ready', () => (warned = false));
  redis.on('error', (error: RedisError) => {
    // ioredis would go on in database 0, which may be another site's.
    if (isWrongDatabase(error)) redis.disconnect(true);
    if (!warned && !(isStarting && hopeless(error)))
      warn(`Redis (${variable}) does not answer: ${error.message}. Trying again until it does.`);
    warned = true;
  });
  try {
    await once(redis, 'ready', { signal: AbortSignal.timeout(options.commandTimeout * 4) });
    await checkServer(redis, refusal);
  } catch (error) {
    const reason = hopeless(error as RedisError);
    if (!reason && !(error instanceof SiteError)) return redis;
    redis.disconnect();
    throw reason ? refusal(reason) : error;
  } finally {
    isStarting = false;
  }
  return redis;
}
