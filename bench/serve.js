// Measures Haxite beside its peers. docs/performance.md gives the method.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { startPostgres, startRedis } from '../test/support/services.ts';
import { contenders } from './serve/contenders.js';
import { checkEquivalence } from './serve/equivalence.js';
import { load, makeSessions } from './serve/load.js';
import { buildSite, installPeers, newDatabase, nodeProgram } from './serve/prepare.js';
import { chart, report } from './serve/report.js';
import { Server } from './serve/server.js';

const { values: flags } = parseArgs({
  options: {
    /** A pattern for the contenders' names. */
    only: { type: 'string', default: '' },
    rounds: { type: 'string', default: '7' },
    seconds: { type: 'string', default: '3' },
    /** Check the pages, and time nothing. */
    check: { type: 'boolean' },
    /** Watch memory for five minutes, with a tenth of the requests sent without a cookie. */
    soak: { type: 'boolean' },
    chart: { type: 'string' },
    /** A folder for each server's CPU profile. */
    profile: { type: 'string' },
  },
});
const chosen = Object.entries(contenders).filter(([name]) => new RegExp(flags.only).test(name));
if (chosen.length === 0)
  throw new Error(`No contender matches --only. They are:\n${Object.keys(contenders).join('\n')}`);

const running = [];
const keep = (service) => (running.unshift(service), service);
let postgres;

async function startContender([name, contender]) {
  const id = name.replace(/\W/g, '_');
  if (contender.database === 'postgres') postgres ??= keep(await startPostgres());
  const env = {
    SESSION_STORE: contender.store,
    ROUTES: contender.routes ?? 20,
    DATABASE_URL: await newDatabase(id, contender.database === 'postgres' && postgres.url),
    ...(contender.store === 'redis' && { REDIS_URL: keep(await startRedis()).url }),
  };
  const server = keep(new Server());
  await server.start(
    contender.stack,
    env,
    flags.profile
      ? ['--cpu-prof', `--cpu-prof-dir=${flags.profile}`, `--cpu-prof-name=${id}.cpuprofile`]
      : [],
  );
  await checkEquivalence(server, contender);
  console.log(`${name} gives the expected pages.`);
  return {
    name,
    server,
    url: `${server.url}/${contender.work}`,
    cookies: flags.check ? [] : await makeSessions(server, contender),
  };
}

async function measure(started) {
  const rounds = Object.fromEntries(started.map(({ name }) => [name, []]));
  for (let round = 0; round <= Number(flags.rounds); round++) {
    console.log(round === 0 ? 'Warming up…' : `Round ${round} of ${flags.rounds}…`);
    for (const { name, server, url, cookies } of round % 2 ? started.toReversed() : started) {
      // A process that has been idle first grows its heap again.
      await load(url, cookies, 1);
      const result = await load(url, cookies, flags.seconds);
      if (round > 0) rounds[name].push({ ...result, memory: server.memory() });
    }
  }
  const node = execFileSync(nodeProgram(), ['--version'], { encoding: 'utf8' }).trim();
  console.log(`\nNode ${node}, ${cpus().length} cores of ${cpus()[0].model}\n\n${report(rounds)}`);
  if (flags.chart) writeFileSync(flags.chart, chart(rounds));
}

async function soak({ name, server, cookies }) {
  const mixed = cookies.flatMap((cookie, at) => (at % 9 === 0 ? [cookie, ''] : [cookie]));
  const sizes = [];
  for (let step = 0; step < 10; step++) {
    // The guarded page would turn a client with no cookie away, so these clients read the open one.
    await load(`${server.url}/fortunes`, mixed, 30);
    sizes.push(Math.round(server.memory()));
  }
  console.log(`${name}: MB after each 30 s: ${sizes.join(', ')}`);
}

try {
  if (!flags.check || chosen.some(([, { stack }]) => stack !== 'haxite')) installPeers();
  buildSite();
  // Redis and PostgreSQL are started from here, and so share the second core with wrk.
  if (!flags.check) execFileSync('taskset', ['-acp', '1', String(process.pid)]);
  const started = [];
  for (const contender of chosen) started.push(await startContender(contender));
  if (flags.soak) await soak(started[0]);
  else if (!flags.check) await measure(started);
} finally {
  for (const service of running) await service.stop();
}
