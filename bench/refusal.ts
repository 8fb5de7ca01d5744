// Times the refusal of a bad JSON body at two sizes, one ten times the other, beside a good body of the same size.
// Run `npm run build`, then `node --import tsx bench/refusal.ts`.
import { post } from '../lib/index.js';
import { testSite } from '../lib/testing/index.js';
import { z } from 'zod';
import site from '../dist/server/site/index.js';
import { median } from './median.js';

const Row = z.object({ name: z.string().min(3), sizes: z.array(z.int().min(1)) });
const Lists = z.object({
  words: z.array(z.string().min(2).startsWith('a')).optional(),
  rows: z.array(Row).optional(),
  byName: z.record(z.string(), z.array(Row)).optional(),
});

class Routes {
  @post(Lists) lists(c) {
    return c.json(null);
  }
}

const row = '{"name":"Ada","sizes":[1]}';
const repeated = (item, bytes) =>
  Array(Math.floor(bytes / (item.length + 1)))
    .fill(item)
    .join();
const bodies = {
  'numbers for words': (bytes) => `{"words":[${repeated('1', bytes)}]}`,
  'words that break two rules': (bytes) => `{"words":[${repeated('""', bytes)}]}`,
  'empty rows': (bytes) => `{"rows":[${repeated('{}', bytes)}]}`,
  'empty rows, in a record': (bytes) => `{"byName":{"a":[${repeated('{}', bytes)}]}}`,
  'good rows, then a bad one': (bytes) => `{"rows":[${repeated(row, bytes)},{}]}`,
  'good rows (accepted)': (bytes) => `{"rows":[${repeated(row, bytes)}]}`,
};

const app = await testSite({ ...site, routes: Routes });
const headers = { 'content-type': 'application/json' };

const refuse = (payload) => app.fastify.inject({ method: 'POST', url: '/lists', headers, payload });
const parse = (payload) => JSON.parse(payload.toString());

/** Processor time for each body, the garbage collector's included. */
async function cost(work, payload, count) {
  const before = process.cpuUsage();
  for (let done = 0; done < count; done++) await work(payload);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / count;
}

const table = {};
for (const [name, make] of Object.entries(bodies)) {
  const [small, large] = [104_000, 1_040_000].map((bytes) => Buffer.from(make(bytes)));
  // Either size sends as many bytes in all.
  const both = async (work) => [await cost(work, small, 50), await cost(work, large, 5)];
  const [ours, peers] = [[], []];
  for (let round = 0; round < 15; round++) {
    ours.push(await both(refuse));
    peers.push(await both(parse));
  }
  const growth = (rounds) => +median(rounds.map(([few, many]) => many / few)).toFixed(1);
  table[name] = {
    '1,040 kB, ms': Math.round(median(ours.map(([, ms]) => ms))),
    'times 104 kB': growth(ours),
    'the same for JSON.parse alone': growth(peers),
  };
}
console.table(table);
await app.close();
