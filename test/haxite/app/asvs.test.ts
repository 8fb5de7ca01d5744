import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../deploy/package.js';
import { repoRoot } from '../../support/folders.js';

test('the requirements that docs/security.md calls met are those that a running test names', () => {
  const page = readFileSync(join(repoRoot, 'docs/security.md'), 'utf8');
  const met = [...page.matchAll(/^\| (\d+\.\d+\.\d+) [^|]*\| Met\b(?!: \[)/gm)].map(([, id]) => id);
  // A row that links to the page itself is met by the page.
  // Vitest lists the tests that it would run, so a comment or a skipped test does not count.
  const folders = ['site', 'haxite/dispatch', 'haxite/accounts', 'haxite/sessions'].map(
    (name) => `test/${name}`,
  );
  const { output } = run(
    process.execPath,
    ['node_modules/vitest/vitest.mjs', 'list', '--staticParse', ...folders],
    repoRoot,
  );
  const held = [...output.matchAll(/\(ASVS ([\d., ]+)\)/g)].flatMap(([, ids]) => ids.split(', '));
  expect(met.length).toBeGreaterThan(20);
  expect([...new Set(held)].sort()).toEqual(met.sort());
});
