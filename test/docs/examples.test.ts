import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { repoRoot } from '../support/folders.js';
import { blocksOf, exampleSite } from './examples.js';

const pages = ['README.md', ...readdirSync(join(repoRoot, 'docs')).map((name) => `docs/${name}`)]
  .filter((page) => page.endsWith('.md') && page !== 'docs/api.md')
  .map((page) => ({ page, blocks: blocksOf(page, readFileSync(join(repoRoot, page), 'utf8')) }));
const placesFiles = ({ blocks }) => blocks.some(({ placed }) => placed);
const errorsIn = exampleSite();
const patient = { timeout: 180_000 };

test('the examples that stand alone compile', patient, async () => {
  const blocks = pages.filter((page) => !placesFiles(page)).flatMap((page) => page.blocks);
  expect(blocks).not.toEqual([]);
  expect(await errorsIn(blocks)).toEqual([]);
});

// A page that places files changes the site, so it is checked apart from the others.
test.for(pages.filter(placesFiles))('the files of $page pass haxite check', patient, async ({ blocks }) => {
  expect(await errorsIn(blocks)).toEqual([]);
});

test('a mistake in an example is reported at its line in the page', patient, async () => {
  const page = [
    ['```ts', 'const count: number = "one";', '```'],
    ['```xml', '<!-- locales/extra.xml -->', '<texts><t id="extra"><en>Extra</en></t></texts>', '```'],
    ['```njk', '{# views/extra.njk #}', '{# @data {} #}{{ t.extra }}', '{{ t.absent }}', '```'],
    ['```ts', '// server/site/twice.ts', 'export const early: string = 1;', '```'],
    ['```ts', '// server/site/twice.ts', 'export const late = 2;', '```'],
  ];
  const errors = await errorsIn(blocksOf('page.md', page.flat().join('\n')));
  expect(errors.map((error) => error.split(':', 2).join(':')).sort()).toEqual([
    'page.md:11',
    'page.md:15',
    'page.md:2',
  ]);
});
