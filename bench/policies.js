// Compares list pages under a policy on 1,000,000 rows with those on 1,000, on the three databases.
// Run `node --conditions=haxite-source --import tsx bench/policies.js [sqlite|postgres|mariadb]`.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { sql } from 'kysely';
import { clubs } from '../test/haxite/policies/site.ts';
import { removeTempFolders, tempFolder } from '../test/support/folders.ts';
import { runSql, startMariadb, startPostgres } from '../test/support/services.ts';
import { median } from './median.js';

const ROUNDS = Number(process.env.ROUNDS ?? 21);
const LIMIT = 3;
const start = clubs();
const pages = [
  '/db/events',
  '/db/events?page=last',
  '/db/events?sort=organisation',
  '/db/tickets',
  '/api/events',
  '/api/tickets?sort=-id',
];

/** Organisation 1 has the 100 oldest events, and organisation 2 every second one of the rest. 998 share what is left. */
async function filledSite(url, rows) {
  const app = await start(url);
  const { dialect, kysely } = app.database;
  const run = (text) => sql.raw(dialect === 'mysql' ? text.replaceAll('"', '`') : text).execute(kysely);
  const numbers = (last) =>
    ({
      sqlite: `(with recursive n(i) as (select 1 union all select i + 1 from n where i < ${last}) select i from n) as n`,
      postgres: `generate_series(1, ${last}) as n(i)`,
      mysql: `(select seq as i from seq_1_to_${last}) as n`,
    })[dialect];
  const insert = (table, columns, values, last) =>
    run(
      `insert into ${table} (${columns}, created, modified) select ${values}, current_timestamp, current_timestamp from ${numbers(last)}`,
    );
  await insert('organisations', 'id, name, plan', "i, 'Club', 'free'", 1000);
  const owner = 'case when i <= 100 then 1 when i % 2 = 0 then 2 else 3 + i % 997 end';
  const token = "'00000000-0000-4000-8000-000000000000'";
  const columns = 'id, "organisationId", title, slug, token, featured, seats, "doorCode"';
  await insert('events', columns, `i, ${owner}, 'Event', '', ${token}, false, 0, ''`, rows);
  await insert('tickets', 'id, "eventId", name, price, sold', "i, i, 'Seat', 1, false", rows);
  const members = {};
  for (const [share, organisation] of Object.entries({ '100 rows': 1, half: 2 })) {
    const { id } = await (members[share] = app.visitor()).signIn(`member${organisation}`);
    await insert('memberships', '"organisationId", "userId"', `${organisation}, ${id}`, 1);
  }
  if (dialect === 'postgres') await run('analyze');
  if (dialect === 'mysql') await run('analyze table events, tickets, memberships, organisations');
  return { app, members };
}

async function timePage(visitor, page) {
  const began = performance.now();
  const { text } = await visitor.get(page);
  const took = performance.now() - began;
  assert.equal(text.match(/name="ids"|"id":/g).length, page.startsWith('/db') ? 50 : 20);
  return took;
}

async function compare(name, fresh) {
  const sites = [
    await filledSite(await fresh('small'), 1000),
    await filledSite(await fresh('large'), 1_000_000),
  ];
  const results = [];
  for (const share of Object.keys(sites[0].members)) {
    for (const page of pages) {
      const times = [[], []];
      for (let round = 0; round < ROUNDS; round++)
        for (const [at, { members }] of sites.entries()) times[at].push(await timePage(members[share], page));
      const [few, many] = times.map(median);
      const [smallMs, largeMs, ratio] = [few, many, many / few].map((number) => +number.toFixed(2));
      results.push({
        name,
        'member has': share,
        page,
        '1,000 (ms)': smallMs,
        '1,000,000 (ms)': largeMs,
        ratio,
      });
    }
  }
  for (const { app } of sites) await app.close();
  console.table(results);
  return Math.max(...results.map(({ ratio }) => ratio));
}

async function onServer(name, startServer) {
  const server = await startServer();
  try {
    return await compare(name, async (database) => {
      await runSql(server.url, `create database ${database}`);
      return server.url.replace(/\w+$/, database);
    });
  } finally {
    await server.stop();
  }
}

const runs = {
  sqlite: () => compare('SQLite', (name) => `sqlite:${join(tempFolder(), `${name}.db`)}`),
  postgres: () => onServer('PostgreSQL', startPostgres),
  mariadb: () => onServer('MariaDB', startMariadb),
};
try {
  const ratios = [];
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(runs))
    ratios.push(await runs[name]());
  assert.ok(
    Math.max(...ratios) <= LIMIT,
    `A page of the large table took ${Math.max(...ratios)} times as long.`,
  );
} finally {
  removeTempFolders();
}
