import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { afterCommit, kysely, openDatabase, transaction } from '../../../../server/haxite/orm/index.js';
import { Writer } from '../library.js';
import { gate } from '../sites.js';
import type { Context } from './context.js';

const logins = async () => (await Writer.orderBy('login')).map(({ login }) => login).join(' ');

function failing(work: () => unknown) {
  const failure = transaction(async () => {
    await work();
    throw new Error('undo');
  });
  return expect(failure).rejects.toThrow('undo');
}

export function transactionTests(context: Context) {
  test('models and Kysely join a transaction with no handle', async () => {
    await failing(async () => {
      await Writer.create({ login: 'ada' });
      await kysely(Writer).updateTable('writers').set({ login: 'bob' }).execute();
      expect(await logins()).toBe('bob');
    });
    expect(await logins()).toBe('');
    expect(await transaction(() => Writer.create({ login: 'kept' }))).toMatchObject({ login: 'kept' });
    expect(await transaction(() => Writer.all())).toHaveLength(1);
  });

  test('afterCommit waits for the outermost commit, and runs outside it, in order', async () => {
    const seen = [];
    await transaction(async () => {
      await afterCommit(async () => seen.push(await logins()));
      await transaction(() => afterCommit(() => transaction(() => Writer.create({ login: 'later' }))));
      await failing(() => afterCommit(() => seen.push('undone alone')));
      await afterCommit(async () => seen.push(await logins()));
      await Writer.create({ login: 'ada' });
      expect(seen).toEqual([]);
    });
    await afterCommit(() => seen.push('at once'));
    expect(seen).toEqual(['ada', 'ada later', 'at once']);
  });

  test('afterCommit never runs after a rollback, even from work that outlived it', async () => {
    const seen = [];
    const { open, opened } = gate();
    let straggler!: Promise<void>;
    await failing(async () => {
      await transaction(() => afterCommit(() => seen.push('nested')));
      straggler = opened.then(() => afterCommit(() => seen.push('late')));
    });
    open();
    await straggler;
    await afterCommit(() => seen.push('unrelated'));
    expect(seen).toEqual(['unrelated']);
  });

  test('a failure after the commit is reported, and is not taken for a rollback', async () => {
    const errors = [];
    const database = await openDatabase(context.url, { onError: ({ message }) => errors.push(message) });
    onTestFinished(() => database.close());
    const result = await database.transaction(async () => {
      await afterCommit(() => Promise.reject(new Error('no mail')));
      await afterCommit(() => Writer.create({ login: 'still' }));
      return 'kept';
    });
    expect([result, errors, await database.run(logins)]).toEqual(['kept', ['no mail'], 'still']);
  });

  test('nested transactions fail alone, even side by side', async () => {
    await transaction(() =>
      Promise.all([
        failing(() => Writer.create({ login: 'a' })),
        Writer.create({ login: 'b' }),
        transaction(() => Writer.create({ login: 'c' })),
        failing(() => transaction(() => Writer.create({ login: 'd' }))),
      ]),
    );
    expect(await logins()).toBe('b c');
  });

  test('a transaction goes on after a unique violation is caught', async () => {
    await transaction(async () => {
      await Writer.create({ login: 'a' });
      await expect(Writer.create({ login: 'a' })).rejects.toThrow('already taken');
      await Writer.create({ login: 'b' });
    });
    expect(await logins()).toBe('a b');
  });

  test('a swallowed error never gives a commit that kept nothing', async () => {
    const outcome = await transaction(async () => {
      await Writer.create({ login: 'a' });
      await sql`select nonsense from writers`.execute(context.database.kysely).catch(() => {});
    }).then(
      () => 'a',
      (error) => error.message,
    );
    if (context.name === 'postgres')
      expect([outcome, await logins()]).toEqual([expect.stringContaining('gave up this transaction'), '']);
    else expect([outcome, await logins()]).toEqual(['a', 'a']);
  });

  test('another request neither sees a waiting transaction nor is rolled back with it', async () => {
    const [written, finish] = [gate(), gate()];
    const slow = failing(async () => {
      await Writer.create({ login: 'inside' });
      expect(await context.database.detached(() => Writer.all())).toEqual([]);
      written.open();
      await finish.opened;
    });
    await written.opened;
    const write = Writer.create({ login: 'outside' });
    expect(await logins()).not.toContain('inside');
    setTimeout(finish.open, 20);
    await Promise.all([slow, write]);
    expect(await logins()).toBe('outside');
  });

  test('after a rollback, records are unsaved again', async () => {
    const [old, fresh] = [await Writer.create({ login: 'old' }), new Writer({ login: 'fresh' })];
    await failing(() => Promise.all([old.update({ login: 'renamed' }), transaction(() => fresh.save())]));
    await Promise.all([old.save(), fresh.save()]);
    expect(await logins()).toBe('fresh renamed');
  });

  test('work that outlives its transaction runs outside it', async () => {
    const ended = gate();
    let late!: Promise<unknown>;
    await failing(() => void (late = ended.opened.then(() => Writer.create({ login: 'late' }))));
    ended.open();
    await late;
    expect(await logins()).toBe('late');
  });

  test('60 overlapping increments through two pools all count', async () => {
    const { id } = await Writer.create({ login: '0' });
    const other = await openDatabase(context.url);
    onTestFinished(() => other.close());
    async function increment() {
      const writer = (await Writer.all().forUpdate().get(id))!;
      await writer.update({ login: String(Number(writer.login) + 1) });
    }
    await Promise.all(
      Array.from({ length: 60 }, (_, index) => (index % 2 ? other : context.database).transaction(increment)),
    );
    expect(await other.run(logins)).toBe('60');
  });
}
