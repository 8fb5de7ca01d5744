// One suite for every engine. Each has two apps, as two processes would be.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { job, post, transaction, User, type Context } from 'haxite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { eventually } from '../../support/programs.js';
import { full } from '../../support/services.js';
import { engines, gate, openJobs } from './engines.js';

const soon = (attempt) => eventually(attempt, 20_000);
const Any = z.looseObject({});

describe.concurrent.each(engines)('on $name', ({ fresh }) => {
  const inTurn = test.sequential;
  let [env, app, other, admin]: any[] = [];
  /** Each job does what its test puts here, and its runs are noted. */
  const does: Record<string, (args, run) => unknown> = {};
  const runs: Record<string, any[]> = {};
  function define(name, options = {}, schema: any = Any) {
    runs[name] = [];
    function run(args, context) {
      runs[name].push({ args, time: Date.now(), ...context });
      return does[name]?.(args, context);
    }
    return job(name, schema, run, options);
  }
  const all = {
    plain: define('plain'),
    marker: define('marker'),
    joined: define('joined'),
    many: define('many'),
    later: define('later'),
    single: define('single'),
    spoken: define('spoken'),
    flaky: define('flaky', { attempts: 3, backoffSeconds: 0.1 }),
    hopeless: define('hopeless'),
    slow: define('slow', { timeoutSeconds: 0.1, backoffSeconds: 0, attempts: 2 }),
    deaf: define('deaf', { timeoutSeconds: 0.1, backoffSeconds: 0 }),
    long: define('long'),
    narrow: define('narrow', { concurrency: 2 }),
    wide: define('wide'),
    secretive: define(
      'secretive',
      { attempts: 1 },
      z.object({
        label: z.string(),
        apiKey: z.string(),
        link: z.string(),
        rows: z.array(z.object({ word: z.string().meta({ writeOnly: true }) })),
      }),
    ),
  };
  const hasRun = (name, times) => soon(() => expect(runs[name]).toHaveLength(times));
  const hasFailed = (job, site = app) =>
    soon(async () => (await site.held('failed', job))[0] ?? Promise.reject(new Error('It has not failed.')));
  const isGone = (job, site = app) =>
    soon(async () => {
      for (const state of ['waiting', 'running', 'failed']) expect(await site.held(state, job)).toEqual([]);
    });
  /** Whatever could start before this has had its turn. */
  async function markerRuns() {
    const before = runs.marker.length;
    await app.database.detached(() => all.marker.queue({}));
    await hasRun('marker', before + 1);
  }

  class Routes {
    @post()
    async speak(c: Context) {
      await all.spoken.queue({});
      return c.send('');
    }
  }

  beforeAll(async () => {
    env = await fresh();
    const settings = { ...env, JOBS_CONCURRENCY: '3', LOG_LEVEL: 'warn' };
    app = await openJobs(Object.values(all), settings, { routes: Routes });
    other = await openJobs(Object.values(all), settings);
    await (admin = app.visitor()).signIn('root', { level: 10 });
  });
  afterAll(() => Promise.all([app?.close(), other?.close()]));

  inTurn('a job gets its arguments whole, runs once, and is then removed', async () => {
    const args = {
      when: new Date(5),
      big: 2n ** 70n,
      bytes: Buffer.from([0, 255]),
      text: 'a\0\ud800😀',
      $: [null],
    };
    await app.queue(all.plain, args);
    await hasRun('plain', 1);
    await isGone(all.plain);
    expect(runs.plain).toMatchObject([{ args, attempt: 1, lang: 'en' }]);
  });

  inTurn('a job does not start while its transaction is open, and never after a rollback', async () => {
    does.joined = async ({ login }) => void (runs.joined.at(-1).saw = Boolean(await User.named(login)));
    const attempt = (login, end) =>
      app.database.transaction(async () => {
        await all.joined.queue({ login });
        await sleep(full ? 700 : 150);
        await User.create({ login });
        await transaction(() => all.joined.queue({ login: 'nested' }).then(() => Promise.reject())).catch(
          () => {},
        );
        end();
      });
    await expect(attempt('lost', () => expect.fail('Roll back.'))).rejects.toThrow('Roll back.');
    await attempt('kept', () => expect(runs.joined).toEqual([]));
    await hasRun('joined', 1);
    await isGone(all.joined);
    expect(runs.joined).toMatchObject([{ args: { login: 'kept' }, saw: true }]);
  });

  inTurn('many jobs that are queued at once each run once', async () => {
    const numbers = Array.from({ length: 250 }, (_, n) => n);
    await Promise.all(
      numbers.map((n) => app.queue(all.many, { n, filler: n === 7 ? 'x'.repeat(20_000) : '' })),
    );
    await hasRun('many', 250);
    await isGone(all.many);
    expect(runs.many.map(({ args }) => args.n).sort((a, b) => a - b)).toEqual(numbers);
  });

  inTurn('a delayed job waits for its time, and an admin can run or discard it', async () => {
    const at = new Date(Date.now() + 300);
    await app.queue(all.later, {}, { at });
    await hasRun('later', 1);
    expect(runs.later[0].time).toBeGreaterThanOrEqual(at.getTime());

    const far = new Date('2099-01-01T00:00:00Z');
    for (const n of [1, 2]) await app.queue(all.later, { n }, { at: far });
    await markerRuns();
    const [first, second] = await soon(async () => {
      const waiting = await app.held('waiting', all.later);
      expect(waiting).toHaveLength(2);
      return waiting;
    });
    expect(Math.abs(first.time - far.getTime())).toBeLessThan(1000);
    expect((await admin.get('/admin/jobs?state=waiting')).text).toContain(`/admin/jobs/${first.id}/retry`);
    await admin.post(`/admin/jobs/${first.id}/discard`);
    await admin.post(`/admin/jobs/${second.id}/retry`);
    await isGone(all.later);
    expect(runs.later.slice(1).map(({ id }) => id)).toEqual([second.id]);
  });

  inTurn('a unique job is queued once while it waits or runs, and again afterwards', async () => {
    const { open, opened } = gate();
    does.single = () => opened;
    const queue = (site, unique) => site.database.transaction(() => all.single.queue({ unique }, { unique }));
    await Promise.all([app, other, app, other].map((site) => queue(site, 'a')));
    await queue(app, 'A');
    await hasRun('single', 2);
    await queue(other, 'a');
    await markerRuns();
    open();
    await isGone(all.single);
    expect(runs.single).toHaveLength(2);
    await queue(app, 'a');
    await hasRun('single', 3);
  });

  inTurn('a job remembers its language, and hands it on to the jobs that it queues', async () => {
    does.spoken = ({ inner }) => inner || all.spoken.queue({ inner: true });
    await app.visitor({ headers: { 'accept-language': 'fr' } }).post('/t/speak');
    await hasRun('spoken', 2);
    await app.visitor().post('/t/speak');
    await hasRun('spoken', 4);
    expect(runs.spoken.map(({ lang, t }) => `${lang} ${t.haxite.jobs.title}`)).toEqual([
      'fr Tâches',
      'fr Tâches',
      'en Jobs',
      'en Jobs',
    ]);
  });

  inTurn(
    'a job that always throws backs off, ends as failed, holds up no other, and can be retried',
    async () => {
      does.flaky = () => Promise.reject(new Error('Out of <paper>.\0'));
      await app.queue(all.flaky, {}, { unique: 'one' });
      await markerRuns();
      const { id } = await hasFailed(all.flaky);
      const [first, second, third] = runs.flaky.map(({ time }) => time);
      expect(runs.flaky).toMatchObject([1, 2, 3].map((attempt) => ({ id, attempt })));
      expect(second - first).toBeGreaterThanOrEqual(100);
      expect(third - second).toBeGreaterThanOrEqual(200);
      expect((await admin.get('/admin/jobs')).text).toMatch(/3 attempts[^]*Error: Out of &lt;paper&gt;/);

      does.flaky = () => {};
      await app.queue(all.flaky, {}, { unique: 'one' });
      await hasRun('flaky', 4);
      await admin.post(`/admin/jobs/${id}/retry`);
      await isGone(all.flaky);
      expect(runs.flaky[4]).toMatchObject({ id, attempt: 1 });
      const again = await admin.post(`/admin/jobs/${id}/retry`, {}, { accept: 'text/html' });
      expect((await admin.follow(again)).text).toContain('is no longer there');
    },
  );

  inTurn('a job can give up, and an admin can retry all that failed', async () => {
    does.hopeless = (_args, { giveUp }) => giveUp('No such customer.');
    await app.queue(all.hopeless);
    expect(await hasFailed(all.hopeless)).toMatchObject({ attempts: 1, error: 'No such customer.' });
    await app.prune();
    expect(await app.held('failed', all.hopeless)).toHaveLength(1);
    does.hopeless = () => {};
    await admin.post('/admin/jobs/retryFailed');
    await isGone(all.hopeless);
    expect(runs.hopeless).toMatchObject([{ attempt: 1 }, { attempt: 1 }]);
  });

  inTurn('a job that times out is told, and is tried again only once it has ended', async () => {
    let together = 0;
    does.slow = async (_args, { signal }) => {
      runs.slow.at(-1).together = ++together;
      await once(signal, 'abort').then(() => sleep(100));
      together--;
    };
    does.deaf = () => new Promise(() => {});
    await Promise.all([app.queue(all.slow), app.queue(all.deaf)]);
    expect((await hasFailed(all.slow)).error).toContain('took more than 0.1 s');
    expect(runs.slow).toMatchObject([{ together: 1 }, { together: 1 }]);
    expect((await hasFailed(all.deaf)).error).toContain('may still be running');
    expect(runs.deaf).toHaveLength(1);
  });

  inTurn.runIf(full)('a live job that outlasts its lease is not started a second time', async () => {
    const { open, opened } = gate();
    does.long = () => opened;
    await app.queue(all.long);
    await hasRun('long', 1);
    const { id, signal } = runs.long[0];
    await sleep(5000);
    expect((await admin.get('/admin/jobs?state=running')).text).toContain(`job-${id}`);
    for (const action of ['discard', 'retry']) await admin.post(`/admin/jobs/${id}/${action}`);
    expect(await app.held('running', all.long)).toMatchObject([{ id, attempts: 1 }]);
    open();
    await isGone(all.long);
    expect([runs.long.length, signal.aborted]).toEqual([1, false]);
  });

  inTurn('a job’s own limit holds across processes, and each process keeps to its limit', async () => {
    for (const [name, limit] of Object.entries({ narrow: 2, wide: 6 })) {
      const { open, opened } = gate();
      let [together, most] = [0, 0];
      does[name] = async () => {
        most = Math.max(most, ++together);
        await opened.then(() => sleep(5));
        together--;
      };
      await Promise.all(Array.from({ length: 12 }, (_, n) => (n % 2 ? app : other).queue(all[name])));
      await hasRun(name, limit);
      await (name === 'narrow' ? markerRuns() : sleep(100));
      open();
      await isGone(all[name]);
      expect([runs[name].length, most]).toEqual([12, limit]);
    }
  });

  inTurn('secrets among the arguments reach neither the page, the stored error nor the log', async () => {
    does.secretive = (args) => {
      const cause = new Error(`GET /?k=${encodeURIComponent(args.apiKey)}`);
      throw new Error(`Refused: ${JSON.stringify(args)}`, { cause });
    };
    const link = 'https://me:SECRET@example.org/reset/SECRET?x=SECRET';
    const args = {
      label: 'visible',
      apiKey: 'k "SECRET"',
      link,
      rows: [{ word: 'SECRET2' }],
      extra: 'SECRET3',
    };
    await app.queue(all.secretive, args);
    const { error } = await hasFailed(all.secretive);
    const page = (await admin.get('/admin/jobs?state=failed')).text;
    for (const text of [error, page, [...app.logs, ...other.logs].join()]) {
      expect(text).toMatch(/visible.*example\.org[^]*Caused by/);
      expect(text).not.toContain('SECRET');
    }
  });

  inTurn.runIf(full)(
    'rows of a job that a deploy removed or reshaped fail visibly, and can be retried',
    async () => {
      const own = await fresh();
      const done: unknown[] = [];
      const note = (args) => void done.push(args);
      const removed = job('removed', z.object({ word: z.string().meta({ writeOnly: true }) }), note, {
        concurrency: 1,
      });
      const [before, after] = [z.int(), z.string()].map((id) => job('reshaped', z.object({ id }), note));

      let site = await openJobs([removed, before], { ...own, JOBS_IN_SITE: 'false' });
      await site.queue(removed, { word: 'SECRET' });
      await site.queue(before, { id: 7 });
      await sleep(200);
      await site.close();

      site = await openJobs([after], own);
      expect((await hasFailed(removed, site)).error).toContain('The site has no job "removed"');
      expect((await hasFailed(after, site)).error).toMatch(/do not fit the job's schema\. id: /);
      let visitor = site.visitor();
      await visitor.signIn('root', { level: 10 });
      expect((await visitor.get('/admin/jobs')).text).toMatch(/^(?![^]*SECRET)[^]*has no job/);
      await site.close();

      site = await openJobs([removed, before], own);
      await (visitor = site.visitor()).signIn('root', { level: 10 });
      await visitor.post('/admin/jobs/retryFailed');
      await soon(() => expect(done).toEqual(expect.arrayContaining([{ word: 'SECRET' }, { id: 7 }])));
      await site.close();
    },
  );

  inTurn(
    'closing waits for a running job, starts no other, and interrupts one that takes too long',
    async () => {
      const own = await fresh();
      const seen: string[] = [];
      const Step = z.object({ name: z.string(), ms: z.int() });
      const step = job(
        'step',
        Step,
        async ({ name, ms }, { signal, attempt }) => {
          seen.push(`${name} starts`);
          signal.onabort = () => seen.push(`${name} is told`);
          await sleep(attempt === 1 ? ms : 0, undefined, { signal });
          seen.push(`${name} ends with ${await User.count()} user`);
        },
        { backoffSeconds: 0 },
      );
      let site = await openJobs([step], { ...own, JOBS_CONCURRENCY: '2' }, { options: { drainSeconds: 1 } });
      for (const [name, ms] of Object.entries({ brief: 400, endless: 60_000, last: 0 }))
        await site.queue(step, { name, ms });
      await soon(() => expect(seen).toHaveLength(2));
      await site.close();
      expect(seen.splice(0)).toEqual([
        'brief starts',
        'endless starts',
        'brief ends with 1 user',
        'endless is told',
      ]);

      site = await openJobs([step], own);
      await soon(() => expect(seen).toHaveLength(4));
      await site.close();
      expect(seen.filter((line) => line.endsWith('starts')).sort()).toEqual([
        'endless starts',
        'last starts',
      ]);
    },
  );

  inTurn.runIf(full)('three processes give a schedule one run each time', async () => {
    const own = await fresh();
    const times: number[] = [];
    const tick = job('tick', z.object({}), () => times.push(Date.now()), { cron: '*/2 * * * * *' });
    const began = Date.now();
    const sites = [];
    for (let count = 0; count < 3; count++) sites.push(await openJobs([tick], own));
    const before = times.length;
    await soon(() => expect(times.length).toBeGreaterThanOrEqual(before + 3));
    await Promise.all(sites.map((site) => site.close()));
    expect(times.length).toBeLessThanOrEqual(Math.floor(Date.now() / 2000) - Math.floor(began / 2000));
  });
});
