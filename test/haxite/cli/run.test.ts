import { expect, test } from 'vitest';
import { copySite } from '../../support/copy-site.js';
import { haxite } from '../../support/processes.js';

const site = copySite();
site.write({
  // Neither stops a command that renders nothing.
  'styles/broken.scss': 'a {',
  'locales/broken.xml': '<texts>',
  'server/seed.ts': `import { Tag } from './site/models/tag.js';
    export default async (_app: unknown, names: string[]) => {
      for (const name of names) await Tag.create({ name });
    };`,
});
const run = (args, input = '') => haxite(args, { cwd: site.root, input });

test('a seed gets its arguments and the models, the first admin is made, and the console sees both', () => {
  expect(run(['run', 'server/seed.ts', 'sea', '--help'])).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('Sign in as admin'),
  });
  const input = 'const tags = await Tag.all();\n[await User.count(), ...tags.map((tag) => tag.name).sort()]';
  expect(run(['console'], input)).toMatchObject({ status: 0, stdout: "[ 1, '--help', 'sea' ]\n" });
});

test('a script that fails, or reads texts that are broken, exits with 1 and says why', () => {
  site.write({ 'texts.js': 'export default (app) => app.texts.languages;' });
  expect(run(['run', 'texts.js'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('broken.xml:1:'),
  });
});
