import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { editFile, startDev } from '../support/dev.js';
import { tempFolder } from '../support/folders.js';
import { client, startServer } from '../support/processes.js';
import { stores } from '../support/stores.js';
import { install, pack, readJson, run } from './package.js';

const pass = 'plum harbour 47';
const site = join(tempFolder(), 'My Shop');
/** The build, with a production install and no sources. */
const deployed = tempFolder();
let tarball;

const npm = (...args: string[]) => run('npm', args, site);
const haxite = (cwd: string, args: string[], env = {}) =>
  run(process.execPath, ['node_modules/haxite/bin/haxite.js', ...args], cwd, env);

function recordInstall(folder: string, resolved: string) {
  const record = { packages: { 'node_modules/haxite': { resolved } } };
  writeFileSync(join(folder, 'node_modules/.package-lock.json'), JSON.stringify(record));
}

beforeAll(() => {
  tarball = pack();
  const tool = tempFolder();
  install(tarball, tool);
  recordInstall(tool, `file:${tarball}`);
  expect(haxite(tool, ['new', site])).toMatchObject({ status: 0 });

  const { dependencies, devDependencies } = readJson(site, 'package.json');
  install(tarball, site, Object.keys({ ...dependencies, ...devDependencies }));
  recordInstall(site, dependencies.haxite);
  editFile(
    site,
    'server/site/site.ts',
    /^}\n$/m,
    "@get() crash(): never { throw new Error('inner secret'); }\n}\n",
  );
  expect(npm('run', 'build', '--', '--strict')).toMatchObject({ status: 0 });

  install(tarball, deployed, Object.keys(dependencies));
  for (const name of ['package.json', 'dist'])
    cpSync(join(site, name), join(deployed, name), { recursive: true });
}, 300_000);

describe('a site made from the packed package', () => {
  test('depends on its own copy of that tarball', () => {
    const { name, dependencies } = readJson(site, 'package.json');
    expect([name, dependencies.haxite]).toEqual(['my-shop', `file:vendor/${basename(tarball)}`]);
    expect(readFileSync(join(site, 'vendor', basename(tarball))).equals(readFileSync(tarball))).toBe(true);
    expect(readdirSync(site)).toEqual(
      expect.arrayContaining(['Dockerfile', '.dockerignore', 'compose.yaml']),
    );
    expect(existsSync(join(site, 'server/haxite'))).toBe(false);
  });

  test('names its own cookie', () => {
    expect(readFileSync(join(site, 'server/site/index.ts'), 'utf8')).toMatch(
      /cookieName: 'my-shop-\w{4}',\n}\);/,
    );
  });

  test('depends on the commit, when the package came from git', () => {
    const tool = tempFolder();
    const commit = 'git+https://git.example/haxite.git#0123456789abcdef0123456789abcdef01234567';
    install(tarball, tool);
    recordInstall(tool, commit);
    haxite(tool, ['new', 'shop']);
    expect(readJson(tool, 'shop/package.json').dependencies.haxite).toBe(commit);
  });

  test('passes its own tests', () => {
    expect(npm('test', '--', '--maxWorkers=1')).toEqual({
      status: 0,
      output: expect.stringMatching(/Tests +\d+ passed/),
    });
  }, 180_000);

  test('is checked against the published types, and is not built with a mistake in it', () => {
    const mistakes = [
      "import { User, type Context } from 'haxite';",
      'export const text = (c: Context) => c.t.fotter;',
      "export const link = (c: Context) => c.url('abuot');",
      'export const login = async (): Promise<number> => (await User.all().first())!.login;',
    ];
    writeFileSync(join(site, 'server/site/wrong.ts'), mistakes.join('\n'));
    onTestFinished(() => writeFileSync(join(site, 'server/site/wrong.ts'), ''));
    const { status, output } = npm('run', 'build');
    expect(status).toBe(1);
    expect(output.match(/^\S+\.ts:\d+/gm)).toEqual([2, 3, 4].map((line) => `server/site/wrong.ts:${line}`));
    expect(existsSync(join(site, 'dist/server/main.js'))).toBe(true);
  });

  test('runs under haxite dev', async () => {
    const dev = await startDev(site, {}, ['node_modules/haxite/bin/haxite.js']);
    onTestFinished(() => dev.stop());
    expect(await dev.page('/crash')).toMatch(/server\/site\/site\.ts:\d+:\d+: inner secret/);
    expect(await dev.page('/__haxite/client.js')).toContain('EventSource');
  });
});

