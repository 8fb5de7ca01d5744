// What does not differ between the engines, and what only one of them has.
import { spawn } from 'node:child_process';
import { hash } from 'node:crypto';
import { once } from 'node:events';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { definePart, job, jobs, mail, sendMail, User } from 'haxite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { jobMistakes } from '../../../server/haxite/jobs/mistakes.js';
import { readPayload, writePayload } from '../../../server/haxite/jobs/payload.js';
import { JobTable } from '../../../server/haxite/jobs/table.js';
import site from '../../../server/site/index.js';
import { eventually } from '../../support/programs.js';
import { needs, startRedis } from '../../support/services.js';
import { siteForTest } from '../../support/site.js';
import { engines, gate, openJobs } from './engines.js';

const None = z.object({});
const byHand = { JOBS_IN_SITE: 'false' };
const soon = (attempt) => eventually(attempt, 20_000);
const otherParts = site.parts.filter(({ name }) => name !== 'jobs' && name !== 'mail');

async function open(list, env = byHand as object, more?) {
  const app = await openJobs(list, env, more);
  onTestFinished(() => app.close());
  return app;
}

test('any storable arguments come back as they were', () => {
  const key = fc.oneof(fc.string(), fc.constantFrom('$', 'value', '__proto__'));
  const values = [
    fc.string({ unit: 'binary' }),
    fc.constantFrom('date', 'undefined', null, true, 1.5),
    fc.bigInt(),
    fc.date({ noInvalidDate: true }),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  ];
  function check(args) {
    expect(readPayload(writePayload({ args }, 'any')).args).toEqual(args);
  }
  fc.assert(fc.property(fc.anything({ key, values }), check), { seed: 18, numRuns: 500 });
  check({ gap: undefined, list: [undefined] });
});

test('queuing refuses what the job could not run with, and says why', async () => {
  const seen: unknown[] = [];
  const Args = z.object({ id: z.int().transform((id) => id + 1), more: z.any().optional() });
  const known = job('known', Args, (args) => seen.push(args));
  const app = await open([known]);
  const user = await app.database.run(() => User.named('admin'));
  for (const [args, options, reason] of [
    [{ id: 'x' }, {}, /"known" was not queued\. id: /],
    [{ id: 1, more: [{ user }] }, {}, /args\.more\.0\.user cannot be stored.*give its id/],
    [{ id: 1, more: NaN }, {}, /args\.more cannot be stored/],
    [{ id: 1, more: 'x'.repeat(1e6) }, {}, /over 1 MB/],
    [{ id: 1 }, { at: new Date('never') }, /not a valid Date/],
  ])
    await expect(app.queue(known, args, options)).rejects.toThrow(reason);
  for (const name of ['known', 'stray'])
    await expect(app.queue(job(name, None, () => {}))).rejects.toThrow(
      `No worker would load the job "${name}"`,
    );
  await app.queue(known, { id: 1 });
  await app.runJobs();
  expect(seen).toEqual([{ id: 2 }]);
});

test('each mistake in a job is named, and stops the start', async () => {
  const made = (options, name = 'a', schema: any = None) => job(name, schema, () => {}, options);
  for (const [list, message] of [
    [[made({}), made({})], 'Two jobs are named "a"'],
    [[made({}, 'a:b')], 'needs a name of up to 100'],
    [[made({ cron: '61 * * * *' })], 'cron line "61 * * * *", which cannot be read'],
    [[made({ cron: '' })], 'cannot be read'],
    [[made({ cron: '2099-01-01T00:00:00' })], 'cannot be read'],
    [[made({ cron: '0 0 30 2 *' })], 'whose time never comes'],
    [[made({ cron: '0 0 * * *', timeZone: 'Europe/Pari' })], 'time zone "Europe/Pari", which is unknown'],
    [[made({ timeZone: 'UTC' })], 'no cron line'],
    [[made({ cron: '@daily' }, 'a', z.object({ id: z.int() }))], 'gives it no arguments'],
    [[made({ attempts: 0 })], 'attempts: 0'],
    [[made({ concurrency: 1.5 })], 'concurrency: 1.5'],
    [[made({ timeoutSeconds: Infinity })], 'timeoutSeconds: Infinity'],
    [[made({ backoffSeconds: NaN })], 'backoffSeconds: NaN'],
    [[{ name: 'a' }], 'job() did not make'],
  ] as any)
    expect(await jobMistakes(list)).toEqual([expect.stringContaining(message)]);
  await expect(open([made({ cron: 'daily' })])).rejects.toThrow('The job "a" has the cron line "daily"');
  await expect(open([], { JOBS_URL: 'amqp://x' })).rejects.toThrow(
    'JOBS_URL is not valid. It accepts redis://',
  );
  expect(() => jobs({ leaseSeconds: 0 })).toThrow('leaseSeconds: 0');
});

