// One suite for every database.
import { afterAll, afterEach, beforeAll, beforeEach, describe } from 'vitest';
import { openDatabase } from '../../../server/haxite/orm/index.js';
import { databases } from '../../support/databases.js';
import { library } from './library.js';
import { openWith } from './sites.js';
import { adoptionTests } from './suite/adoption.js';
import { branchTests } from './suite/branches.js';
import { columnChangeTests } from './suite/column-changes.js';
import type { Context } from './suite/context.js';
import { editedMigrationTests } from './suite/edited-migrations.js';
import { migrationTests } from './suite/migrations.js';
import { pullTests } from './suite/pull.js';
import { queryTests } from './suite/queries.js';
import { randomMergeTests } from './suite/random-merges.js';
import { randomMigrationTests } from './suite/random-migrations.js';
import { recordTests } from './suite/records.js';
import { relationTests } from './suite/relations.js';
import { transactionTests } from './suite/transactions.js';
import { valueTests } from './suite/values.js';

for (const { name, available, start } of databases) {
  describe.skipIf(!available)(name, () => {
    const context = { name } as Context;
    beforeAll(async () => {
      context.server = (await start()) as Context['server'];
    });
    afterAll(() => context.server.stop());

    describe('models', () => {
      beforeAll(async () => {
        context.url = await context.server.fresh();
        context.database = await openWith(context.url, library);
      });
      afterAll(() => context.database.close());
      afterEach(async () => {
        for (const model of library.toReversed()) await context.database.run(() => model.all().delete());
      });
      describe('values', () => valueTests(context));
      describe('records', () => recordTests(context));
      describe('queries', () => queryTests(context));
      describe('relations', () => relationTests(context));
      describe('transactions', () => transactionTests(context));
    });

    describe('tables', () => {
      beforeEach(async () => {
        context.url = await context.server.fresh();
        context.database = await openDatabase(context.url);
      });
      afterEach(() => context.database.close());
      describe('migrations', () => migrationTests(context));
      describe('edited migrations', () => editedMigrationTests(context));
      describe('branches', () => branchTests(context));
      describe('random merges', () => randomMergeTests(context));
      describe('changes to filled columns', () => columnChangeTests(context));
      describe('adoption', () => adoptionTests(context));
      describe('random migrations', () => randomMigrationTests(context));
      describe('pull', () => pullTests(context));
    });
  });
}
