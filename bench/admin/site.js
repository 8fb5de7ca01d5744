import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from '../../test/support/programs.ts';

const PASSWORD = 'a password for the bench';

/** Starts the built site, runs `fill` once its tables exist, and signs in as its admin. */
export async function startSite(database, { fill = () => {}, execArgv } = {}) {
  const port = await freePort();
  const env = { DATABASE_URL: database, SESSION_STORE: 'database', ADMIN_PASSWORD: PASSWORD };
  const child = fork(join(import.meta.dirname, 'server.js'), {
    env: { ...process.env, ...env, HOST: '127.0.0.1', PORT: port, WORKERS: 1, LOG_LEVEL: 'warn' },
    execArgv,
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const url = `http://127.0.0.1:${port}`;
  for (let tries = 0; !(await fetch(`${url}/readyz`).catch(() => undefined))?.ok; tries++) {
    assert.ok(child.exitCode === null && tries < 600, 'The site did not start. Has "npm run build" run?');
    await sleep(100);
  }
  fill();
  const body = new URLSearchParams({ login: 'admin', pass: PASSWORD });
  // Filling may have outlasted the connection that was kept alive.
  await sleep(100);
  const { headers } = await fetch(`${url}/login`, { method: 'POST', body, redirect: 'manual' });
  const cookie = headers.getSetCookie()[0].split(';')[0];
  const send = (path, options) => fetch(url + path, { ...options, headers: { cookie }, redirect: 'manual' });
  return {
    async get(path) {
      const response = await send(path);
      assert.equal(response.status, 200, path);
      return response;
    },
    post(path, fields) {
      const form = new FormData();
      for (const [name, value] of Object.entries(fields)) form.set(name, value);
      return send(path, { method: 'POST', body: form });
    },
    memory: async () => (child.send('memory'), (await once(child, 'message'))[0]),
    stop: async () => child.kill() && once(child, 'exit'),
  };
}
