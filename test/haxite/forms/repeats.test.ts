import { setTimeout as sleep } from 'node:timers/promises';
import { get, post, rateLimit, User } from 'haxite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { Post } from '../../../server/site/models/post.js';
import { asBrowser, goodPassword, openSite } from '../../support/site.js';
import { stores } from '../../support/stores.js';
import { hiddenInputs, openTickets } from './site.js';

/** Fills the form of a page, and gives a function that presses its button with the cookies of that moment. */
async function fill(visitor, page, values, action = page) {
  const hidden = hiddenInputs((await visitor.get(page, asBrowser)).text, action);
  const cookies = [...visitor.cookies];
  return async (app, changes = {}) => {
    const tab = app.visitor();
    for (const [name, value] of cookies) tab.cookies.set(name, value);
    return Object.assign(await tab.post(action, { ...hidden, ...values, ...changes }, asBrowser), {
      tab,
      sent: { ...hidden, ...values },
    });
  };
}

const flashOf = ({ text }) => /role="status">(.*?)</.exec(text)?.[1];

for (const { name, available, start } of stores) {
  describe.skipIf(!available)(`a double click, with sessions in ${name}`, () => {
    let server, one, two;
    beforeAll(async () => {
      server = await start();
      const env = await server.fresh();
      one = await openSite({ env });
      // Two apps share nothing but their stores, as two processes do.
      two = name === 'memory' ? one : await openSite({ env });
    });
    afterAll(async () => {
      await Promise.all([one?.close(), two?.close()]);
      await server?.stop();
    });
    const inDatabase = (work) => one.database.run(work);
    const timings = {
      together: (press) => Promise.all([press(one), press(two)]),
      'one after the other': async (press) => [await press(one), await press(two)],
    };

    describe.each(Object.entries(timings))('%s', (timing, twice) => {
      const login = (role) => `${role}_${timing.length}`;

      test('on Publish makes one post', async () => {
        const visitor = one.visitor();
        await visitor.signIn(login('writer'), { level: 5 });
        const [first, second] = await twice(
          await fill(visitor, '/blog/new', { title: timing, body: 'Text' }),
        );
        expect([second.status, second.location]).toEqual([303, first.location]);
        expect(await inDatabase(() => Post.where({ title: timing }).count())).toBe(1);
        expect(flashOf(await second.tab.follow(second))).toBe('The post is published.');
        expect(flashOf(await second.tab.follow(second))).toBeUndefined();
      });

      test('on Register makes one account, and signs it in', async () => {
        const [first, second] = await twice(
          await fill(one.visitor(), '/register', { login: login('new'), pass: goodPassword }),
        );
        expect([second.location, second.tab.cookies]).toEqual(['/', first.tab.cookies]);
        expect(flashOf(await second.tab.follow(second))).toBe(`Welcome, ${login('new')}!`);
      });

      test('on Log in makes one session, and keeps the page to return to', async () => {
        const user = await inDatabase(() => User.register(login('old'), goodPassword));
        const visitor = one.visitor();
        await visitor.get('/account', asBrowser);
        const answers = await twice(await fill(visitor, '/login', { login: user.login, pass: goodPassword }));
        expect(answers.map(({ location }) => location)).toEqual(['/account', '/account']);
        expect((await answers[1].tab.follow(answers[1])).status).toBe(200);
        // The browser may have stored the new cookie before the second click.
        const [{ tab, sent }] = answers;
        const late = await tab.post('/login', sent, asBrowser);
        expect([late.location, flashOf(await tab.follow(late))]).toEqual([
          '/account',
          `Welcome, ${user.login}!`,
        ]);
        expect(await inDatabase(() => one.sessions.ofUser(user))).toHaveLength(1);
      });

      test('on a new password leaves the visitor signed in, though the first click ended their session', async () => {
        const visitor = one.visitor();
        await visitor.signIn(await inDatabase(() => User.register(login('careful'), goodPassword)));
        const values = { currentPass: goodPassword, pass: 'another long phrase' };
        const [, second] = await twice(await fill(visitor, '/account', values, '/account/password'));
        expect([second.location, (await second.tab.follow(second)).status]).toEqual(['/account', 200]);
      });
    });

    test('a receipt holds nothing that can be read, and opens no session that has ended', async () => {
      const user = await inDatabase(() => User.register('leaver', goodPassword));
      const press = await fill(one.visitor(), '/login', { login: 'leaver', pass: goodPassword });
      const { tab } = await press(one);
      const token = tab.cookies.get('session');
      const rows = await one.database.kysely.selectFrom('haxite_receipts').selectAll().execute();
      const stored = rows
        .map((row) => JSON.stringify(row) + Buffer.from(row.answer, 'base64').toString())
        .join();
      expect([token, 'leaver', goodPassword].filter((secret) => stored.includes(secret))).toEqual([]);

      await tab.post('/logout');
      await inDatabase(() => user.update({ disabled: true }));
      expect((await press(two)).status).toBe(422);
    });
  });
}

