import { existsSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { parse } from 'dotenv';
import ipaddr from 'ipaddr.js';
import { SiteError } from '../problems/problem.js';
import { storeNames, type StoreName } from '../sessions/index.js';
import { decodeText } from '../texts/index.js';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Config {
  port: number;
  host: string;
  databaseUrl: string;
  sessionStore: StoreName;
  redisUrl: string;
  adminPassword: string | undefined;
  workers: number;
  logLevel: string;
  /** How many proxies stand before the site, or their addresses. */
  trustProxy: number | string[];
}

/** Reads one variable's text, and gives undefined for a bad one. */
interface Reader<T> {
  accepts: string;
  read: (text: string) => T | undefined;
}

const whole = (min: number, max: number): Reader<number> => ({
  accepts: `a whole number from ${min} to ${max}`,
  read: (text) => (/^\d+$/.test(text) && +text >= min && +text <= max ? +text : undefined),
});

const oneOf = <T extends string>(choices: readonly T[]): Reader<T> => ({
  accepts: `one of ${choices.join(', ')}`,
  read: (text) => choices.find((choice) => choice === text),
});

const address = (accepts: string, pattern: RegExp): Reader<string> => ({
  accepts,
  read: (text) =>
    pattern.test(text) && (text.startsWith('sqlite:') || URL.canParse(text)) ? text : undefined,
});

const host: Reader<string> = {
  accepts: 'an IP address or a host name',
  read: (text) => (isIP(text) || /^[\w.-]+$/.test(text) ? text : undefined),
};

const proxies: Reader<Config['trustProxy']> = {
  accepts:
    'off, true, a number of proxies, or a list of addresses and ranges such as "10.0.0.0/8, loopback, uniquelocal"',
  read(text) {
    if (['off', 'false'].includes(text)) return 0;
    if (['on', 'true'].includes(text)) return 1;
    if (/^\d$/.test(text)) return Number(text);
    const list = text.split(',').map((item) => item.trim());
    const isRange = (item: string): boolean => ipaddr.isValidCIDR(item) && !item.endsWith('/0');
    const known = (item: string): boolean =>
      /^(loopback|linklocal|uniquelocal)$/.test(item) || isIP(item) > 0 || isRange(item);
    return list.every(known) ? list : undefined;
  },
};

function readDotEnv(root: string): Environment {
  const file = join(root, '.env');
  return existsSync(file) ? parse(decodeText(readFileSync(file), file)) : {};
}

/** Puts .env's variables in `process.env`, for the site's own code. The real environment wins. */
export function loadDotEnv(root: string): void {
  for (const [name, value] of Object.entries(readDotEnv(root))) process.env[name] ??= value;
}

/** Reads the settings from the environment and the root's .env file, and names every bad one. */
export function readConfig(root: string, environment: Environment = process.env): Config {
  const file = readDotEnv(root);
  const given = (name: string): string | undefined => (environment[name] ?? file[name]) || undefined;
  const mistakes: string[] = [];

  function setting<T>(name: string, usual: T, { accepts, read }: Reader<T>): T {
    const text = given(name)?.trim();
    const value = text === undefined ? usual : read(text);
    // An address may hold a password.
    if (value === undefined)
      mistakes.push(
        `${name} ${name.endsWith('_URL') ? 'is not valid' : `is "${text}"`}. It accepts ${accepts}.`,
      );
    return value ?? usual;
  }

  const config: Config = {
    port: setting('PORT', 3000, whole(0, 65_535)),
    host: setting('HOST', '127.0.0.1', host),
    databaseUrl: setting(
      'DATABASE_URL',
      'sqlite:data/site.db',
      address(
        'sqlite:FILE, postgres://… or mysql://…',
        /^(sqlite:.|(postgres|postgresql|mysql|mariadb):\/\/)/,
      ),
    ),
    sessionStore: setting('SESSION_STORE', 'database', oneOf(storeNames)),
    redisUrl: setting(
      'REDIS_URL',
      'redis://127.0.0.1:6379',
      address('redis://… or rediss://…', /^rediss?:\/\//),
    ),
    adminPassword: given('ADMIN_PASSWORD'),
    workers: setting('WORKERS', 1, whole(1, 256)),
    logLevel: setting(
      'LOG_LEVEL',
      'info',
      oneOf(['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent']),
    ),
    trustProxy: setting('TRUST_PROXY', 0, proxies),
  };
  if (config.workers > 1 && config.sessionStore === 'memory') {
    mistakes.push(
      `WORKERS is ${config.workers}, but SESSION_STORE=memory serves one process. Use database or redis.`,
    );
  }
  if (config.workers > 1 && config.databaseUrl === 'sqlite::memory:') {
    mistakes.push(
      `WORKERS is ${config.workers}, but DATABASE_URL=sqlite::memory: serves one process. Name a file.`,
    );
  }
  if (mistakes.length > 0) throw new SiteError(mistakes.join('\n'));
  return config;
}
