import * as argon2 from '@node-rs/argon2';
import { User } from 'haxite';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { accounts } from '../../../server/haxite/accounts/index.js';
import { databases } from '../../support/databases.js';
import { asJson, goodPassword, openSite, siteForTest } from '../../support/site.js';

vi.mock('@node-rs/argon2', async (original) => {
  const real = await original();
  return { hash: vi.fn(real.hash), verify: vi.fn(real.verify) };
});
afterEach(() => vi.useRealTimers());

const submit = (app, path, login, pass, ip?) =>
  app.visitor({ headers: asJson, ip }).post(path, { login, pass });
const messages = (response) =>
  Object.fromEntries(
    Object.entries(response.json().error.fields).map(([name, { message }]) => [name, message]),
  );

describe.each(databases)('on $name', ({ available, start }) => {
  describe.skipIf(!available)('a login', () => {
    let service, app;
    beforeAll(async () => {
      service = await start();
      app = await openSite({ env: { DATABASE_URL: await service.fresh() } });
    });
    afterAll(async () => {
      await app?.close();
      await service.stop();
    });

    test('is one login in any case: a second is refused, and either spelling signs in', async () => {
      expect((await submit(app, '/register', 'alice', goodPassword)).status).toBe(303);
      expect(messages(await submit(app, '/register', 'Alice', goodPassword))).toEqual({
        login: 'This login is already taken.',
      });
      for (const login of ['alice', 'ALICE'])
        expect((await submit(app, '/login', login, goodPassword)).status).toBe(303);
      for (const login of ['alicé', 'alic_', 'x'.repeat(5000)])
        expect((await submit(app, '/login', login, goodPassword)).status).toBe(422);
    });

    test('goes to one alone of those who ask at the same moment', async () => {
      const answers = await Promise.all(
        ['bob', 'Bob', 'BOB'].map((login) => submit(app, '/register', login, goodPassword)),
      );
      expect(answers.map(({ status }) => status).sort((a, b) => a - b)).toEqual([303, 422, 422]);
    });
  });
});

describe('a password', () => {
  test.each([
    ['with spaces', '  two  spaces  ', '  two  spaces  ', 'two  spaces'],
    [
      'with accents in either form',
      'crème brûlée'.normalize('NFD'),
      'crème brûlée'.normalize('NFC'),
      'creme brulee',
    ],
    [
      'of 200 characters',
      `${'long '.repeat(39)}words`,
      `${'long '.repeat(39)}words`,
      `${'long '.repeat(39)}wordz`,
    ],
    ['of small letters alone', 'plumharbour', 'plumharbour', 'PLUMHARBOUR'],
    ['of digits alone', '83920174', '83920174', '8392017'],
  ])('%s works, and is never trimmed, cut or folded (ASVS 6.2.5)', async (_name, chosen, right, wrong) => {
    const app = await siteForTest();
    await submit(app, '/register', 'ada', chosen);
    expect([
      (await submit(app, '/login', 'ada', right)).status,
      (await submit(app, '/login', 'ada', wrong)).status,
    ]).toEqual([303, 422]);
  });

  test('that is short, huge or common is refused, by the form and by the model (ASVS 6.2.1, 6.2.4)', async () => {
    const app = await siteForTest();
    const cases = {
      seven77: 'at least 8',
      '🦊🐺🦝🐱': 'at least 8',
      ['ab'.repeat(513)]: 'at most',
      Password1: 'too common',
      '12345678': 'too common',
      zzzzzzzzzzz: 'too common',
    };
    for (const [pass, reason] of Object.entries(cases)) {
      expect(messages(await submit(app, '/register', 'ada', pass)).pass).toContain(reason);
      await expect(User.register('ada', pass)).rejects.toThrow('password');
    }
  });

  test('is stored as Argon2id, and stays out of the user’s JSON (ASVS 6.4.2)', async () => {
    await siteForTest();
    const user = await User.register('ada', goodPassword);
    expect(user.passwordHash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
    expect(Object.keys(user.toJSON()).sort()).toEqual([
      'created',
      'disabled',
      'id',
      'level',
      'login',
      'modified',
    ]);
  });
});

test('an unknown login, a disabled user and a wrong password cost one hash each, and get one answer', async () => {
  const app = await siteForTest();
  await User.register('ada', goodPassword);
  await (await User.register('eve', goodPassword)).update({ disabled: true });
  for (const [login, pass] of [
    ['nobody', goodPassword],
    ['eve', goodPassword],
    ['ada', 'wrong'],
  ]) {
    vi.clearAllMocks();
    expect(messages(await submit(app, '/login', login, pass))).toEqual({ login: 'Wrong login or password.' });
    expect(argon2.hash.mock.calls.length + argon2.verify.mock.calls.length).toBe(1);
  }
});

describe('failed sign-ins', () => {
  async function fail(app, count, ip, login = () => 'admin') {
    for (let n = 0; n < count; n++)
      expect((await submit(app, '/login', login(n), 'wrong', ip)).status).toBe(422);
  }
  const open = () => siteForTest({ env: { ADMIN_PASSWORD: goodPassword } });

  test('ten in a row give 429 with Retry-After for a while, and the owner elsewhere still gets in (ASVS 6.3.1)', async () => {
    const app = await open();
    await fail(app, 10, '192.0.2.1', (n) => (n % 2 ? 'admin' : 'ADMIN'));
    const refused = await submit(app, '/login', 'admin', goodPassword, '192.0.2.1');
    expect(refused.status).toBe(429);
    expect(Number(refused.headers['retry-after'])).toBeGreaterThan(800);
    expect((await submit(app, '/login', 'admin', goodPassword, '192.0.2.2')).status).toBe(303);

    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 901_000 });
    expect((await submit(app, '/login', 'admin', goodPassword, '192.0.2.1')).status).toBe(303);
  });

  test('are forgiven by a success, and many successes at once all pass', async () => {
    const app = await open();
    await fail(app, 9);
    const answers = await Promise.all(
      Array.from({ length: 15 }, () => submit(app, '/login', 'admin', goodPassword)),
    );
    expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([303]));
    await fail(app, 10);
  });

  test('a hundred from one address, over many logins, stop that address', async () => {
    const app = await open();
    await fail(app, 99, '192.0.2.1', (n) => `user${n}`);
    expect((await submit(app, '/login', 'admin', goodPassword, '192.0.2.1')).status).toBe(303);
    await fail(app, 1, '192.0.2.1');
    expect((await submit(app, '/login', 'other', 'wrong', '192.0.2.1')).status).toBe(429);
  });
});

describe('the first admin', () => {
  test('gets a random password that is told once', async () => {
    const env = { DATABASE_URL: await (await databases[0].start()).fresh() };
    const [first, second, other] = [
      await siteForTest({ env }),
      await siteForTest({ env }),
      await siteForTest(),
    ];
    const told = (app) => /password (\w+)/.exec(app.part(accounts).announcement)?.[1];
    expect(told(second)).toBeUndefined();
    expect(told(other)).not.toBe(told(first));
    expect(await second.database.run(() => User.authenticate('admin', told(first)))).toMatchObject({
      level: 10,
    });
  });

  test('is not made with a weak ADMIN_PASSWORD', async () => {
    await expect(openSite({ env: { ADMIN_PASSWORD: 'admin' } })).rejects.toThrow(
      'ADMIN_PASSWORD is refused. It accepts 8',
    );
  });
});
