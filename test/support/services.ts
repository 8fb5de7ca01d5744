import { execFile, execFileSync, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';
import mysql from 'mysql2/promise';
import pg from 'pg';
import { sharedFolder } from './paths.js';
import { eventually, findProgram, freePort } from './programs.js';

const run = promisify(execFile);
const isRoot = process.getuid?.() === 0;

export const programs = {
  postgres: findProgram('postgres'),
  mariadb: findProgram('mariadbd'),
  redis: findProgram('redis-server'),
  pgbouncer: findProgram('pgbouncer'),
  openssl: findProgram('openssl'),
  msgfmt: findProgram('msgfmt'),
  ss: findProgram('ss'),
  // For a small disk of a test's own, which needs a kernel that allows it.
  unshare: spawnSync('unshare', ['-rm', 'true']).status === 0 ? 'unshare' : undefined,
  nginx: findProgram('nginx'),
  radosgw: findProgram('radosgw'),
  chromium: process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome'),
};

/** Whether this is `npm run test:full`. The quick suite uses no server but SQLite, and fuzzes briefly. */
export const full = process.env.HAXITE_TESTS === 'full';

/** Whether to run the tests that need a program. A missing one is announced, and is a failure in CI. */
export function needs(program: keyof typeof programs) {
  if (!full || programs[program]) return full;
  if (process.env.HAXITE_NO_SKIPS) throw new Error(`${program} is not installed, and CI skips nothing.`);
  console.warn(`${program} is not installed: skipping the tests that need it.`);
  return false;
}

/** Whether the public data beside the repository is there. It is no part of a clone, so CI may go without it. */
export function needsSharedData() {
  if (existsSync(sharedFolder)) return true;
  console.warn('The folder ../shared is absent: skipping the tests that need it.');
  return false;
}

/** The address of the server that all tests share. A test that stops or freezes one starts its own. */
export const sharedServer = (name: string) => ({
  // With no address, a client would try its default port, and so somebody else's server.
  get url() {
    const url = process.env[`HAXITE_TEST_${name.toUpperCase()}`];
    if (url) return url;
    throw new Error(`The tests have not started ${name}. Run them with "npm run test:full".`);
  },
  stop: async () => {},
});

interface Recipe {
  url: string;
  folder: string;
  command: string[];
  owner?: { uid: number; gid: number };
  stopSignal: NodeJS.Signals;
  ready: () => Promise<unknown>;
}

async function startService({ url, folder, command, owner, stopSignal, ready }: Recipe) {
  let child: ChildProcess;
  const running = () => child.exitCode === null && child.signalCode === null;

  // PostgreSQL serves each connection from a child process of its own.
  function signalAll(signal: NodeJS.Signals) {
    if (!running()) return;
    child.kill(signal);
    const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' });
    for (const [pid, parent] of table.split('\n').map((row) => row.trim().split(/\s+/).map(Number))) {
      try {
        if (parent === child.pid) process.kill(pid, signal);
      } catch {
        // It ended since it was listed.
      }
    }
  }
  async function end(signal: NodeJS.Signals) {
    if (!running()) return;
    const exited = once(child, 'exit');
    signalAll('SIGCONT');
    child.kill(signal);
    await exited;
  }
  async function restart() {
    if (child) await end(stopSignal);
    await eventually(async () => {
      if (!child || !running())
        child = spawn(command[0], command.slice(1), { stdio: 'ignore', cwd: folder, ...owner });
      await ready();
    });
  }

  await restart();
  return {
    url,
    folder,
    restart,
    /** Shuts down cleanly and keeps the data. */
    halt: () => end(stopSignal),
    kill: () => end('SIGKILL'),
    freeze: () => signalAll('SIGSTOP'),
    thaw: () => signalAll('SIGCONT'),
    async stop() {
      await end(stopSignal);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}

export async function runSql(url: string, statement: string) {
  const client = url.startsWith('postgres')
    ? await new pg.Client(url).connect()
    : await mysql.createConnection(url);
  try {
    const result: any = await (client as pg.Client).query(statement);
    return result.rows ?? result[0];
  } finally {
    await client.end();
  }
}

/** A folder, and its owner, for a program that refuses to run as root. */
function unprivileged(name: string) {
  const folder = mkdtempSync(join(tmpdir(), `haxite-${name}-`));
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  const owner = isRoot ? { uid: id('-u'), gid: id('-g') } : undefined;
  if (owner) chownSync(folder, owner.uid, owner.gid);
  return { folder, owner };
}

/** PgBouncer in transaction mode, with its default settings but for `more`. Its URL leads to the same database. */
export async function startPgbouncer(database: string, more: string[] = []) {
  const { folder, owner } = unprivileged('pgbouncer');
  const [target, port] = [new URL(database), await freePort()];
  const settings = [
    `[databases]\n* = host=127.0.0.1 port=${target.port}`,
    `[pgbouncer]\npool_mode = transaction\nlisten_addr = 127.0.0.1\nlisten_port = ${port}`,
    'unix_socket_dir =\nauth_type = trust\nauth_file = users',
  ];
  writeFileSync(join(folder, 'settings.ini'), `${[...settings, ...more].join('\n')}\n`);
  writeFileSync(join(folder, 'users'), '"haxite" ""\n');
  const url = database.replace(`:${target.port}/`, `:${port}/`);
  const command = [programs.pgbouncer!, 'settings.ini'];
  return startService({
    url,
    folder,
    owner,
    command,
    stopSignal: 'SIGTERM',
    ready: () => runSql(url, 'select 1'),
  });
}

export async function startPostgres() {
  const { folder, owner } = unprivileged('postgres');
  const settings = ['-U', 'haxite', '-A', 'trust', '-E', 'UTF8', '--locale=C.UTF-8', '--no-sync'];
  await run(findProgram('initdb')!, ['-D', folder, ...settings], { cwd: folder, ...owner });
  const port = await freePort();
  const url = `postgres://haxite@127.0.0.1:${port}/postgres`;
  const command = [
    programs.postgres!,
    '-D',
    folder,
    '-p',
    `${port}`,
    '-h',
    '127.0.0.1',
    '-k',
    folder,
    '-F',
    '-N',
    '200',
  ];
  return startService({
    url,
    folder,
    owner,
    command,
    stopSignal: 'SIGINT',
    ready: () => runSql(url, 'select 1'),
  });
}

export async function startMariadb(more: string[] = []) {
  const folder = mkdtempSync(join(tmpdir(), 'haxite-mariadb-'));
  const settings = [
    '--no-defaults',
    `--datadir=${folder}`,
    '--innodb-log-file-size=8M',
    '--innodb-flush-log-at-trx-commit=2',
  ];
  if (isRoot) settings.push('--user=root');
  await run(findProgram('mariadb-install-db')!, [...settings, '--auth-root-authentication-method=normal']);
  const port = await freePort();
  const url = `mysql://root@127.0.0.1:${port}/test`;
  const listen = [`--port=${port}`, '--bind-address=127.0.0.1', `--socket=${folder}/socket`];
  const command = [programs.mariadb!, ...settings, ...listen, ...more];
  return startService({ url, folder, command, stopSignal: 'SIGTERM', ready: () => runSql(url, 'select 1') });
}

export async function startRedis(more: string[] = []) {
  const folder = mkdtempSync(join(tmpdir(), 'haxite-redis-'));
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  const command = [
    programs.redis!,
    '--port',
    `${port}`,
    '--bind',
    '127.0.0.1',
    '--appendonly',
    'yes',
    '--databases',
    '1000',
    ...more,
  ];
  async function ready() {
    const client = new Redis(url, { retryStrategy: () => null }).on('error', () => {});
    await client.ping().finally(() => client.disconnect());
  }
  return startService({ url, folder, command, stopSignal: 'SIGTERM', ready });
}
