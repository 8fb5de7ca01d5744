// Measures how soon a job starts, what the idle parts cost a page, and what Haxite's layer costs on BullMQ.
// Run `node --import tsx bench/jobs.js [latency|pages|bullmq]`. It takes under three minutes.
import { execFile, execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import { startRedis } from '../test/support/services.ts';
import { median } from './median.js';
import { buildSite, newDatabase, nodeProgram, site } from './serve/prepare.js';
import { Server } from './serve/server.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '7' }, seconds: { type: 'string', default: '2' } },
});
const rounds = Number(flags.rounds);
const running = [];
const keep = (service) => (running.unshift(service), service);
const results = [];

function report(what, value, aim, isMet) {
  results.push({ what, measured: +value.toFixed(2), aim, met: isMet });
}

/** Builds the site of the page benchmark, in which PARTS turns the parts on or off. */
function prepare() {
  buildSite((folder) => {
    const entry = join(folder, 'server/site/index.ts');
    const parts = "routes: Site, parts: process.env['PARTS'] === 'off' ? [] : [jobs(), mail(), files()]";
    const text = readFileSync(entry, 'utf8').replace('routes: Site', parts);
    writeFileSync(entry, `import { files, jobs, mail } from 'haxite';\n${text}`);
    cpSync(join(import.meta.dirname, 'jobs/probe.ts'), join(folder, 'server/site/jobs/probe.ts'));
  });
  cpSync(join(import.meta.dirname, 'jobs/driver.js'), join(site, 'driver.js'));
}

function startProcess(file, args, env) {
  const options = { cwd: site, execPath: nodeProgram(), execArgv: [] };
  const child = fork(join(site, file), args, { ...options, env: { LOG_LEVEL: 'warn', ...env } });
  const exited = once(child, 'exit');
  keep({ stop: () => (child.kill(), exited) });
  const ended = exited.then(([code]) => Promise.reject(new Error(`${file} ended with ${code}.`)));
  ended.catch(() => {});
  const next = async () => (await Promise.race([once(child, 'message'), ended]))[0];
  return { child, next, ask: (order) => (child.send(order), next()) };
}

async function startDriver(env) {
  const driver = startProcess('driver.js', [], env);
  await driver.next();
  return driver;
}

async function latency() {
  for (const isApart of [false, true]) {
    const env = { DATABASE_URL: await newDatabase(`latency_${isApart}`), JOBS_IN_SITE: `${!isApart}` };
    const driver = await startDriver(env);
    const runner = isApart ? startProcess('node_modules/haxite/bin/haxite.js', ['worker'], env) : driver;
    const waits = [];
    for (let count = 0; count <= rounds * 11; count++) {
      const started = runner.next();
      driver.child.send({ queueOne: true });
      const wait = await started;
      // The first waits for the worker to start.
      if (count > 0) waits.push(wait);
    }
    const where = isApart ? 'in a worker' : 'in the site';
    report(`ms from commit to start, ${where}: median`, median(waits), '100', median(waits) <= 100);
    report(
      `ms from commit to start, ${where}: slowest`,
      Math.max(...waits),
      '100',
      Math.max(...waits) <= 100,
    );
    await stopAll();
  }
}

async function pages() {
  async function rate({ url, cookie }, lang, seconds) {
    const headers = [`Cookie: ${cookie}`, `Accept-Language: ${lang}`, 'Accept: text/html'];
    const wrk = [
      'wrk',
      '-t1',
      '-c64',
      '--timeout=10s',
      `-d${seconds}s`,
      ...headers.flatMap((line) => ['-H', line]),
      url,
    ];
    const { stdout } = await promisify(execFile)('taskset', ['-c', '1', ...wrk]);
    if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(stdout);
    return Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]);
  }
  // Each language gets new processes, since one French visitor starts AsyncLocalStorage for good.
  for (const lang of ['en', 'fr']) {
    const pair = [];
    for (const PARTS of ['off', 'on']) {
      const server = keep(new Server());
      await server.start('haxite', { PARTS, DATABASE_URL: await newDatabase(`${lang}_${PARTS}`) }, []);
      pair.push({ url: `${server.url}/page`, cookie: await server.enter('visitor', 10) });
      await rate(pair.at(-1), lang, flags.seconds);
    }
    await compare(
      `pages in ${lang}, parts on / off`,
      0.95,
      // A process that has been idle first grows its heap again.
      ...pair.map((each) => () => rate(each, lang, 1).then(() => rate(each, lang, flags.seconds))),
    );
    await stopAll();
  }
}

async function bullmq() {
  const { url } = keep(await startRedis());
  const driver = await startDriver({ DATABASE_URL: await newDatabase('bull'), JOBS_URL: url });
  const [bare, ours] = ['bare', 'ours'].map((layer) => () => driver.ask({ layer, count: 3000 }));
  for (const warmUp of [bare, ours]) await warmUp();
  await compare('jobs queued and run, Haxite / bare BullMQ', 0.7, bare, ours);
  await stopAll();
}

/** The two take turns, and the result is the median of the rounds' ratios. */
async function compare(what, aim, ...measures) {
  const rates = [[], []];
  for (let round = 0; round < rounds; round++)
    for (const at of round % 2 ? [1, 0] : [0, 1]) rates[at].push(await measures[at]());
  const ratio = median(rates[1].map((rate, round) => rate / rates[0][round]));
  const [base, other] = rates.map((each) => Math.round(median(each)));
  report(`${what} (${other} / ${base} a second)`, ratio, `${aim}`, ratio >= aim);
}

async function stopAll() {
  for (const service of running.splice(0)) await service.stop();
}

const parts = { latency, pages, bullmq };
try {
  prepare();
  for (const name of positionals.length > 0 ? positionals : Object.keys(parts)) await parts[name]();
  console.log(`Node ${execFileSync(nodeProgram(), ['--version'], { encoding: 'utf8' }).trim()}`);
  console.table(results);
  if (results.some(({ met }) => !met)) process.exitCode = 1;
} finally {
  await stopAll();
}
