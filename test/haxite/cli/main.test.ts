import { expect, test } from 'vitest';
import { haxite } from '../../support/processes.js';
import { copySite } from '../../support/copy-site.js';
import { editFile } from '../../support/dev.js';

test('--help lists every command', () => {
  const { status, stdout } = haxite(['--help']);
  expect(status).toBe(0);
  const listed = [...stdout.matchAll(/^ {2}([a-z]+)/gm)].map(([, name]) => name);
  expect(listed).toEqual(
    expect.arrayContaining('new dev check build types routes texts db run console user'.split(' ')),
  );
});

test('a subcommand has help of its own', () => {
  expect(haxite(['db', 'diff', '--help'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('--rename'),
  });
});

test.each([
  ['biuld', 'Did you mean build?'],
  ['db migarte', 'Did you mean migrate?'],
  ['check --stritc', 'Did you mean --strict?'],
  ['new', "missing required argument 'folder'"],
])('"haxite %s" exits with 2 and says: %s', (command, said) => {
  expect(haxite(command.split(' '))).toMatchObject({ status: 2, stderr: expect.stringContaining(said) });
});

test('a command ends although the site’s code keeps a timer going', () => {
  const { root } = copySite();
  editFile(root, 'server/site/index.ts', /$/, 'setTimeout(() => process.exit(9), 50_000);');
  expect(haxite(['routes'], { cwd: root })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('/about'),
  });
});
