import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { listFiles } from '../../server/haxite/disk/list-files.js';
import { repoRoot } from '../support/folders.js';

const layers =
  `cli editor dev check testing pages app admin accounts mail files jobs stores resources forms parts dispatch sessions
  orm views texts assets disk problems`.split(/\s+/);

function importsUnder(folder) {
  const pattern = /(?:^(import|export)( type)? [^;'`]*|import\(|@import [^']*)'(\.[^']+)'/gm;
  return listFiles(join(repoRoot, folder))
    .filter((from) => /\.(ts|njk)$/.test(from))
    .flatMap((from) =>
      [...readFileSync(join(repoRoot, folder, from), 'utf8').matchAll(pattern)].map(([, , type, path]) => ({
        from,
        to: posix.join(posix.dirname(from), path).replace(/\.js$/, '.ts'),
        onlyTypes: type !== undefined,
      })),
    );
}

/** A chain of imports that leads back to its start, if there is one. */
function findCircle(imports) {
  const cleared = new Set();
  function visit(file, chain) {
    if (chain.includes(file)) return [...chain.slice(chain.indexOf(file)), file];
    if (cleared.has(file)) return undefined;
    for (const { to } of imports.filter(({ from }) => from === file)) {
      const circle = visit(to, [...chain, file]);
      if (circle) return circle;
    }
    cleared.add(file);
  }
  return imports.map(({ from }) => visit(from, [])).find(Boolean);
}

const imports = importsUnder('server/haxite');

test('the framework’s imports run down its layers, and never into the site', () => {
  const rank = (path) => layers.indexOf(path.split('/')[0]);
  const between = imports
    .filter(({ from }) => from.includes('/'))
    // The commands, the dev server and the check load the package's entry, as a site does.
    .filter(({ from, to }) => !(/^(cli|dev|check)\//.test(from) && to === 'index.ts'));
  expect(between.length).toBeGreaterThan(500);
  expect(between.filter(({ from, to }) => rank(from) < 0 || rank(to) < rank(from))).toEqual([]);
});

test('no file imports itself through others, but for the types of records, links and queries', () => {
  // A record has links, which give queries, which give records.
  const modelTypes = ['orm/models/types.ts', 'orm/queries/types.ts'];
  const counted = imports.filter(
    ({ from, to, onlyTypes }) => !(onlyTypes && from.startsWith('orm/models/') && modelTypes.includes(to)),
  );
  expect(findCircle(imports)).toBeDefined();
  expect(findCircle(counted)).toBeUndefined();
});

test('the admin reaches the rest of the framework through one file', () => {
  const outward = imports.filter(({ from, to }) => from.startsWith('admin/') && !to.startsWith('admin/'));
  expect([...new Set(outward.map(({ from }) => from))]).toEqual(['admin/internal.ts']);
});

test('the site reaches the framework only as "haxite"', () => {
  expect(importsUnder('server/site').filter(({ to }) => to.startsWith('..'))).toEqual([]);
});
