import { User } from 'haxite';
import { expect, test } from 'vitest';
import { databases } from '../../support/databases.js';
import { haxite } from '../../support/processes.js';
import { goodPassword, siteForTest } from '../../support/site.js';

const env = { DATABASE_URL: await (await databases[0].start()).fresh() };

test('a site is recovered from the terminal', async () => {
  expect(
    haxite(['user', 'create', 'Ada', '--level', '10'], { env, input: ` ${goodPassword} \n` }),
  ).toMatchObject({ status: 0 });
  await siteForTest({ env });
  const ada = await User.authenticate('ada', ` ${goodPassword} `);
  expect(ada).toMatchObject({ login: 'Ada', level: 10 });

  await ada.update({ disabled: true });
  const { stdout } = haxite(['user', 'password', 'ada', '--random'], { env });
  expect(await User.authenticate('ada', stdout.trim().split(' ').at(-1))).toMatchObject({ id: ada.id });
});

test.each([
  [['user', 'create', 'bob'], 1, 'password: Use at least 8 characters.'],
  [['user', 'level', 'nobody', '3'], 1, 'There is no user "nobody"'],
  [['user', 'level', 'ada', 'high'], 1, 'The level is "high"'],
  [['user', 'pasword', 'ada'], 2, 'Did you mean password?'],
])('haxite %j exits with %i and says why', (args, status, message) => {
  expect(haxite(args, { env, input: 'short' })).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
});
