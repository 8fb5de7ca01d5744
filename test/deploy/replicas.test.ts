import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { repoRoot, tempFolder } from '../support/folders.js';
import { client, startServer } from '../support/processes.js';
import { eventually, freePort } from '../support/programs.js';
import { needs, programs } from '../support/services.js';
import { stores } from '../support/stores.js';

const pass = 'plum harbour 47';
const load = { clients: 6, mostRequests: 200_000 };

/** nginx on the Compose file's own configuration, with only the addresses changed. */
async function startNginx(replicas: { port: string }[], more = '') {
  const port = await freePort();
  const site = readFileSync(join(repoRoot, 'deploy/nginx.conf'), 'utf8')
    .replace(/web(\d):3000/g, (_, number) => `127.0.0.1:${replicas[number - 1].port}`)
    .replace('listen 80', `listen 127.0.0.1:${port}`);
  const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${name};`,
  );
  const folder = tempFolder({
    'nginx.conf': `daemon off; user ${userInfo().username}; pid pid; events {}
      http { access_log off; ${paths.join(' ')} ${more} add_header x-replica $upstream_addr always;\n${site}}`,
  });
  const nginx = spawn(programs.nginx!, ['-p', folder, '-c', 'nginx.conf', '-e', 'errors'], {
    stdio: 'inherit',
  });
  const exited = once(nginx, 'exit');
  onTestFinished(async () => {
    nginx.kill();
    await exited;
  });
  const url = `http://127.0.0.1:${port}`;
  await eventually(() => fetch(`${url}/healthz`));
  return url;
}

test.skipIf(!needs('nginx') || !needs('postgres') || !needs('redis'))(
  'two replicas behind nginx share a sign-in, and restarting each under load fails no request',
  { timeout: 180_000 },
  async () => {
    const [postgres, redis] = ['postgres', 'redis'].map((wanted) =>
      stores.find(({ name }) => name === wanted),
    );
    const env = {
      ...(await (await redis.start()).fresh()),
      DATABASE_URL: (await (await postgres.start()).fresh()).DATABASE_URL,
      TRUST_PROXY: 'loopback',
      ADMIN_PASSWORD: pass,
    };
    // Together, on an empty database, as Compose starts them.
    const replicas = await Promise.all([1, 2].map(() => startServer('server/main.ts', env)));
    onTestFinished(async () => {
      await Promise.all(replicas.map((replica) => replica.stop()));
    });
    const url = await startNginx(replicas);

    const admin = client();
    expect((await admin.post(`${url}/login`, { login: 'admin', pass })).status).toBe(303);

    const failures: string[] = [];
    const servedBy = new Set<string>();
    let sent = 0;
    let loading = true;
    async function keepAsking() {
      while (loading && sent < load.mostRequests) {
        // nginx would hide a lost GET by repeating it, but never repeats a POST.
        const isPost = sent++ % 3 === 0;
        const answer = isPost ? admin.post(`${url}/admin/clearCache`) : admin.send(`${url}/account`);
        await answer.then(
          ({ status, headers }) => {
            const isRight = isPost
              ? status === 303 && headers.get('location')!.startsWith('/admin')
              : status === 200;
            if (!isRight) failures.push(`${isPost ? 'POST' : 'GET'} ${status}`);
            servedBy.add(headers.get('x-replica')!.split(':').at(-1)!);
          },
          (error) => failures.push(String(error.cause ?? error)),
        );
      }
    }
    async function bothServe() {
      servedBy.clear();
      await expect
        .poll(() => servedBy, { timeout: 30_000 })
        .toEqual(new Set(replicas.map(({ port }) => port)));
    }

    const clients = Array.from({ length: load.clients }, keepAsking);
    try {
      await bothServe();
      for (const [index, replica] of replicas.entries()) {
        expect(await replica.stop()).toBe(0);
        replicas[index] = await startServer('server/main.ts', { ...env, PORT: replica.port });
        await bothServe();
      }
    } finally {
      loading = false;
      await Promise.all(clients);
    }
    expect(failures).toEqual([]);
  },
);

