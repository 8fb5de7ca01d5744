import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repoRoot } from '../../support/folders.js';

const read = (path) => readFileSync(join(repoRoot, path), 'utf8');

test('every test that docs/security.md cites exists', () => {
  const cited = [...read('docs/security.md').matchAll(/`([\w/-]+\.test\.ts)`: "([^"]+)"/g)];
  expect(cited.length).toBeGreaterThan(20);
  expect(
    cited.filter(([, file, name]) => !read(`test/${file}`).includes(name)).map(([citation]) => citation),
  ).toEqual([]);
});
