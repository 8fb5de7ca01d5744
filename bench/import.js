// Imports 100,000 posts, and measures the time, the memory, and how long other readers and writers wait meanwhile.
// Run `npm run build`, then `node --import tsx bench/import.js [sqlite|postgres|mariadb]`.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { sheet, workbook } from '../test/haxite/admin/imports/workbook.ts';
import { startMariadb, startPostgres } from '../test/support/services.ts';
import { startSite } from './admin/site.js';

const ROWS = Number(process.env.ROWS ?? 100_000);
// Left to itself, V8 collects garbage late. With a limit, a process that needs more ends, and so does the benchmark.
const execArgv = [`--max-old-space-size=${process.env.HEAP_MB ?? 192}`];

async function startSqlite() {
  const folder = mkdtempSync(join(tmpdir(), 'haxite-bench-'));
  return { url: `sqlite:${join(folder, 'site.db')}`, stop: () => rmSync(folder, { recursive: true }) };
}

const table = (header, row) => [header, ...Array.from({ length: ROWS }, (_, n) => row(n + 1))];
const csv = (rows) => rows.map((row) => row.join()).join('\n');
const added = table(['title', 'body', 'author'], (n) => [`Post number ${n}`, `${n} `.repeat(16), 'admin']);
const files = {
  // With ids, so that the last file finds its rows however many ids a preview has used up.
  'CSV, adding': csv(added.map((row, n) => [n ? n + 1000 : 'id', ...row])),
  '.xlsx, adding': workbook({ Posts: sheet(added) }),
  'CSV, changing': csv(table(['id', 'title'], (n) => [n + 1000, `Renamed ${n}`])),
};

/** Repeats a request until `state.isOver`, and gives the longest that one took, in seconds. */
async function longestWait(state, request) {
  let longest = 0;
  do {
    const start = performance.now();
    await request();
    longest = Math.max(longest, performance.now() - start);
    await sleep(100);
  } while (!state.isOver);
  return +(longest / 1000).toFixed(1);
}

let tags = 0;
async function addTag(site) {
  const response = await site.post('/db/tags/new', { name: `tag-${tags++}` });
  assert.equal(response.status, 303, await response.text());
}

async function measure(site, other, fields, status) {
  const { now: before } = await site.memory();
  const state = { isOver: false };
  const waits = Promise.all([
    longestWait(state, async () => (await site.get('/healthz')).text()),
    longestWait(state, () => addTag(site)),
    longestWait(state, () => addTag(other)),
  ]);
  const start = performance.now();
  const response = await site.post('/db/posts/import', fields);
  const page = await response.text();
  const seconds = +((performance.now() - start) / 1000).toFixed(1);
  state.isOver = true;
  assert.equal(response.status, status, page.match(/role="alert">.*/)?.[0]);
  const [read, write, otherWrite] = await waits;
  const { peak } = await site.memory();
  const memory = { 'before (MB)': Math.round(before / 1e6), 'peak (MB)': Math.round(peak / 1e6) };
  return { page, figures: { seconds, ...memory, read, write, 'write, other process': otherWrite } };
}

const starters = { sqlite: startSqlite, postgres: startPostgres, mariadb: startMariadb };
const database = await starters[process.argv[2] ?? 'sqlite']();
const sites = [];
try {
  for (const _ of [1, 2]) sites.push(await startSite(database.url, { execArgv }));
  for (const [name, content] of Object.entries(files)) {
    const preview = await measure(...sites, { file: new File([content], 'posts') }, 200);
    const valueOf = (field) => preview.page.match(new RegExp(`name="${field}" value="([^"]*)"`))[1];
    const done = await measure(...sites, { packed: valueOf('packed'), confirmed: valueOf('confirmed') }, 303);
    console.log(name);
    console.table({ preview: preview.figures, import: done.figures });
  }
} finally {
  await Promise.all(sites.map((site) => site.stop()));
  await database.stop();
}
