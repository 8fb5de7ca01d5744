import { sql } from 'kysely';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { DatabaseUnavailableError, openDatabase, transaction } from '../../../server/haxite/orm/index.js';
import { databases } from '../../support/databases.js';
import { eventually } from '../../support/programs.js';
import { relayTo } from '../../support/relay.js';
import { library, Writer } from './library.js';
import { openWith } from './sites.js';

for (const { name, available, start } of databases.slice(1))
  describe.skipIf(!available)(name, () => {
    const context: any = { name };
    beforeAll(async () => {
      context.server = await start({ own: true });
      context.url = await context.server.fresh();
      context.database = await openWith(`${context.url}?connect_timeout=2`, library);
    });
    afterEach(() => context.database.run(() => Writer.all().delete()));
    afterAll(async () => {
      await context.database?.close();
      await context.server.stop();
    });

    test('a frozen server fails running, waiting and new work, and service returns', async () => {
      await Writer.create({ login: 'kept' });
      onTestFinished(() => context.server.thaw());
      const frozen = transaction(async () => {
        await Writer.create({ login: 'lost' });
        context.server.freeze();
        await Writer.count();
      });
      await expect(frozen).rejects.toThrow(DatabaseUnavailableError);
      const outcomes = await Promise.all(
        Array.from({ length: 30 }, () => Writer.get(1).catch((error) => error.name)),
      );
      expect(new Set(outcomes)).toEqual(new Set(['DatabaseUnavailableError']));
      context.server.thaw();
      await eventually(() => context.database.ping());
      expect(await Writer.all()).toMatchObject([{ login: 'kept' }]);
    });

    test('a stopped server gives the same error, and service returns', async () => {
      await Writer.create({ login: 'kept' });
      await context.server.halt();
      for (let attempt = 0; attempt < 3; attempt++)
        await expect(Writer.count()).rejects.toThrow(DatabaseUnavailableError);
      await context.server.restart();
      expect(await Writer.count()).toBe(1);
    });

    test('a silent connection to a healthy server fails, while an honest long query finishes', async () => {
      const relay = await relayTo(context.url);
      const database = await openDatabase(relay.url);
      onTestFinished(() => database.close());
      await database.ping();
      relay.silence();
      const long =
        sql`select ${sql.raw(context.name === 'postgres' ? 'pg_sleep' : 'sleep')}(2.2), 1 as one`.execute(
          context.database.kysely,
        );
      await expect(database.ping()).rejects.toThrow(DatabaseUnavailableError);
      await database.ping();
      expect((await long).rows).toMatchObject([{ one: 1 }]);
    });
  });
