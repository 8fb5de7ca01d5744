import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { isWholeUrl } from '../orm/database/address.js';
import { SiteError } from '../problems/problem.js';
import { withDotEnv, type Environment } from './dot-env.js';

/** The variables of the server itself. Those of a site and its parts have schemas: see settings.ts. */
export interface Config {
  port: number;
  host: string;
  databaseUrl: string;
  workers: number;
  keepAliveSeconds: number;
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
  read: (text) => choices.find((choice) => choice === text.toLowerCase()),
});

const databaseUrl: Reader<string> = {
  accepts: 'sqlite:FILE, postgres://… or mysql://…',
  read: (text) =>
    /^sqlite:./.test(text) || (/^(postgres|postgresql|mysql|mariadb):\/\//.test(text) && isWholeUrl(text))
      ? text
      : undefined,
};

const host: Reader<string> = {
  accepts: 'an IP address or a host name',
  read: (text) => (isIP(text) || /^[\w.-]+$/.test(text) ? text : undefined),
};

const proxies: Reader<Config['trustProxy']> = {
  accepts:
    'off, true, a number of proxies, or a list of addresses and ranges such as "10.0.0.0/8, loopback, uniquelocal"',
  read(text) {
    if (['off', 'false'].includes(text.toLowerCase())) return 0;
    if (['on', 'true'].includes(text.toLowerCase())) return 1;
    if (/^\d$/.test(text)) return Number(text);
    const list = text
      .toLowerCase()
      .split(',')
      .map((item) => item.trim());
    const isRange = (item: string): boolean => ipaddr.isValidCIDR(item) && !item.endsWith('/0');
    const known = (item: string): boolean =>
      /^(loopback|linklocal|uniquelocal)$/.test(item) || isIP(item) > 0 || isRange(item);
    return list.every(known) ? list : undefined;
  },
};

export const configNames = [
  'PORT',
  'HOST',
  'DATABASE_URL',
  'WORKERS',
  'KEEP_ALIVE_SECONDS',
  'LOG_LEVEL',
  'TRUST_PROXY',
  'SITE_URL',
];

/** Reads the settings from the environment and the root's .env file, and names every bad one. */
export function readConfig(root: string, environment: Environment = process.env): Config {
  const given = withDotEnv(root, environment);
  const mistakes: string[] = [];

  function setting<T>(name: string, usual: T, { accepts, read }: Reader<T>): T {
    const text = given[name] ? given[name].trim() : undefined;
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
    databaseUrl: setting('DATABASE_URL', 'sqlite:data/site.db', databaseUrl),
    workers: setting('WORKERS', 1, whole(1, 256)),
    keepAliveSeconds: setting('KEEP_ALIVE_SECONDS', 72, whole(1, 86_400)),
    logLevel: setting(
      'LOG_LEVEL',
      'info',
      oneOf(['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent']),
    ),
    trustProxy: setting('TRUST_PROXY', 0, proxies),
  };
  if (config.workers > 1 && config.databaseUrl === 'sqlite::memory:') {
    mistakes.push(
      `WORKERS is ${config.workers}, but DATABASE_URL=sqlite::memory: serves one process. Name a file.`,
    );
  }
  if (mistakes.length > 0) throw new SiteError(mistakes.join('\n'));
  return config;
}