describe('its build, on a production install', () => {
  async function serve(env = {}) {
    const settings = { DATABASE_URL: 'sqlite::memory:', LOG_LEVEL: 'info', ...env };
    const server = await startServer('dist/server/main.js', settings, deployed);
    onTestFinished(() => server.stop());
    const logs = () =>
      server
        .output()
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
    return { url: server.url, stop: () => server.stop(), logs };
  }

  test.for(stores.filter(({ name, available }) => available && ['memory', 'redis', 'sqlite'].includes(name)))(
    'keeps a sign-in with sessions in $name',
    async ({ start }) => {
      const store = await start();
      onTestFinished(() => store.stop());
      const { url } = await serve({ ...(await store.fresh()), ADMIN_PASSWORD: pass });
      const admin = client();
      expect((await admin.post(`${url}/login`, { login: 'admin', pass })).status).toBe(303);
      expect((await admin.send(`${url}/admin`)).status).toBe(200);
    },
  );

  test('logs JSON lines, with its address and the first password', async () => {
    const { url, logs, stop } = await serve();
    const [, password] = /password (\w+)/.exec(JSON.stringify(logs()))!;
    expect((await client().post(`${url}/login`, { login: 'admin', pass: password })).status).toBe(303);
    expect(await stop()).toBe(0);
    expect(logs()).toContainEqual(expect.objectContaining({ msg: `Server listening at ${url}` }));
    expect(logs()).toContainEqual(expect.objectContaining({ uri: '/login', reqId: expect.any(String) }));
  });

  test('stops when "npm start" is sent SIGTERM', async () => {
    const env = { ...process.env, PORT: '0', DATABASE_URL: 'sqlite::memory:' };
    const started = spawn('npm', ['start'], { cwd: deployed, env });
    let output = '';
    started.stdout.on('data', (chunk) => (output += chunk));
    const closed = once(started, 'close');
    await expect.poll(() => output, { timeout: 50_000 }).toContain('Server listening');
    started.kill();
    // The pipes close when the server, which shares them, has ended too.
    await closed;
    expect(output).toContain('Stopping once');
  });

  test('answers a fault with the request id of its log line, and no internals', async () => {
    const { url, logs, stop } = await serve();
    const answers = [];
    for (const accept of ['text/html', 'application/json'])
      answers.push(await client().send(`${url}/crash`, { headers: { accept } }));
    await stop();
    const faults = logs().filter(({ err }) => err?.message === 'inner secret');
    for (const [index, { status, text }] of answers.entries()) {
      expect(status).toBe(500);
      expect(text).toContain(faults[index].reqId);
      expect(text).not.toMatch(/inner secret|site\.[jt]s|node_modules/);
    }
  });

  test('serves hashed, precompressed assets, and nothing of the development server', async () => {
    const { url } = await serve();
    const page = await client().send(url, { headers: { accept: 'text/html' } });
    const sheet = await fetch(url + /\/assets\/site-\w+\.css/.exec(page.text)![0], {
      headers: { 'accept-encoding': 'br' },
    });
    expect(sheet.headers.get('content-encoding')).toBe('br');
    expect(sheet.headers.get('cache-control')).toContain('immutable');
    expect(page.text).not.toContain('__haxite');
    for (const name of ['events', 'client.js'])
      expect((await fetch(`${url}/__haxite/${name}`)).status).toBe(404);
  });

  test('still has the commands that look after a site', () => {
    const env = { DATABASE_URL: `sqlite:${join(tempFolder(), 'site.db')}` };
    expect(haxite(deployed, ['db', 'migrate'], env)).toEqual({
      status: 0,
      output: expect.stringContaining('users'),
    });
    expect(haxite(deployed, ['user', 'create', 'ada', '--random'], env)).toMatchObject({ status: 0 });
  });

  test.each(['dev', 'build', 'check'])(
    'says in one line that "%s" needs the development packages',
    (command) => {
      expect(haxite(deployed, [command])).toEqual({
        status: 1,
        output: expect.stringMatching(/^This .*"npm install.*\n$/),
      });
    },
  );
});