describe('a form that is sent again', () => {
  const Note = z.object({ text: z.string(), scan: z.file().optional() });
  async function notes() {
    const seen: string[] = [];
    class Notes {
      @get('/', z.object({ shared: z.boolean(), again: z.boolean() })) page(c, { shared, again }) {
        if (shared) c.reply.header('cache-control', 'public, max-age=60');
        return c.render('note', { again });
      }
      @post('/', Note) async add(c, { text }) {
        await sleep(20);
        if (seen.push(text) === 1 && text === 'fault') throw new Error('Once only');
        if (seen.length === 1 && text === 'busy') return c.invalid('text', 'Not now');
        c.reply.header('set-cookie', 'last=note').header('hx-trigger', 'noted');
        return c.send(text === 'long' ? 'x'.repeat(300_000) : `Note ${seen.length}`, { status: 201 });
      }
      @post(Note) @rateLimit({ max: 1, seconds: 60 }) rare(c) {
        return c.send(`Rare ${seen.push('rare')}`);
      }
    }
    const app = await openTickets({
      routes: Notes,
      files: { 'views/note.njk': "{{ form('t.add', once=not again) }}{{ form('t.rare') }}" },
    });
    onTestFinished(() => app.close());
    const open = (text, page = '/t', action = '/t') => fill(app.visitor(), page, { text }, action);
    return { app, seen, open };
  }

  test('gets the whole of its first answer, until it is changed', async () => {
    const { app, seen, open } = await notes();
    const press = await open('a');
    await press(app);
    expect(await press(app)).toMatchObject({
      status: 201,
      text: 'Note 1',
      headers: { 'hx-trigger': 'noted', 'set-cookie': 'last=note' },
    });
    for (const text of ['b', 'b', 'a']) await press(app, { text });
    await (
      await open('a')
    )(app);
    expect(seen).toEqual(['a', 'b', 'a', 'a']);
  });

  test('is new if only its file differs, or if another visitor sends it', async () => {
    const { app, seen } = await notes();
    const [visitor, stranger] = [app.visitor(), app.visitor()];
    const hidden = hiddenInputs((await visitor.get('/t', asBrowser)).text, '/t');
    await stranger.get('/t', asBrowser);
    for (const [sender, bytes] of [
      [visitor, 'one'],
      [visitor, 'one'],
      [visitor, 'two'],
      [stranger, 'two'],
    ] as const) {
      const form = new FormData();
      for (const pair of Object.entries({
        ...hidden,
        text: bytes.length + '',
        scan: new File([bytes], 'scan'),
      }))
        form.set(...pair);
      await sender.post('/t', form);
    }
    expect(seen).toHaveLength(3);
  });

  test.each(['fault', 'busy'])('runs again after a failure: %s', async (text) => {
    const { app, open } = await notes();
    const press = await open(text);
    expect(
      (await Promise.all([press(app), press(app)])).map(({ status }) => status).sort((a, b) => a - b),
    ).toEqual([201, text === 'busy' ? 422 : 500]);
  });

  test('is not held to a rate limit that its first sending used up', async () => {
    const { app, open } = await notes();
    const press = await open('a', '/t', '/t/rare');
    expect([
      (await press(app)).text,
      (await press(app)).text,
      (await press(app, { text: 'b' })).status,
    ]).toEqual(['Rare 1', 'Rare 1', 429]);
  });

  test('is told so, when its first answer was too long to keep', async () => {
    const { app, seen, open } = await notes();
    const press = await open('long');
    expect([(await press(app)).status, (await press(app)).status, seen.length]).toEqual([201, 409, 1]);
  });

  test.each(['/t?again=1', '/t?shared=1'])('has an effect each time from %s', async (page) => {
    const { app, seen, open } = await notes();
    const press = await open('a', page);
    await press(app);
    await press(app);
    expect(seen).toHaveLength(2);
  });

  test('is new after an hour, and showing it stores nothing', async () => {
    const { app, seen, open } = await notes();
    const receipts = () => app.database.kysely.selectFrom('haxite_receipts').selectAll().execute();
    const press = await open('a');
    expect(await receipts()).toEqual([]);
    await press(app);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_601_000 });
    onTestFinished(() => void vi.useRealTimers());
    await press(app);
    expect(seen).toHaveLength(2);
    vi.setSystemTime(Date.now() + 3_601_000);
    await app.part({ name: 'forms' }).sweep();
    expect(await receipts()).toEqual([]);
  });
});
