// Builds a site from docs/jobs.md and docs/mail.md, and runs it and its workers from the build alone.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { blocksOf } from '../../docs/examples.js';
import { makeCertificate } from '../../support/certificate.js';
import { copySite } from '../../support/copy-site.js';
import { editFile } from '../../support/dev.js';
import { repoRoot, tempFolder } from '../../support/folders.js';
import { client, haxite, haxiteProgram, startServer } from '../../support/processes.js';
import { eventually } from '../../support/programs.js';
import { needs } from '../../support/services.js';
import { goodPassword } from '../../support/site.js';
import { smtpServer } from '../../support/smtp.js';
import { engines } from './engines.js';

const site = copySite();
const { root } = site;
const entry = 'server/site/index.ts';

const noted = `
import { appendFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { job } from 'haxite';
import { z } from 'zod';

const note = (line: string) => appendFileSync(process.env['NOTES'] ?? '', \`\${process.pid} \${line}\\n\`);
const Args = z.object({ n: z.int(), ms: z.int() });

export const noted = job('noted', Args, async ({ n, ms }, { attempt }) => {
  note(\`start \${n} \${attempt}\`);
  await sleep(ms);
  note(\`end \${n}\`);
});
`;

const trial = `
import { post, transaction, type Args, type Context } from 'haxite';
import { z } from 'zod';
import { invite } from './invite.js';
import { noted } from './jobs/noted.js';

const Many = z.object({ count: z.int(), ms: z.int() });

export class Trial {
  @post(Many)
  async queue(c: Context, { count, ms }: Args<typeof Many>) {
    await transaction(async () => {
      for (let n = 0; n < count; n++) await noted.queue({ n, ms });
    });
    return c.send('');
  }

  @post()
  async invite(c: Context) {
    await invite('SECRET', 'ada@example.org', 'SECRET');
    return c.send('');
  }
}
`;

beforeAll(() => {
  const blocks = ['docs/jobs.md', 'docs/mail.md'].flatMap((page) =>
    blocksOf(page, readFileSync(join(repoRoot, page), 'utf8')),
  );
  site.write(Object.fromEntries(blocks.map(({ path, code }) => [path, code])));
  site.write({ 'server/site/jobs/noted.ts': noted, 'server/site/trial.ts': trial });
  editFile(root, entry, 'jobs()', 'jobs({ leaseSeconds: 2 })');
  editFile(root, 'server/site/site.ts', /^/, "import { Trial } from './trial.js';\n");
  editFile(root, 'server/site/site.ts', 'class Site {', 'class Site {\n  trial = mount(Trial);');
});

describe('haxite check', () => {
  test('names each mistake with jobs and mail, at its place', { timeout: 180_000 }, async () => {
    const head = "import { job as define, sendMail } from 'haxite';\nimport { z } from 'zod';\n";
    const files = {
      'server/site/jobs/wrong.ts': `${head.replace(' as define, sendMail', '')}
        export const a = job('countPosts', z.object({}), () => {});
        export const b = job('late', z.object({}), () => {}, { cron: '61 * * * *' });
        export const c = job('far', z.object({}), () => {}, { cron: '@daily', timeZone: 'Mars/Base' });
        job('private', z.object({}), () => {});`,
      'server/site/wrong.ts': `${head}import { announce } from './jobs/announce.js';
        define('stray', z.object({}), () => {});
        define('announce', z.object({}), () => {});
        await announce.queue({ postId: '1' });
        await sendMail('mail/invitaton', {}, { to: 'a@b.c' });
        await sendMail('mail/invitation', { name: 'Ada' }, { to: 'a@b.c' });
        await sendMail('mail/bare', {}, { to: 'a@b.c' });
        await sendMail('mail/unset', {}, { to: 'a@b.c' });
        const job = (name: string) => name;
        job('mine');`,
      'views/mail/bare.njk': '{# @data {} #}<p style="top: 0">Hello</p>',
      'views/mail/unset.njk': '{# @data {} #}{% extends "haxite/mail.njk" %}',
    };
    site.write(files);
    onTestFinished(() => Object.keys(files).forEach((path) => rmSync(join(root, path))));
    const lines = await site.check();
    const expected = [
      /^server\/site\/jobs\/tidy.ts:5:.*Two jobs are named "countPosts"/,
      /^server\/site\/jobs\/wrong.ts:5:.*"late" has the cron line "61 \* \* \* \*"/,
      /^server\/site\/jobs\/wrong.ts:6:.*time zone "Mars\/Base"/,
      /^server\/site\/jobs\/wrong.ts:7:.*No worker would load the job "private"/,
      /^server\/site\/wrong.ts:4:.*No worker would load the job "stray"/,
      /^server\/site\/wrong.ts:5:.*Two jobs are named "announce"/,
      /^server\/site\/wrong.ts:6:.*number/,
      /^server\/site\/wrong.ts:7:.*mail\/invitaton/,
      /^server\/site\/wrong.ts:8:.*code/,
      /^server\/site\/wrong.ts:9:.*"mail\/bare.njk" has no subject/,
      /^views\/mail\/unset.njk:1:.*subject/,
    ];
    expect(lines).toEqual(expected.map((line) => expect.stringMatching(line)));

    const before = readFileSync(join(root, entry), 'utf8');
    onTestFinished(() => site.write({ [entry]: before }));
    editFile(root, entry, /jobs\(.*?\),\s*mail\(\),?/, '');
    expect(await site.check()).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/^server\/site\/invite.ts:4:.*needs the part "mail", which is off/),
        expect.stringMatching(/^server\/site\/jobs\/announce.ts:5:.*needs the part "jobs", which is off/),
      ]),
    );
  });
});

