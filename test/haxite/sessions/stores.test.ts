import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { openSite } from '../../support/site.js';
import { stores } from '../../support/stores.js';

const base = Date.now();
const idOf = (n) => n.toString(16).padStart(64, '0');
const session = (n, fields = {}) => ({
  id: idOf(n),
  kind: 'guest',
  userId: null,
  login: '',
  stamp: '',
  ip: '192.0.2.1',
  created: base,
  lastSeen: base,
  version: 0,
  data: '{}',
  ...fields,
});
const member = (n, userId, fields = {}) =>
  session(n, { kind: 'member', userId, login: `user${userId}`, stamp: 's', ...fields });
const activity = (n, fields = {}) => ({
  id: idOf(n),
  ip: '192.0.2.2',
  lastSeen: base + 1,
  returned: true,
  visits: ['[1]'],
  ...fields,
});
const keepAll = { seenBefore: 0, createdBefore: 0, keep: { new: 1000, guest: 1000 } };

describe.each(stores)('the store on $name', ({ available, start }) => {
  describe.skipIf(!available)('keeps its contract', () => {
    let service, app, store;
    beforeAll(async () => void (service = await start()));
    afterAll(() => service.stop());
    beforeEach(async () => {
      app = await openSite({ env: await service.fresh() });
      store = app.sessionLifecycle.store;
    });
    afterEach(() => app.close());

    const get = async (id) => (await store.get([id]))[0];
    const create = (...sessions) => Promise.all(sessions.map((one) => store.create(one, [])));
    const remaining = async () =>
      (await store.list({ by: 'user', descending: false, limit: 2000 }))
        .map(({ id }) => parseInt(id, 16))
        .sort((a, b) => a - b);

    test('a session reads back equal, until it is deleted', async () => {
      const stored = member(1, 7, {
        login: 'zoé 🦊',
        data: JSON.stringify({ '.a': '🦊"\\\u0000', big: 'x'.repeat(65_000) }),
      });
      await store.create(stored, ['["é"]']);
      expect([await get(stored.id), await store.history(stored.id)]).toEqual([stored, ['["é"]']]);
      await store.delete([stored.id, idOf(2)]);
      expect([
        await get(stored.id),
        await store.history(stored.id),
        await store.ofUser(7),
        await remaining(),
      ]).toEqual([undefined, [], [], []]);
    });

    test('many are read at once, in order, with gaps and repeats', async () => {
      await create(...Array.from({ length: 70 }, (_, n) => session(n)));
      const wanted = [69, 500, 3, 3, ...Array.from({ length: 67 }, (_, n) => n)];
      expect(await store.get(wanted.map(idOf))).toEqual(
        wanted.map((n) => (n === 500 ? undefined : session(n))),
      );
      expect(await store.get([])).toEqual([]);
    });

    test('of overlapping swaps from one version, exactly one wins', async () => {
      await create(session(1));
      const won = await Promise.all([1, 2, 3, 4, 5].map((n) => store.swap(idOf(1), 0, `{"n":${n}}`)));
      expect(won.filter(Boolean)).toHaveLength(1);
      expect(await get(idOf(1))).toMatchObject({ version: 1, data: `{"n":${won.indexOf(true) + 1}}` });
    });

    test('neither a write nor a visit brings an ended session back', async () => {
      await create(session(1));
      await store.delete([idOf(1)]);
      expect(await store.swap(idOf(1), 0, '{"a":1}')).toBe(false);
      await store.touch([activity(1)]);
      expect([await get(idOf(1)), await store.history(idOf(1)), await remaining()]).toEqual([
        undefined,
        [],
        [],
      ]);
    });

    test('visits leave the data alone, keep the last 20, and never move the time back', async () => {
      await create(session(1, { kind: 'new' }));
      await store.swap(idOf(1), 0, '{"a":1}');
      const visits = Array.from({ length: 30 }, (_, n) => `[${n}]`);
      await store.touch([activity(1, { returned: false, lastSeen: base + 9, visits: visits.slice(0, 15) })]);
      expect((await get(idOf(1))).kind).toBe('new');
      await store.touch([activity(1, { visits: visits.slice(15) })]);
      expect(await get(idOf(1))).toMatchObject({
        kind: 'guest',
        ip: '192.0.2.2',
        lastSeen: base + 9,
        data: '{"a":1}',
        version: 1,
      });
      expect(await store.history(idOf(1))).toEqual(visits.slice(10));
    });

    test('pages follow each other in every order, through ties', async () => {
      const shapes = fc.sample(fc.tuple(fc.constantFrom('', 'al', 'al b', 'al_', 'alf', 'zoé'), fc.nat(5)), {
        seed: 5,
        numRuns: 40,
      });
      const all = shapes.map(([login, age], n) => session(n, { login, lastSeen: base - age }));
      await create(...all);
      for (const [by, key] of [
        ['date', 'lastSeen'],
        ['user', 'login'],
      ]) {
        const orders = [];
        for (const descending of [false, true]) {
          const seen = [];
          for (
            let page;
            (page = await store.list({ by, descending, limit: 7, after: seen.at(-1) })).length > 0;
          )
            seen.push(...page);
          orders.push(seen);
        }
        expect(new Set(orders[0].map(({ id }) => id)).size).toBe(40);
        expect(orders[1]).toEqual(orders[0].toReversed());
        const simple = orders[0].map((one) => one[key]).filter((value) => value !== 'al b');
        expect(simple).toEqual(simple.toSorted((a, b) => (a < b ? -1 : a > b ? 1 : 0)));
      }
    });

    test('finds a user’s sessions, and counts those seen lately', async () => {
      await create(
        member(1, 7),
        member(2, 7),
        member(3, 8),
        member(4, 8, { lastSeen: base - 50 }),
        session(5),
      );
      expect((await store.ofUser(7)).map(({ id }) => id).sort()).toEqual([idOf(1), idOf(2)]);
      expect(await store.seenSince(base)).toEqual({ sessions: 4, users: 2 });
      await store.delete([idOf(3)]);
      expect(await store.seenSince(base)).toEqual({ sessions: 3, users: 1 });
    });

    test('a sweep removes the idle and the old', async () => {
      await create(
        member(1, 7, { lastSeen: base - 11 }),
        member(2, 7, { created: base - 21 }),
        member(3, 7, { lastSeen: base - 10, created: base - 20 }),
      );
      await store.sweep({ ...keepAll, seenBefore: base - 10, createdBefore: base - 20 });
      expect(await remaining()).toEqual([3]);
    });

    test('a sweep trims each signed-out kind to its latest, and no member', async () => {
      await create(
        member(1, 7, { created: base - 9999 }),
        session(2, { created: base - 9998 }),
        session(3, { created: base - 9997 }),
      );
      for (let n = 100; n < 700; n += 50)
        await create(
          ...Array.from({ length: 50 }, (_, at) =>
            session(n + at, { kind: 'new', created: base - 1000 + n + at }),
          ),
        );
      await store.sweep({ ...keepAll, keep: { new: 2, guest: 1 } });
      expect(await remaining()).toEqual([1, 3, 698, 699]);
    });

    test('counters add atomically, and start again when reset or expired', async () => {
      const { counters } = app;
      const added = await Promise.all(Array.from({ length: 30 }, () => counters.add('a', 1, 60_000)));
      expect(new Set(added.map(({ count }) => count)).size).toBe(30);
      expect(await counters.get(['none', 'a'])).toEqual([0, 30]);
      await counters.reset('a');
      await counters.add('b', 5, 20);
      await sleep(40);
      expect(await counters.get(['a', 'b'])).toEqual([0, 0]);
      expect((await counters.add('b', 1, 60_000)).count).toBe(1);
      await counters.sweep();
      expect(await counters.get(['b'])).toEqual([1]);
    });
  });
});
