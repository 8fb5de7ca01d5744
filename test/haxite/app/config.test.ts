import { expect, test } from 'vitest';
import { readConfig } from '../../../server/haxite/app/config.js';
import { tempFolder } from '../../support/folders.js';

const empty = tempFolder();

test('every setting has a default, and an empty variable keeps it', () => {
  expect(readConfig(empty, { PORT: '' })).toEqual({
    port: 3000,
    host: '127.0.0.1',
    databaseUrl: 'sqlite:data/site.db',
    sessionStore: 'database',
    redisUrl: 'redis://127.0.0.1:6379',
    adminPassword: undefined,
    workers: 1,
    logLevel: 'info',
    trustProxy: 0,
  });
});

test.each([
  ['plain', (text) => text],
  ['with a byte-order mark and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('a .env file is read, %s, and the environment wins', (_name, save) => {
  const root = tempFolder({ '.env': save('PORT=4000\n# note\nWORKERS=2\nADMIN_PASSWORD=" été #1 "\n') });
  expect(readConfig(root, { WORKERS: '3' })).toMatchObject({
    port: 4000,
    workers: 3,
    adminPassword: ' été #1 ',
  });
});

test.each([
  ['PORT', '80a', 'PORT is "80a". It accepts a whole number from 0 to 65535.'],
  ['PORT', '70000', 'PORT is "70000"'],
  ['HOST', 'http://x', 'HOST is "http://x". It accepts an IP address or a host name.'],
  ['SESSION_STORE', 'file', 'SESSION_STORE is "file". It accepts one of database, redis, memory.'],
  ['WORKERS', '0', 'WORKERS is "0"'],
  ['LOG_LEVEL', 'loud', 'LOG_LEVEL is "loud"'],
  ['TRUST_PROXY', '10.0.0.0/40', 'TRUST_PROXY is "10.0.0.0/40"'],
  ['REDIS_URL', 'localhost', 'REDIS_URL is not valid. It accepts redis://'],
  [
    'DATABASE_URL',
    'oracle://me:secret@db',
    /^DATABASE_URL is not valid. It accepts sqlite:FILE, postgres:\/\/… or mysql:\/\/….$/,
  ],
])('%s=%s is refused, with what it accepts', (name, value, message) => {
  expect(() => readConfig(empty, { [name]: value })).toThrow(message);
});

test('several workers are refused with the memory store, naming the others', () => {
  expect(() => readConfig(empty, { WORKERS: '2', SESSION_STORE: 'memory' })).toThrow(
    'Use database or redis.',
  );
});
