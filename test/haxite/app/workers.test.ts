import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';
import { get as route } from 'haxite';
import { expect, onTestFinished, test } from 'vitest';
import { prepareShutdown } from '../../../server/haxite/app/shutdown.js';
import { run } from '../../deploy/package.js';
import { tempFolder } from '../../support/folders.js';
import { builtSite } from '../../support/paths.js';
import { builtFrom, client, startServer } from '../../support/processes.js';
import { full } from '../../support/services.js';
import { goodPassword, siteForTest } from '../../support/site.js';

const entry = 'test/haxite/app/workers-server.ts';
const newDatabase = () => `sqlite:${join(tempFolder(), 'site.db')}`;
const soon = <T>(read: () => T) => expect.poll(read, { timeout: 50_000 });

async function serve(env) {
  const server = await startServer(entry, { DATABASE_URL: newDatabase(), ...env });
  onTestFinished(() => server.stop());
  return { ...server, stop: () => server.stop() };
}

/** The processes that answer a few new connections. */
async function servingPids(url) {
  const pids = new Set<number>();
  for (let count = 0; count < 6; count++)
    pids.add((await json((await once(get(`${url}/t/pid`, { agent: false }), 'response'))[0])) as number);
  return [...pids];
}

test.runIf(full)(
  'workers share the port, are replaced with growing pauses, and drain',
  { timeout: 180_000 },
  async () => {
    const flag = join(tempFolder(), 'fail');
    const { url, output, stop } = await serve({ WORKERS: '2', FAIL_WHILE_EXISTS: flag });
    await soon(() => servingPids(url)).toHaveLength(2);
    expect(output().match(/Sign in as admin/g)).toHaveLength(1);

    const [killed, survivor] = await servingPids(url);
    writeFileSync(flag, '');
    process.kill(killed, 'SIGKILL');
    await soon(output).toContain(`Worker ${killed} ended with SIGKILL. Starting another.`);
    await soon(output).toMatch(/told to fail[^]*Starting another in 0.5 s[^]*Starting another in 1 s/);
    expect(await servingPids(url)).toEqual([survivor]);
    rmSync(flag);
    await soon(() => servingPids(url)).toHaveLength(2);

    const pids = await servingPids(url);
    const slow = client().json(`${url}/t/slow`);
    await soon(output).toContain('slow began');
    expect([await stop(), await slow]).toEqual([0, 'done']);
    for (const pid of pids) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
  },
);

test.each([
  [{ ADMIN_PASSWORD: 'short' }, /^ADMIN_PASSWORD is refused.*\n$/],
  [{ SESSION_STORE: 'memory' }, /^WORKERS is 3, .* Use database or redis\.\n$/],
])('workers that cannot start with %o exit with one message', (env, said) => {
  const settings = { WORKERS: '3', PORT: '0', DATABASE_URL: newDatabase(), ...env };
  expect(run(process.execPath, [builtFrom(entry)], builtSite, settings)).toEqual({
    status: 1,
    output: expect.stringMatching(said),
  });
});

test('SIGTERM answers what is in progress, closes idle connections, and stores the history', async () => {
  const env = { DATABASE_URL: newDatabase(), ADMIN_PASSWORD: goodPassword };
  const { url, port, output, stop } = await serve(env);
  const admin = client();
  await admin.post(`${url}/login`, { login: 'admin', pass: goodPassword });
  const silent = text(connect(Number(port), '127.0.0.1'));
  const [kept] = await once(get(`${url}/t/pid`, { agent: new Agent({ keepAlive: true }) }), 'response');
  await text(kept);

  const slow = admin.json(`${url}/t/slow`);
  await soon(output).toContain('slow began');
  // Had any connection been left to the deadline, the code would be 1.
  expect([await stop(), await slow, await silent]).toEqual([0, 'done', '']);

  const app = await siteForTest({ env });
  const visitor = app.visitor();
  await visitor.signIn('admin');
  expect((await visitor.get('/admin')).text).toContain('/t/slow');
});

test('a stray error is logged, and ends the process with 1', async () => {
  const { url, output, stop } = await serve({});
  expect(await client().json(`${url}/t/stray`)).toBe('sent');
  await soon(output).toMatch(/"level":60.*nobody waits for this/);
  expect(await stop()).toBe(1);
});

test('a shutdown still serves an open connection once, and cuts off what outlasts its deadline', async () => {
  class Routes {
    @route() never() {
      return new Promise(() => {});
    }
  }
  const app = await siteForTest({ routes: Routes });
  const shutDown = prepareShutdown(app, { graceMs: 5000, drainMs: 1000, exitMs: Infinity });
  const url = await app.fastify.listen({ port: 0, host: '127.0.0.1' });
  const agent = new Agent({ keepAlive: true });
  const ask = async () => (await once(get(`${url}/healthz`, { agent }), 'response'))[0];
  await text(await ask());
  const stuck = fetch(`${url}/t/never`).catch(() => 'cut off');
  await once(app.fastify.server, 'request');

  const finished = shutDown();
  expect(await ask()).toMatchObject({ statusCode: 200, headers: { connection: 'close' } });
  expect([await finished, await stuck]).toEqual([false, 'cut off']);
  expect(app.logs.join()).toContain('Cut off 1 connection');
});