test('with the parts off, their tables and variables are left alone, and each use says what to add', async () => {
  const env = { JOBS_URL: 'mine', SMTP_URL: 'mine' };
  const own = definePart({ name: 'jobs' });
  const app = await siteForTest({ parts: [...otherParts, own], env });
  const tables = await app.database.kysely
    .selectFrom('sqlite_master' as never)
    .selectAll()
    .execute();
  expect(JSON.stringify(tables)).toMatch(/^(?!.*haxite_(jobs|schedules|mails)).*haxite_sessions/);
  const [jobsOff, mailOff] = ['jobs', 'mail'].map(
    (name) => `needs the part "${name}", which is off. Add ${name}()`,
  );
  await expect(app.database.run(() => job('a', None, () => {}).queue({}))).rejects.toThrow(jobsOff);
  await expect(app.database.run(() => sendMail('about', {}, { to: 'a@b.c' }))).rejects.toThrow(mailOff);
  await expect(app.runJobs()).rejects.toThrow(jobsOff);
  await expect(app.outbox()).rejects.toThrow(mailOff);
  await expect(siteForTest({ parts: [...otherParts, mail()] })).rejects.toThrow(`The part "mail" ${jobsOff}`);
});

test('a test runs the jobs that are due, and hears of those that fail', async () => {
  const seen: string[] = [];
  const step = job('step', z.object({ name: z.string() }), async ({ name }) => {
    seen.push(name);
    if (name === 'first') await step.queue({ name: 'inner' });
    if (name === 'bad') throw new Error('Broken.');
  });
  const app = await open([step]);
  await app.queue(step, { name: 'later' }, { at: new Date('2090-01-01') });
  for (const name of ['first', 'bad', 'last']) await app.queue(step, { name });
  await sleep(100);
  expect(seen).toEqual([]);
  await expect(app.runJobs()).rejects.toThrow('The job "step" failed. Error: Broken.');
  expect(seen.splice(0)).toEqual(['first', 'bad', 'last', 'inner']);
  await expect(app.runJobs({ at: new Date('2090-01-01') })).rejects.toThrow('Broken.');
  expect(seen).toEqual(['bad', 'later']);
});

test('a schedule has one run around a clock change, a restart, a long stop and a clock set back', async () => {
  let runs = 0;
  const nightly = job('nightly', None, () => runs++, { cron: '30 2 * * *' });
  const env = { ...(await engines[0].fresh()), ...byHand };
  const start = () => open([nightly], env, { timeZone: 'Europe/Paris' });
  const sites = [await start(), await start()];
  /** The times, in UTC, at which a run begins. */
  async function runsAt(day, times) {
    const found: string[] = [];
    for (const time of times.split(' ')) {
      const before = runs;
      for (const app of sites) await app.runJobs({ at: new Date(`${day}T${time}Z`) });
      found.push(...Array(runs - before).fill(time));
    }
    return found;
  }
  const night = '00:00 00:29 00:30 00:31 01:00 01:10 01:30 01:31 02:00 02:30 03:00';
  expect(await runsAt('2090-03-25', '12:00 13:00')).toEqual(['12:00']);
  // In Paris, 02:30 is skipped on the first day, and comes twice on the second.
  expect(await runsAt('2090-03-26', night)).toHaveLength(1);
  expect(await runsAt('2090-10-28', '12:00')).toEqual(['12:00']);
  expect(await runsAt('2090-10-29', night)).toEqual(['00:30']);
  sites.push(await start());
  expect(await runsAt('2090-10-29', night)).toEqual([]);
  // The site was down at the first 02:30, and came back before the second.
  expect(await runsAt('2091-10-27', '12:00')).toEqual(['12:00']);
  expect(await runsAt('2091-10-28', '01:10 01:30 01:31 03:00')).toEqual(['01:10']);
});

