import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { repoRoot } from './folders.js';
import { freePort } from './programs.js';
import { setTimeout as sleep } from 'node:timers/promises';

const fromSource = ['--conditions=haxite-source', '--import', 'tsx'];

/** Runs the command-line tool to its end. */
export function haxite(args: string[], { env = {}, input = '', cwd = repoRoot } = {}) {
  const main = join(repoRoot, 'server/haxite/cli/main.ts');
  const options = { cwd, input, encoding: 'utf8', env: { ...process.env, ...env } } as const;
  return spawnSync(process.execPath, [...fromSource, main, ...args], options);
}

/** Starts a server in a process of its own, and waits until it answers. */
export async function startServer(entry: string, env: Record<string, string>, cwd = repoRoot) {
  const port = env.PORT ?? `${await freePort()}`;
  const url = `http://127.0.0.1:${port}`;
  const child = spawn(process.execPath, [...(entry.endsWith('.ts') ? fromSource : []), entry], {
    cwd,
    env: { ...process.env, LOG_LEVEL: 'warn', ...env, PORT: port },
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const exited = once(child, 'exit');
  const server = {
    url,
    port,
    pid: child.pid!,
    output: () => output,
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return (await exited)[0];
    },
  };
  for (let tries = 0; tries < 900 && child.exitCode === null; tries++) {
    if (await fetch(`${url}/healthz`).catch(() => undefined)) return server;
    await sleep(100);
  }
  await server.stop('SIGKILL');
  throw new Error(`The server did not start:\n${output}`);
}

/** An HTTP client that keeps the session's cookie, whichever server it talks to. */
export function client() {
  const self = {
    cookie: '',
    async send(url: string, init: RequestInit = {}) {
      const response = await fetch(url, {
        redirect: 'manual',
        ...init,
        headers: { cookie: self.cookie, ...(init.headers as object) },
      });
      self.cookie = response.headers.getSetCookie()[0]?.split(';')[0] ?? self.cookie;
      return { status: response.status, headers: response.headers, text: await response.text() };
    },
    post: (url: string, form = {}) => self.send(url, { method: 'POST', body: new URLSearchParams(form) }),
    json: async (url: string) =>
      JSON.parse((await self.send(url, { headers: { accept: 'application/json' } })).text),
  };
  return self;
}
