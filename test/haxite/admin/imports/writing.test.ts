import { setTimeout as sleep } from 'node:timers/promises';
import { User } from 'haxite';
import { openDatabase } from 'haxite/orm';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { AuditEntry } from '../../../../server/haxite/admin/database/changes/audit.js';
import { confirm, textOf } from '../pages.js';
import { hook, Item, Maker, Task } from './models.js';
import { onEachDatabase } from './site.js';

const lines = (header: string, count: number, line: (n: number) => string) =>
  [header, ...Array.from({ length: count }, (_, n) => line(n))].join('\n');

onEachDatabase((the) => {
  /** Starts a preview that stays inside its first row until `finish` is called, and goes on querying meanwhile. */
  async function slowPreview(file: string, first: () => Promise<unknown> = async () => {}) {
    let [isOver, entered] = [false, (): void => {}];
    hook.run = async () => {
      await first();
      entered();
      // oxlint-disable-next-line no-unmodified-loop-condition
      while (!isOver) await Promise.all([Task.count(), sleep(50)]);
    };
    const page = the.preview(file, {}, 'tasks');
    await new Promise<void>((resolve) => (entered = resolve));
    return { finish: async () => ((isOver = true), (await page).status) };
  }

  test('rows that are added together each get their own audit entry', async () => {
    await the.import(lines('name,quantity', 450, (n) => `Item ${n},${n}`));
    const items = await Item.orderBy('id');
    const entries = await AuditEntry.where({ tableName: 'items' }).orderBy('id');
    expect(items.map(({ quantity }) => quantity)).toEqual([...Array(450).keys()]);
    expect(entries.map(({ rowId, label }) => [rowId, label])).toEqual(
      items.map(({ id, name }) => [`${id}`, name]),
    );
  });

  test('one bad row among many is named, and nothing is imported', async () => {
    const page = await the.preview(lines('name,maker', 450, (n) => `a,${n === 300 ? 99 : 1}`));
    expect(textOf(page)).toMatch(/1 row has errors.* 302 Maker This refers to a record that does not exist/);
    expect(await Item.count()).toBe(0);
  });

  test('a file of nothing but errors is not checked to its end', async () => {
    const page = await the.preview(lines('name,quantity', 5000, () => 'a,many'));
    expect(textOf(page)).toMatch(
      /1,000 rows have errors, so the rest were not checked.* 101 Quantity.* And 900 more/,
    );
  });

  test('a row may take a unique value that a later one gives up', async () => {
    const { id } = await Maker.create({ name: 'Old', code: 'X' });
    await the.import(`id,name,code\n${id + 1},New,X\n${id},Old,Y`, {}, 'makers');
    expect(await Maker.where('id', '>', 1).orderBy('id')).toMatchObject([{ code: 'Y' }, { code: 'X' }]);
  });

  if (the.name !== 'mariadb')
    test('a preview does not move the counter of ids to those of the file', async () => {
      expect((await the.preview('id,name\n2000000000,a')).status).toBe(200);
      expect((await Item.create({ name: 'b' })).id).toBeLessThan(100_000);
    });

  if (the.name === 'sqlite')
    test('writers of this process and of another outwait an import that makes progress', async () => {
      const other = await openDatabase(the.url);
      const running = await slowPreview('name\na');
      const add = (database) => database.run(() => Maker.create({ name: 'Waited' }));
      const writes = Promise.allSettled([the.app.database, other, other, other].map(add));
      // A waiter looks up every 5 s, and the first look may still see the start.
      await sleep(10_500);
      expect(await running.finish()).toBe(200);
      const outcomes = (await writes).map(({ status }) => status);
      await other.close();
      expect(outcomes).toEqual(Array(4).fill('fulfilled'));
    });

  if (the.name === 'mariadb')
    test('a writer outwaits the server’s time limit for a row that an import holds', async () => {
      const running = await slowPreview('name\na', () => Maker.where({ id: 1 }).forUpdate());
      const write = sql`set statement innodb_lock_wait_timeout = 1 for update makers set code = 'W' where id = 1`;
      const writing = Promise.allSettled([write.execute(the.app.database.kysely)]);
      await sleep(2200);
      expect([await running.finish(), (await writing)[0].status]).toEqual([200, 'fulfilled']);
    });

  if (the.name !== 'sqlite')
    test('an import does not hold up the admins’ own rows, or their other changes', async () => {
      const running = await slowPreview('name\na');
      const changes = (async () => {
        await User.where({ id: the.user.id }).update({ level: 10 });
        return (await the.admin.post('/db/makers/new', { name: 'Meanwhile' })).status;
      })();
      const status = await Promise.race([changes, sleep(20_000, 'blocked', { ref: false })]);
      expect([status, await running.finish()]).toEqual([303, 200]);
    });

  if (the.name === 'sqlite')
    test('an import may take longer than a connection may otherwise be silent', async () => {
      const { fastify } = the.app;
      fastify.server.timeout = 1000;
      const origin = await fastify.listen({ host: '127.0.0.1', port: 0 });
      const cookie = [...the.admin.cookies].map((pair) => pair.join('=')).join('; ');
      const body = new FormData();
      body.set('file', new File(['name\na'], 'rows.csv'));
      hook.run = () => sleep(1300);
      const response = await fetch(`${origin}/db/tasks/import`, {
        method: 'POST',
        headers: { cookie },
        body,
      });
      expect(await response.text()).toContain('1 to add');
    });

  test('a confirmation that is sent twice at once counts once', async () => {
    const page = await the.preview('name\na', {}, 'tasks');
    hook.run = () => sleep(100);
    const answers = await Promise.all([1, 2, 3].map(() => confirm(the.admin, 'tasks', page)));
    expect([answers.map(({ status }) => status).sort((a, b) => a - b), await Task.count()]).toEqual([
      [303, 409, 409],
      1,
    ]);
  });
});
