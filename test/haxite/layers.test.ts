import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { repoRoot } from '../support/folders.js';

const layers = [
  'cli',
  'testing',
  'app',
  'admin',
  'accounts',
  'dispatch',
  'sessions',
  'orm',
  'views',
  'texts',
  'assets',
  'problems',
];
const framework = join(repoRoot, 'server/haxite');

function importsUnder(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .flatMap((name) =>
      [
        ...readFileSync(join(folder, name), 'utf8').matchAll(
          /(?:^(?:import|export|\}) [^;'`]*|import\()'(\.[^']+)'/gm,
        ),
      ].map(([, path]) => ({
        from: relative(framework, join(folder, name)),
        to: relative(framework, join(folder, dirname(name), path)),
      })),
    );
}

test('the framework’s imports run down its layers, and never into the site', () => {
  const rank = (path) => layers.indexOf(path.split(sep)[0]);
  const imports = importsUnder(framework)
    .filter(({ from }) => from.includes(sep))
    // The commands load the package's entry, as a site does.
    .filter(({ from, to }) => !(from.startsWith('cli') && to === 'index.js'));
  expect(imports.length).toBeGreaterThan(500);
  expect(imports.filter(({ from, to }) => rank(from) < 0 || rank(to) < rank(from))).toEqual([]);
});

test('the site reaches the framework only as "haxite"', () => {
  expect(importsUnder(join(repoRoot, 'server/site')).filter(({ to }) => !to.startsWith('..'))).toEqual([]);
});