describe('from the build alone', () => {
  beforeAll(() => {
    const { status, stderr } = haxite(['build', '--strict'], { cwd: root });
    expect(status, stderr).toBe(0);
    for (const name of ['server', 'views', 'locales', 'styles', 'migrations', '.haxite'])
      rmSync(join(root, name), { recursive: true });
  }, 180_000);

  async function serve(env) {
    const server = await startServer('dist/server/main.js', { ADMIN_PASSWORD: goodPassword, ...env }, root);
    onTestFinished(() => server.stop('SIGKILL'));
    return server;
  }

  function startWorker(env) {
    const options = { cwd: root, env: { ...process.env, ...env } };
    // As in a production install, where the program finds no compiler to load first.
    const child = spawn(process.execPath, [join(repoRoot, 'lib/cli/main.js'), 'worker'], options);
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    const exited = once(child, 'exit');
    const stop = (signal) => (child.kill(signal), exited.then(([code]) => code));
    onTestFinished(() => stop('SIGKILL'));
    return { pid: child.pid, stop, output: () => output };
  }

  async function withNotes(fresh) {
    const NOTES = join(tempFolder({ notes: '' }), 'notes');
    const env = { ...(await fresh()), NOTES, JOBS_IN_SITE: 'false' };
    const notes = () => [...readFileSync(NOTES, 'utf8').matchAll(/(\d+) (\w+) ?(\d*) ?(\d*)\n/g)];
    return { env, notes };
  }

  test.for(engines)(
    'on $name, three workers that are killed at random lose none of 2,000 jobs, and run none twice at once',
    { timeout: 180_000 },
    async ({ fresh }) => {
      const { env, notes } = await withNotes(fresh);
      const { url } = await serve(env);
      const workers = [0, 1, 2].map(() => startWorker(env));
      await eventually(() => workers.forEach(({ output }) => expect(output()).toContain('Running jobs')));
      await client().post(`${url}/trial/queue`, { count: 2000, ms: 8 });

      const ended = () => new Set(notes().flatMap(([, , what, n]) => (what === 'end' ? n : []))).size;
      const kills = fc.sample(fc.tuple(fc.nat(2), fc.nat(99)), { seed: 18, numRuns: 3, unbiased: true });
      for (const [round, [which, extra]] of kills.entries()) {
        const { pid, stop } = workers[which];
        await eventually(() => expect(ended()).toBeGreaterThan(round * 400 + extra));
        await stop('SIGKILL');
        appendFileSync(env.NOTES, `${pid} killed\n`);
        workers[which] = startWorker(env);
      }
      await eventually(() => expect(ended()).toBe(2000), 120_000);

      const runners = new Map<string, string>();
      const cutShort = new Set<string>();
      for (const [line, pid, what, n, attempt] of notes()) {
        if (what === 'start') {
          expect(runners.has(n), line).toBe(false);
          if (cutShort.has(n)) expect(Number(attempt), line).toBeGreaterThan(1);
          runners.set(n, pid);
        } else if (what === 'end') runners.delete(n);
        else {
          for (const [job, runner] of runners) if (runner === pid && runners.delete(job)) cutShort.add(job);
        }
      }
      expect(cutShort.size).toBeGreaterThan(0);
    },
  );

  test('a worker that is told to stop finishes its job, and takes no other', async () => {
    const { env, notes } = await withNotes(engines[0].fresh);
    const [{ url }, worker] = [await serve(env), startWorker({ ...env, JOBS_CONCURRENCY: '1' })];
    await client().post(`${url}/trial/queue`, { count: 2, ms: 1000 });
    await eventually(() => expect(notes()).toHaveLength(1));
    expect(await worker.stop('SIGTERM')).toBe(0);
    expect(notes().map(([, pid, what, n]) => `${pid} ${what} ${n}`)).toEqual(
      ['start', 'end'].map((what) => `${worker.pid} ${what} 0`),
    );
  });

  test.runIf(needs('openssl'))(
    'mail is kept unreadable, and reaches a server over TLS after that was down and the site was killed',
    async () => {
      const env = { ...(await engines[0].fresh()), LOG_LEVEL: 'trace' };
      const admin = client();
      async function expectNoSecret({ url, output }) {
        const outbox = (await admin.send(`${url}/admin/mail`)).text;
        expect(outbox).toMatch(/1 mail is waiting[^]*mail\/invitation[^]*ada@example.org/);
        const [path] = /\/admin\/mail\/[\w-]{36}/.exec(outbox)!;
        for (const hidden of [path, `${path}/files/0`, '/db/haxite_mails', '/db/haxite_jobs'])
          expect((await admin.send(url + hidden)).status, hidden).toBe(404);
        for (const page of ['/db', '/admin/jobs?state=waiting', '/admin/jobs?state=failed'])
          expect((await admin.send(url + page)).text).not.toMatch(/SECRET|haxite_mails/);
        expect(outbox + output()).not.toContain('SECRET');
      }

      let server = await serve(env);
      expect(server.output()).toContain('mail is kept in the outbox');
      await admin.post(`${server.url}/login`, { login: 'admin', pass: goodPassword });
      await client().send(`${server.url}/trial/invite`, {
        method: 'POST',
        headers: { 'accept-language': 'fr' },
      });
      await eventually(() => expect(server.output()).toContain('is kept, since SMTP_URL'));
      await expectNoSecret(server);
      await server.stop();

      const certificate = makeCertificate();
      const smtp = await smtpServer({ certificate });
      onTestFinished(() => smtp.close());
      const sending = {
        ...env,
        SMTP_URL: `smtp://me:p%40ss%2Fword@localhost:${smtp.port}`,
        MAIL_FROM: 'shop@tea.example',
        NODE_EXTRA_CA_CERTS: certificate.cert,
      };
      await expect(serve(sending)).rejects.toThrow('SITE_URL is not set');
      Object.assign(sending, { SITE_URL: 'https://tea.example' });
      const hurryUntil = (isDone: () => void) =>
        eventually(async () => {
          const { text } = await admin.send(`${server.url}/admin/jobs?state=waiting`);
          for (const path of text.match(/\/admin\/jobs\/[\w-]+\/retry/g) ?? [])
            await admin.post(server.url + path);
          isDone();
        });
      server = await serve(sending);
      await eventually(() => expect(server.output()).toContain('ECONNREFUSED'));
      await server.stop('SIGKILL');

      smtp.refusals.data = '451 The link https://tea.example/fr/about?code=SECRET is listed';
      await smtp.listen();
      server = await serve(sending);
      await hurryUntil(() => expect(server.output()).toContain('is listed'));
      await expectNoSecret(server);
      delete smtp.refusals.data;
      await hurryUntil(() => expect(smtp.received).toHaveLength(1));
      expect(smtp.received[0]).toMatchObject({
        overTls: true,
        subject: expect.stringMatching(/^Bienvenue.*SECRET/),
        html: expect.stringMatching(
          /href="https:\/\/tea.example\/fr\/about\?code=SECRET" style="[^"]*padding: 8px/,
        ),
        text: expect.stringContaining('<https://tea.example/fr/about?code=SECRET>'),
      });
    },
  );

  test('with the parts off no package of theirs is loaded, and a missing BullMQ is named', () => {
    const hook = `export function resolve(name, context, next) {
      if (!/^(bullmq|croner|nodemailer|juice|html-to-text)/.test(name)) return next(name, context);
      if (name === 'croner' && process.env.JOBS_URL) return next(name, context);
      throw new Error(\`Cannot find package '\${name}'\`);
    }`;
    const hookUrl = `data:text/javascript,${encodeURIComponent(hook)}`;
    writeFileSync(
      join(root, 'hook.js'),
      `(await import('node:module')).register(${JSON.stringify(hookUrl)});`,
    );
    const run = (command, env = {}) =>
      spawnSync(process.execPath, ['--import', './hook.js', haxiteProgram, command], {
        cwd: root,
        input: '1 + 1',
        encoding: 'utf8',
        timeout: 50_000,
        env: { ...process.env, DATABASE_URL: 'sqlite::memory:', ...env },
      });
    expect(run('worker', { JOBS_URL: 'redis://127.0.0.1:1' })).toMatchObject({
      status: 1,
      stderr: 'JOBS_URL needs the package "bullmq". Run "npm install bullmq@6".\n',
    });
    editFile(root, 'dist/server/site/index.js', /jobs\(.*?\),\s*mail\(\),?/, '');
    expect(run('console')).toMatchObject({ status: 0, stdout: '2\n' });
    expect(run('worker')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Add jobs() to "parts"'),
    });
  });
});