test.skipIf(!needs('nginx'))('nginx does not send a slow PUT to a second replica', async () => {
  let puts = 0;
  const slow = createServer(({ method }, response) => (method === 'PUT' ? puts++ : response.end()));
  await once(slow.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => slow.close().closeAllConnections());
  const url = await startNginx([slow.address(), slow.address()], 'proxy_read_timeout 2s;');
  expect([(await fetch(url, { method: 'PUT' })).status, puts]).toEqual([504, 1]);
});

test.skipIf(!needs('nginx'))(
  'nginx’s cache gives nobody another’s language, name, cookie or host',
  async () => {
    const server = await startServer('server/main.ts', {
      DATABASE_URL: 'sqlite::memory:',
      TRUST_PROXY: 'loopback',
      ADMIN_PASSWORD: pass,
    });
    onTestFinished(async () => {
      await server.stop();
    });
    const cache = /```nginx\n(.*?)```/s.exec(readFileSync(join(repoRoot, 'docs/languages.md'), 'utf8'))![1];
    const shown = 'add_header x-cache $upstream_cache_status always;';
    const url = await startNginx([server, server], cache.replace('/var/cache/nginx/site', 'cache') + shown);

    const [admin, ada, french] = [client(), client(), client()];
    await admin.post(`${url}/login`, { login: 'admin', pass });
    await admin.post(`${url}/blog/new`, { title: 'Tides', body: 'Twice a day.' });
    await ada.post(`${url}/register`, { login: 'ada_lovelace', pass });
    await french.send(`${url}/setLang?lang=fr`);
    const visitors = [
      { cookie: admin.cookie, browser: 'en', lang: 'en', name: 'admin' },
      { cookie: ada.cookie, browser: 'fr', lang: 'fr', name: 'ada_lovelace' },
      { cookie: french.cookie, browser: 'en', lang: 'fr' },
      { browser: 'fr', lang: 'fr' },
      { browser: 'en', lang: 'en' },
      { browser: 'en', lang: 'en', host: 'evil.example' },
    ];
    const paths = ['/blog', '/blog/1', '/about', '/login'].flatMap((path) => [
      path,
      `/en${path}`,
      `/fr${path}`,
    ]);
    const asks = fc.sample(fc.tuple(fc.constantFrom(...visitors), fc.constantFrom(...paths)), {
      seed: 17,
      numRuns: 400,
    });

    const cookies: string[] = [];
    const hits = new Set();
    for (const [{ cookie, browser, lang, name, host = new URL(url).host }, path] of asks) {
      const headers = { host, 'accept-language': browser, ...(cookie && { cookie }) };
      const [response] = await once(get(url + path, { headers }), 'response');
      const page = await text(response);
      expect(page).toContain(`<html lang="${/^\/(en|fr)\//.exec(path)?.[1] ?? lang}"`);
      expect(page).toContain(`rel="canonical" href="http://${host}/`);
      expect(/<footer.*?(admin|ada_lovelace)/s.exec(page)?.[1]).toBe(name);
      cookies.push(...(response.headers['set-cookie'] ?? []));
      if (response.headers['x-cache'] === 'HIT') hits.add(`${Boolean(cookie)} ${path}`);
    }
    expect(new Set(cookies).size).toBe(cookies.length);
    expect(cookies.length).toBeGreaterThan(0);
    expect(hits).toEqual(
      new Set(paths.filter((path) => path.includes('blog')).map((path) => `false ${path}`)),
    );
  },
);

test('Compose hands .env to the site, whose address in the container it fixes', () => {
  const web = /^x-web:.*\n((?: .*\n)+)/m.exec(readFileSync(join(repoRoot, 'compose.yaml'), 'utf8'))![1];
  expect(web).toMatch(/^ {2}env_file: .*path: \.env\b[^]*^ {4}HOST: 0\.0\.0\.0\n {4}PORT: 3000$/m);
});
