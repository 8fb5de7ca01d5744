import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { pageLevel } from './content.js';
import { work } from './prepare.js';

const active = 1000;
export const connections = 64;

/** Stores the contender's sessions, and gives the cookies of 1,000 that are spread among them. */
export async function makeSessions(server, { stack, work: page, sessions }) {
  if (stack === 'limit') return [''];
  // Fortunes are read by returning visitors who are not signed in.
  const make =
    page === 'page'
      ? (at) => server.enter(`user${at}`, pageLevel)
      : async () => (await server.send('/fortunes')).cookie ?? '';
  const cookies = [];
  let next = 0;
  async function makeSome() {
    for (let at = next++; at < sessions; at = next++) {
      const cookie = await make(at);
      if (at % (sessions / active) === 0) cookies.push(cookie);
    }
  }
  await Promise.all(Array.from({ length: 16 }, makeSome));
  return cookies;
}

/** Runs wrk on the second core. Gives requests a second, and the 99th percentile in milliseconds. */
export async function load(url, cookies, seconds) {
  const file = join(work, 'cookies.txt');
  writeFileSync(file, `${cookies.join('\n')}\n`);
  const flags = [
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout=5s',
    '-s',
    join(import.meta.dirname, 'requests.lua'),
  ];
  const { stdout } = await promisify(execFile)('taskset', ['-c', '1', 'wrk', ...flags, url, '--', file]);
  const result = JSON.parse(stdout.trim().split('\n').at(-1));
  if (result.failures > 0)
    throw new Error(`${result.failures} requests to ${url} failed or were not answered with 200.`);
  return result;
}
