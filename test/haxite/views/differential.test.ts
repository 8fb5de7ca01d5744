import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import nunjucks from 'nunjucks';
import { expect, it } from 'vitest';
import { loadViews } from '../../../server/haxite/views/index.js';
import { tempFolder } from '../../support/folders.js';
import { full } from '../../support/services.js';
import * as generator from './random-templates.js';

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const SEEDS = Number(process.env.SEEDS ?? (full ? 600 : 100));

/** With a callback, Nunjucks reports the errors that it would otherwise lose. */
const renderOn = (peer, data) =>
  new Promise((resolve) =>
    peer.render('page.njk', data, (error, html) => resolve(error ? { error } : { html })),
  );

it('renders random templates as Nunjucks does', { timeout: SEEDS * 150 }, async () => {
  const root = tempFolder();
  mkdirSync(join(root, 'parts'));
  let [templates, compared] = [0, 0];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SEEDS; seed++) {
    const { files, options } = generator.randomTemplates(seed);
    for (const [name, source] of Object.entries(files)) writeFileSync(join(root, name), source);
    templates += Object.keys(files).length;
    const globals = generator.randomGlobals(seed);
    const views = await loadViews({ roots: [root], globals, ...options });
    const peer = new nunjucks.Environment(new nunjucks.FileSystemLoader(root), { ...options });
    for (const [name, value] of Object.entries(globals)) peer.addGlobal(name, value);
    for (const dataSeed of [seed, -seed]) {
      const { html, error } = await renderOn(peer, generator.randomData(dataSeed));
      const render = () => views.render('page', generator.randomData(dataSeed));
      const context = `seed ${seed}: ${JSON.stringify(files, null, 1)}`;
      if (error) {
        expect(render, `${error.message}, ${context}`).toThrow(/\.njk:\d+:\d+: /);
        continue;
      }
      expect(render(), context).toBe(html);
      compared++;
    }
  }
  expect(templates).toBeGreaterThan(SEEDS * 4);
  expect(compared).toBeGreaterThan(SEEDS * 1.9);
});

it('draws on every built-in filter and test', () => {
  const { filters, tests } = new nunjucks.Environment([]);
  const namesIn = (uses) => uses.flatMap((use) => use.split(' | ').map((part) => /^\w+/.exec(part)[0]));
  const { TEXT_FILTERS, LIST_FILTERS, ANY_FILTERS, TESTS, TEXT_TESTS } = generator;
  const usedFilters = namesIn([...TEXT_FILTERS, ...LIST_FILTERS, ...ANY_FILTERS, 'dictsort']);
  expect(usedFilters).toEqual(expect.arrayContaining(Object.keys(filters)));
  expect(namesIn([...TESTS, ...TEXT_TESTS])).toEqual(expect.arrayContaining(Object.keys(tests)));
});
