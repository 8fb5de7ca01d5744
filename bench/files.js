// Uploads a large file and downloads it again, on disk and on S3, and measures how much the site's process grows.
// Run `npm run build`, then `node --import tsx bench/files.js`. S3 needs Debian's radosgw, ceph-mon and ceph-osd.
import assert from 'node:assert/strict';
import { execFileSync, fork } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { startS3 } from '../test/support/s3.ts';
import { linkPackages } from '../test/support/starter.ts';

const MEGABYTES = Number(process.env.MEGABYTES ?? 1000);
const MOST_GROWTH = 100;

const site = {
  'package.json': '{ "type": "module" }',
  'locales/en.json': '{ "name": "Films" }',
  'views/shell.njk': '{% block content %}{% endblock %}',
  'server/site/models/film.ts': `
    import { file, model, policy } from 'haxite';
    @policy(() => true)
    export class Film extends model('films', { reel: file({ max: '50 GB' }) }) {}`,
  'server/site/index.ts': `
    import { defineSite, files, mount, resource } from 'haxite';
    import { Film } from './models/film.js';
    class Site { films = mount(resource(Film)); }
    export default defineSite({ folder: import.meta.dirname, routes: Site, parts: [files()] });`,
  'server/main.ts': `
    import { createApp } from 'haxite';
    import site from './site/index.js';
    const app = await createApp(site);
    let peak = 0;
    setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 5);
    process.on('message', () => process.send({ now: process.memoryUsage.rss(), peak }, () => (peak = 0)));
    process.on('disconnect', () => process.exit());
    process.send(await app.fastify.listen({ port: 0, host: '127.0.0.1' }));`,
};

function buildSite(root) {
  for (const [path, text] of Object.entries(site)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  linkPackages(root);
  const node = (...args) => execFileSync(process.execPath, args, { cwd: root });
  writeFileSync(join(root, 'tsconfig.json'), '{ "compilerOptions": { "target": "es2022" } }');
  node('node_modules/haxite/bin/haxite.js', 'db', 'diff', 'films');
  const build = `
    const { findProject } = await import('./node_modules/haxite/lib/app/project.js');
    await (await import('./node_modules/haxite/lib/cli/build.js')).writeBuild(findProject());`;
  node('--import', 'tsx', '--input-type=module', '--eval', build);
}

async function upload(origin, megabytes) {
  const [digest, megabyte] = [createHash('sha1'), randomBytes(1e6)];
  function* body() {
    yield '--boundary\r\ncontent-disposition: form-data; name="reel"; filename="reel.bin"\r\n\r\n';
    for (let count = 0; count < megabytes; count++) {
      const chunk = Buffer.from(megabyte);
      chunk.writeUInt32BE(count);
      digest.update(chunk);
      yield chunk;
    }
    yield '\r\n--boundary--\r\n';
  }
  const headers = { 'content-type': 'multipart/form-data; boundary=boundary' };
  const sending = request(`${origin}/films`, { method: 'POST', headers });
  const [[response]] = await Promise.all([once(sending, 'response'), pipeline(body, sending)]);
  assert.equal(response.statusCode, 201);
  return { url: origin + (await json(response)).reel.url, digest: digest.digest('hex') };
}

async function download({ url, digest }) {
  const [response] = await once(request(url).end(), 'response');
  const received = createHash('sha1');
  for await (const chunk of response) received.update(chunk);
  assert.equal(received.digest('hex'), digest);
}

async function measure(root, FILES_URL) {
  const env = {
    ...process.env,
    FILES_URL,
    DATABASE_URL: 'sqlite::memory:',
    ADMIN_PASSWORD: 'a bench password',
    LOG_LEVEL: 'warn',
  };
  const child = fork(join(root, 'dist/server/main.js'), { cwd: root, env, execArgv: [] });
  const memory = async () => (child.send('memory'), (await once(child, 'message'))[0]);
  try {
    const [origin] = await once(child, 'message');
    const { now: before } = await memory();
    const figures = { 'before (MB)': Math.round(before / 1e6) };
    async function step(name, work) {
      const start = performance.now();
      const result = await work();
      figures[`${name} (s)`] = +((performance.now() - start) / 1000).toFixed(1);
      figures[`${name}, growth (MB)`] = Math.round(((await memory()).peak - before) / 1e6);
      if (figures[`${name}, growth (MB)`] >= MOST_GROWTH) process.exitCode = 1;
      return result;
    }
    const stored = await step('upload', () => upload(origin, MEGABYTES));
    await step('download', () => download(stored));
    return figures;
  } finally {
    child.kill();
  }
}

const root = mkdtempSync(join(tmpdir(), 'haxite-bench-'));
let s3;
try {
  buildSite(root);
  const disk = await measure(root, 'file:data/files');
  s3 = await startS3({ bytes: 1e9 + 3e6 * MEGABYTES });
  console.table({ disk, S3: await measure(root, (await s3.fresh()).url) });
  if (process.exitCode) console.error(`The process grew by ${MOST_GROWTH} MB or more.`);
} finally {
  await s3?.stop();
  rmSync(root, { recursive: true });
}