describe('the table', () => {
  const rowsOf = (app) => app.database.kysely.selectFrom('haxite_jobs').selectAll().execute();
  const setRows = (app, values) => app.database.kysely.updateTable('haxite_jobs').set(values).execute();

  test('takes a job back in two steps, so that a living owner can renew it after an outage', async () => {
    const some = job('some', None, () => {});
    const app = await open([some]);
    const table = new JobTable(app.database);
    await app.queue(some);
    await setRows(app, { state: 'running', owner: 'first', due: 0, attempts: 1 });
    const [{ id }] = await rowsOf(app);
    await table.recover(0, () => false);
    expect(await table.renew(new Map([[id, 'first']]), 0)).toEqual([id]);
    for (const state of ['silent', 'waiting']) {
      await table.recover(0, () => false);
      expect(await rowsOf(app)).toMatchObject([{ state, attempts: 1 }]);
    }
    await setRows(app, { state: 'running', owner: 'second' });
    expect(await table.renew(new Map([[id, 'first']]), 0)).toEqual([]);
    for (const failure of [undefined, { error: 'Late.' }]) await table.finish(id, 'first', failure);
    expect(await rowsOf(app)).toMatchObject([{ state: 'running', owner: 'second' }]);
  });

  test('leaves a job to a silent process for as long as that lives, and counts the attempt once it is killed', async () => {
    const attempts: number[] = [];
    const [twice, single] = [2, 1].map((limit) =>
      job(`limit${limit}`, None, (_args, { attempt }) => attempts.push(attempt), { attempts: limit }),
    );
    const app = await open([twice, single], {}, { options: { leaseSeconds: 1 } });
    const child = spawn(process.execPath, ['-e', 'setTimeout(() => {}, 60_000)']);
    onTestFinished(() => void child.kill());
    for (const each of [twice, single]) await app.queue(each, {}, { at: new Date('2090-01-01') });
    const owner = `${hash('sha1', hostname(), 'hex')} ${child.pid} claim`;
    await setRows(app, { state: 'running', owner, due: 0, started: Date.now(), attempts: 1 });
    await sleep(300);
    expect(await rowsOf(app)).toMatchObject([{ state: 'running' }, { state: 'running' }]);
    child.kill('SIGKILL');
    await soon(async () =>
      expect(await rowsOf(app)).toMatchObject([
        { name: 'limit1', state: 'failed', error: /no attempt left/ },
      ]),
    );
    expect(attempts).toEqual([2]);
  });

  test('tells a job whose claim is gone to stop', async () => {
    const [started, told] = [gate(), gate()];
    const held = job(
      'held',
      None,
      (_args, { signal }) => (started.open(), once(signal, 'abort').then(told.open)),
    );
    const app = await open([held], {}, { options: { leaseSeconds: 1 } });
    await app.queue(held);
    await started.opened;
    await setRows(app, { owner: 'another', due: Date.now() + 60_000 });
    await told.opened;
    await sleep(20);
    expect(await rowsOf(app)).toMatchObject([{ state: 'running', owner: 'another', error: null }]);
  });

  test('keeps a failed job for 30 days, and pages through many', async () => {
    const some = job('some', z.object({ n: z.int() }), () => {});
    const app = await open([some]);
    for (let n = 0; n < 60; n++) await app.queue(some, { n });
    const admin = app.visitor();
    await admin.signIn('nine', { level: 9 });
    for (const path of ['/admin/jobs', '/admin/mail']) expect((await admin.get(path)).status).not.toBe(200);
    expect((await admin.post('/admin/jobs/retryFailed')).status).toBe(403);
    await admin.signIn('root', { level: 10 });
    const numbers = (await admin.get('/admin/jobs?page=2')).text.match(/(?<=n&quot;:)\d+/g);
    expect(numbers?.join()).toBe('50,51,52,53,54,55,56,57,58,59');
    for (const [state, days, left] of [
      ['waiting', 31, 60],
      ['failed', 29, 60],
      ['failed', 31, 0],
    ] as const) {
      await setRows(app, { state, due: Date.now() - days * 86_400_000 });
      await new JobTable(app.database).prune();
      expect(await rowsOf(app)).toHaveLength(left);
    }
  });

  test.runIf(needs('redis'))('holds jobs while Redis is down, and hands none over twice', async () => {
    const redis = await startRedis();
    onTestFinished(() => redis.stop());
    const seen: number[] = [];
    const some = job('some', z.object({ n: z.int() }), ({ n }) => seen.push(n));
    const app = await open([some], { JOBS_URL: redis.url });
    const admin = app.visitor();
    await admin.signIn('root', { level: 10 });
    await app.queue(some, { n: 1 });
    await soon(() => expect(seen).toEqual([1]));
    await sleep(100);

    await redis.halt();
    await app.queue(some, { n: 2 });
    const [row] = await rowsOf(app);
    expect((await admin.get('/admin/jobs')).text).toMatch(/JOBS_URL\) does not answer[^]*n&quot;:2/);
    expect((await admin.get('/readyz')).status).toBe(200);
    await redis.restart();
    await soon(() => expect(seen).toEqual([1, 2]));

    // As if the process had been killed between handing the row over and removing it.
    await soon(async () =>
      expect([...(await rowsOf(app)), ...(await app.held('running', some))]).toEqual([]),
    );
    await app.database.kysely.insertInto('haxite_jobs').values(row).execute();
    await app.queue(some, { n: 3 });
    await soon(() => expect(seen).toEqual([1, 2, 3]));

    await redis.halt();
    await sleep(100);
    await app.close();
    expect(app.logs.length).toBeLessThan(4);
  });
});
