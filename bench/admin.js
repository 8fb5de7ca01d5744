// Compares the admin's pages on 1,000,000 posts with those on 1,000, and watches memory during an export.
// Run `npm run build`, then `node --import tsx bench/admin.js`.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startSite } from './admin/site.js';
import { median } from './median.js';

// The copy beside the peers is compiled for their Node, not for this one.
const Sqlite = createRequire(new URL('../package.json', import.meta.url))('better-sqlite3');

const ROUNDS = Number(process.env.ROUNDS ?? 41);
const LIMITS = { ratio: 3, megabytes: 100 };
const folder = mkdtempSync(join(tmpdir(), 'haxite-bench-'));
const sites = [];

function fill(file, rows) {
  const database = new Sqlite(file);
  database.exec(`
    with recursive n(i) as (select 1 union all select i + 1 from n where i < ${rows})
    insert into posts (title, body, authorId, created, modified)
    select 'Post number ' || i, printf('%.200c', 'x'), 1, time, time
    from (select i, datetime(1600000000 + i * 7919 % ${rows}, 'unixepoch') as time from n)`);
  database.pragma('wal_checkpoint(truncate)');
  database.close();
}

async function filledSite(rows) {
  const file = join(folder, `${rows}.db`);
  const site = await startSite(`sqlite:${file}`, { fill: () => fill(file, rows) });
  sites.push(site);
  return { ...site, rows };
}

async function timePage(site, sort, place) {
  const query = { first: '', middle: `&after=${site.rows / 2}`, last: '&page=last' }[place];
  const start = performance.now();
  const page = await (await site.get(`/db/posts?sort=${sort}${query}`)).text();
  const took = performance.now() - start;
  assert.equal(page.match(/name="ids"/g).length, 50);
  assert.deepEqual(
    [page.includes('rel="prev"'), page.includes('rel="next"')],
    [place !== 'first', place !== 'last'],
  );
  return took;
}

async function comparePages(small, large) {
  const results = [];
  // The key, an indexed column, and an indexed column on which every row ties.
  for (const sort of ['-id', 'created', 'authorId']) {
    for (const place of ['first', 'middle', 'last']) {
      const times = [[], []];
      for (let round = 0; round < ROUNDS; round++)
        for (const [at, site] of [small, large].entries()) times[at].push(await timePage(site, sort, place));
      const [few, many] = times.map(median);
      const [smallMs, largeMs, ratio] = [few, many, many / few].map((number) => +number.toFixed(2));
      results.push({ sort, page: place, '1,000 rows (ms)': smallMs, '1,000,000 rows (ms)': largeMs, ratio });
    }
  }
  console.table(results);
  return Math.max(...results.map(({ ratio }) => ratio));
}

async function measureExport(site) {
  const { now: before } = await site.memory();
  const start = performance.now();
  let [bytes, lines] = [0, 0];
  for await (const chunk of (await site.get('/db/posts/export')).body) {
    // A client that stops reading must not make the server pile rows up.
    if (bytes === 0) await sleep(2000);
    bytes += chunk.length;
    for (let at = chunk.indexOf(10); at >= 0; at = chunk.indexOf(10, at + 1)) lines++;
  }
  assert.equal(lines, site.rows + 1);
  const grown = ((await site.memory()).peak - before) / 1e6;
  const seconds = (performance.now() - start) / 1000 - 2;
  console.log(
    `Export: ${(bytes / 1e6).toFixed(0)} MB in ${seconds.toFixed(1)} s; the process grew by ${grown.toFixed(0)} MB.`,
  );
  return grown;
}

try {
  const [large, small] = [await filledSite(1_000_000), await filledSite(1000)];
  // The export goes first, while the process is at its smallest.
  const grown = await measureExport(large);
  const worst = await comparePages(small, large);
  assert.ok(grown < LIMITS.megabytes, `The export grew the process by ${LIMITS.megabytes} MB or more.`);
  assert.ok(worst <= LIMITS.ratio, `A page of the large table took ${worst} times as long.`);
} finally {
  await Promise.all(sites.map((site) => site.stop()));
  rmSync(folder, { recursive: true, force: true });
}
