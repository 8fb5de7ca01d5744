import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { readSettings } from '../../../server/haxite/app/settings.js';
import { tempFolder } from '../../support/folders.js';
import { siteForTest } from '../../support/site.js';

const empty = tempFolder();

/** The server's settings, and every declared variable by its name. */
function readConfig(root, environment, env?) {
  const { config, declared } = readSettings(root, { env }, environment);
  return Object.assign(config, ...declared.values());
}

test('every setting has a default, and an empty variable keeps it', () => {
  expect(readConfig(empty, { PORT: '' })).toEqual({
    port: 3000,
    host: '127.0.0.1',
    databaseUrl: 'sqlite:data/site.db',
    SESSION_STORE: 'database',
    REDIS_URL: 'redis://127.0.0.1:6379',
    workers: 1,
    keepAliveSeconds: 72,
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
    ADMIN_PASSWORD: ' été #1 ',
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

test('words are accepted in any case', () => {
  expect(
    readConfig(empty, { TRUST_PROXY: 'False', LOG_LEVEL: 'INFO', SESSION_STORE: ' Redis' }),
  ).toMatchObject({
    trustProxy: 0,
    logLevel: 'info',
    SESSION_STORE: 'redis',
  });
});

describe('a line of .env', () => {
  const read = (text, environment = {}) => readSettings(tempFolder({ '.env': text }), {}, environment);

  test.each([
    ['ADMIN_PASSWORD=winter-garden#42', '.env:1:1: ADMIN_PASSWORD ends at "#"'],
    [
      'DIR=store\nDATABASE_URL=sqlite:${DIR}/shop.db',
      '.env:2:1: DATABASE_URL has ${…}, which is not expanded',
    ],
    ['OWN="${A:-b}"', '.env:1:1: OWN has ${…}'],
    ['database_url=postgres://127.0.0.1/shop', 'Did you mean DATABASE_URL?'],
    [
      'ADMIN_PASSWORD="plain words\nPORT=4620\nLOG_LEVEL="warn"',
      '.env:1:1: ADMIN_PASSWORD has a quote that is not closed',
    ],
    ["PORT=1\r\nOWN='open", '.env:2:1: OWN has a quote that is not closed'],
    ['[site]', '.env:1:1: This line is skipped'],
  ])('%j gets a warning, with no value in it', (text, warning) => {
    expect(read(text).warnings).toEqual([expect.stringContaining(warning)]);
    expect(read(text).warnings.join()).not.toMatch(/winter|plain|127/);
  });

  test('keeps the meaning that it had', () => {
    const root = tempFolder({ '.env': 'ADMIN_PASSWORD=winter-garden#42\nDATABASE_URL=sqlite:${DIR}/a' });
    expect(readConfig(root, {})).toMatchObject({
      ADMIN_PASSWORD: 'winter-garden',
      databaseUrl: 'sqlite:${DIR}/a',
    });
  });

  test('that is in order gets none', () => {
    const lines = [
      '# note',
      '',
      'export A=1 # note',
      'B="x#y" # note',
      "C='${kept}'",
      'D: 4',
      'E=',
      'F=""',
      `G="'"`,
    ];
    expect(
      read([...lines, 'KEY="-----BEGIN', 'no name here', 'port=1', 'END-----"', 'H=$5'].join('\n')).warnings,
    ).toEqual([]);
  });

  test('that loses one of the site’s variables stops the start, unless the environment has it', () => {
    const line = 'DATABASE_URL postgres://127.0.0.1/shop';
    expect(() => read(line)).toThrow(
      '.env:1:1: DATABASE_URL cannot be read. Write it as DATABASE_URL=value.',
    );
    expect(read(line, { DATABASE_URL: 'sqlite:a' }).warnings).toHaveLength(1);
  });
});

describe('a site’s own variables', () => {
  const Env = z.object({
    PAY: z.string().startsWith('sk_', 'It starts with sk_.'),
    SEATS: z.int().min(1).default(40),
    BETA: z.boolean().default(false),
    TIER: z.enum(['free', 'pro']).optional(),
    PORTS: z.array(z.int()).default([]),
    FEED: z
      .url()
      .transform((url) => new URL(url).host)
      .optional(),
  });

  test('are converted, from .env and from the environment, which wins', () => {
    const root = tempFolder({ '.env': 'PAY=sk_1\nSEATS=2\nBETA=Yes\nPORTS=1, 2' });
    expect(readConfig(root, { SEATS: '3', TIER: 'PRO', FEED: 'https://a.example/x' }, Env)).toMatchObject({
      PAY: 'sk_1',
      SEATS: 3,
      BETA: true,
      TIER: 'pro',
      PORTS: [1, 2],
      FEED: 'a.example',
    });
  });

  test('are all named at once when they are bad, and free text is never shown', () => {
    expect(() => readConfig(empty, { PORT: 'x', PAY: 'pk_hush', SEATS: '0', BETA: 'maybe' }, Env)).toThrow(
      /^PORT is "x".*\nBETA is "maybe". It accepts true or false.\nPAY is not valid. It starts with sk_.\nSEATS is "0". Too small.*$/,
    );
    expect(() => readConfig(empty, { PAY: '' }, Env)).toThrow(
      'PAY is not set. Set it in the environment or in .env.',
    );
  });

  test('reach a test from the real environment, which still does not choose its database', async () => {
    vi.stubEnv('PAY', 'sk_ci').stubEnv('DATABASE_URL', 'postgres://127.0.0.1:1/real');
    onTestFinished(() => void vi.unstubAllEnvs());
    let inSetup;
    const app = await siteForTest({ declared: Env, setup: ({ haxite }) => (inSetup = haxite.env(Env).PAY) });
    expect([inSetup, app.env(Env).SEATS, app.database.dialect]).toEqual(['sk_ci', 40, 'sqlite']);
    expect(() => app.env(z.object({}))).toThrow('app.env() takes the very schema');
  });
});

test.each(['shop.example', 'https://shop.example/path', 'ftp://shop.example', 'https://me:pw@shop.example'])(
  'SITE_URL=%s lets the site start, and is refused once an address needs it',
  async (SITE_URL) => {
    const app = await siteForTest({ env: { SITE_URL } });
    expect(() => app.absoluteUrl('home')).toThrow('SITE_URL is not valid');
  },
);

test('an app still works when it is spread or destructured', async () => {
  const copy = {
    ...(await siteForTest({ env: { SITE_URL: 'https://a.example' } })),
  };
  const { absoluteUrl, texts } = copy;
  await copy.clearCache();
  expect([absoluteUrl('blog.post', { id: 1 }), texts.defaultLanguage]).toEqual([
    'https://a.example/blog/1',
    'en',
  ]);
});
