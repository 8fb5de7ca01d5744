import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { releasedFile } from '../release/released.js';
import { repoRoot } from '../support/folders.js';
import { publicApi } from './declarations.js';
import { reference } from './reference.js';

const api = publicApi();
const { text, errors } = api;

test('the public API is as committed; after a deliberate change, run "npm run api:update"', async () => {
  await expect(text).toMatchFileSnapshot('public-api.txt');
});

/** Lines of the released API that are spelt otherwise today. Each was compared, and code written against it compiles. */
const respelt = {
  'readonly fields: FieldErrors;': 'readonly fields: ShownErrors;',
  'interface FieldError {': 'interface ShownError {',
  'type FieldErrors = Record<string, FieldError>;': 'type ShownErrors = Record<string, ShownError>;',
  'interface App extends AppParts {': 'interface App {',
  'interface AppParts {': 'interface App {',
  'get app(): AppParts;': 'get app(): App;',
  "source: 'haxite' | 'site';": 'source: string;',
  'function openDatabase(url: string, { root }?: {': 'function openDatabase(url: string, options?: {',
};

/** Each line, under the name of the entry point or declaration that it belongs to. */
function linesOf(snapshot: string, respell = (line: string) => line) {
  return snapshot.split('\n\n').flatMap((block) => {
    const lines = block
      .trim()
      .split('\n')
      .map((line) => respell(line.trim()));
    return lines.map((line) => `${/^==.*|^\w+ \w+/.exec(lines[0])?.[0]}: ${line}`);
  });
}

test('nothing that was released is lost or narrowed', () => {
  const today = new Set(linesOf(text));
  const released = releasedFile('test/api/public-api.txt');
  const [asWritten, asRespelt] = [linesOf(released), linesOf(released, (line) => respelt[line] ?? line)];
  expect(asWritten.length).toBeGreaterThan(1000);
  expect(asWritten.filter((line, at) => !today.has(line) && !today.has(asRespelt[at]))).toEqual([]);
});

test('every export has a doc comment', () => {
  const bare = api.exported
    .flatMap(({ exports }) => [...exports])
    .filter(([, all]) => !all.some(({ comment }) => comment));
  expect([...new Set(bare.map(([name]) => name))]).toEqual([]);
});

test('the reference is as the doc comments say; to rewrite it, run "npm run api:update"', async () => {
  await expect(reference(api)).toMatchFileSnapshot(join(repoRoot, 'docs/api.md'));
});

test('the published types name nothing that was left out as internal', () => {
  expect(errors).toEqual([]);
});

test('the lock file names no registry', () => {
  expect(readFileSync(join(repoRoot, 'package-lock.json'), 'utf8')).not.toMatch(/"resolved":/);
});
