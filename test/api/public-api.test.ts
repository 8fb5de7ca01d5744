import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repoRoot } from '../support/folders.js';
import { publicApi } from './declarations.js';

const { text, errors } = publicApi();

test('the public API is as committed; after a deliberate change, run "npm run api:update"', async () => {
  await expect(text).toMatchFileSnapshot('public-api.txt');
});

test('the published types name nothing that was left out as internal', () => {
  expect(errors).toEqual([]);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(repoRoot, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved":/);
});
