import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join, relative, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { builtSite, repoRoot } from './paths.js';
import { freePort } from './programs.js';

export const haxiteProgram = join(repoRoot, 'bin/haxite.js');

/** Runs the built command-line tool to its end. */
export function haxite(args: string[], { env = {}, input = '', cwd = builtSite } = {}) {
  const options = { cwd, input, encoding: 'utf8', env: { ...process.env, ...env } } as const;
  return spawnSync(process.execPath, [haxiteProgram, ...args], options);
}

/** The global setup compiles server/main.ts, and the tests' own files that are named like a server. */
export const builtFrom = (source: string) =>
  join(builtSite, 'dist', relative(repoRoot, resolve(repoRoot, source)).replace(/\.ts$/, '.js'));

/** Starts a server in a process of its own, and waits until it answers. `shell` is a command that runs the rest. */
export async function startServer(
  entry: string,
  env: Record<string, string>,
  cwd = builtSite,
  shell: string[] = [],
) {
  const port = env.PORT ?? `${await freePort()}`;
  const url = `http://127.0.0.1:${port}`;
  const [program, ...args] = [...shell, process.execPath, entry.endsWith('.ts') ? builtFrom(entry) : entry];
  const child = spawn(program, args, {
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
    stop: async (signal: NodeJS.Signals = 'SIGTERM') => {
      child.kill(signal);
      return (await exited)[0];
    },
  };
  for (let tries = 0; tries < 2000 && child.exitCode === null; tries++) {
    if (await fetch(`${url}/healthz`).catch(() => undefined)) return server;
    await sleep(30);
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
