// Misspells one name in each file, and expects `check --strict` to report each on its line.
// MUTATION_RUNS=60 takes a larger sample, and MUTATION_SEED another one.
import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { listFiles } from '../../../server/haxite/disk/list-files.js';
import { copySite } from '../../support/copy-site.js';
import { repoRoot } from '../../support/paths.js';
import { misspell, namesIn } from './mutants.js';

const runs = Number(process.env.MUTATION_RUNS ?? 4);
const seed = Number(process.env.MUTATION_SEED ?? 1);
const site = copySite();

/** The admin's templates become the site's own, as when a site replaces them. */
function adminViews() {
  const folder = join(repoRoot, 'lib/admin/views');
  return listFiles(folder).map((name) => {
    const moved = (_, path) =>
      `'${relative(dirname(join(site.root, 'views', name)), resolve(folder, dirname(name), path))}'`;
    return [
      `views/${name}`,
      readFileSync(join(folder, name), 'utf8').replace(/(?<=from )'(\.\.?\/.*?\.js)'/g, moved),
    ];
  });
}

test(
  'check --strict reports at least 98% of misspelt names, on their lines',
  { timeout: runs * 60_000 },
  async () => {
    const own = ['views', 'server/site', 'assets'].flatMap((folder) =>
      listFiles(join(site.root, folder))
        .filter((name) => /\.(njk|ts)$/.test(name))
        .map((name) => [`${folder}/${name}`, readFileSync(join(site.root, folder, name), 'utf8')]),
    );
    const sources = Object.fromEntries([...own, ...adminViews()]);
    site.write(sources);
    expect(await site.check()).toEqual([]);

    const names = Object.entries(sources).map(([file, source]) => namesIn(file, source));
    const choices = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: runs * names.length * 2 });
    const tried: string[] = [];
    const survivors: string[] = [];
    for (let run = 0; run < runs; run++) {
      // No name is tried twice.
      const mutants = names
        .flatMap((left) => (left.length > 0 ? left.splice(choices.pop() % left.length, 1) : []))
        .map((name) => ({ ...name, wrong: misspell(name.text, choices.pop()) }));
      const mutated = mutants.map(({ file, start, text, wrong }) => [
        file,
        sources[file].slice(0, start) + wrong + sources[file].slice(start + text.length),
      ]);
      site.write({ ...sources, ...Object.fromEntries(mutated) });
      const errors = (await site.check()).filter((line) => !line.includes(': warning: '));
      for (const { file, start, text, wrong, kind } of mutants) {
        const place = `${file}:${sources[file].slice(0, start).split('\n').length}:`;
        tried.push(kind);
        if (!errors.some((line) => line.startsWith(place)))
          survivors.push(`${place} ${kind} ${text} as ${wrong}`);
      }
    }

    const counts = [...new Set(tried)].map(
      (kind) => `${tried.filter((each) => each === kind).length} ${kind}`,
    );
    if (process.env.MUTATION_RUNS)
      console.log([`${tried.length} mutants: ${counts.join(', ')}. Survivors:`, ...survivors].join('\n'));
    expect(tried.length).toBeGreaterThan(runs * 5);
    expect(survivors.length / tried.length, survivors.join('\n')).toBeLessThanOrEqual(0.02);
  },
);
