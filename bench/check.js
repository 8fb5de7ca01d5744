// Compares a repeated `haxite check` with `tsc` alone. Run `npm run build`, then `node bench/check.js [PAGES...]`.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateSite } from './check/generate-site.js';
import { median } from './median.js';

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const BOUND = 3;
const BOUNDED = ['check, after a template changes', 'check, after a handler changes'];
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [200, 2000];

function measure(root, pages) {
  generateSite(root, pages);
  const seconds = (expectedStatus, ...args) => {
    const start = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: root,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    assert.equal(status, expectedStatus, (stdout + stderr).slice(0, 3000));
    return (performance.now() - start) / 1000;
  };
  const check = (status = 0) => seconds(status, 'node_modules/haxite/bin/haxite.js', 'check', '--strict');
  const edit = (file, change) =>
    writeFileSync(join(root, file), change(readFileSync(join(root, file), 'utf8')));
  const after = (file, change) => () => (edit(file, change), check());

  const first = check();
  const work = {
    'tsc alone': () => seconds(0, 'node_modules/typescript/bin/tsc'),
    'check, repeated': check,
    'check, after a template changes': after('views/s1/p1.njk', (text) =>
      text.replace('<table', '{{ heading }}<table'),
    ),
    'check, after a handler changes': after('server/site/s1.ts', (text) =>
      text.replace('args.id', 'args.id + 1'),
    ),
    'check, after a route changes': after('server/site/s2.ts', (text) =>
      text.replace('z.object({', `z.object({ added${text.length}: z.string().optional(),`),
    ),
    'check, after a text changes': after('locales/en.json', (text) =>
      text.replace('The title', 'The title again'),
    ),
  };
  const rounds = Array.from({ length: ROUNDS }, () => Object.values(work).map((run) => run()));

  // A check that passes quickly is worth nothing unless it can still fail.
  edit('views/s0/p0.njk', (text) => text.replace('row.name', 'row.nmae'));
  check(1);
  edit('views/s0/p0.njk', (text) => text.replace('row.nmae', 'row.name').replace('/page0/1', '/page0/one'));
  check(1);
  const medians = Object.keys(work).map((name, index) => [name, median(rounds.map((round) => round[index]))]);
  return Object.fromEntries([...medians, ['check, the first time', first]]);
}

let smallest;
for (const pages of sizes) {
  const root = mkdtempSync(join(tmpdir(), 'haxite-bench-'));
  try {
    const times = measure(root, pages);
    smallest ??= times;
    const rows = Object.entries(times).map(([name, time]) => [
      name,
      {
        seconds: +time.toFixed(2),
        '× tsc alone': +(time / times['tsc alone']).toFixed(2),
        [`× at ${sizes[0]} pages`]: +(time / smallest[name]).toFixed(2),
      },
    ]);
    console.log(`${pages} routes, ${pages} templates, ${pages * 10} texts in 10 languages`);
    console.table(Object.fromEntries(rows));
    for (const name of BOUNDED) {
      const verdict = times[name] <= BOUND * times['tsc alone'] ? 'within' : 'OVER';
      console.log(`${name}: ${verdict} ${BOUND} times tsc alone`);
    }
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}
