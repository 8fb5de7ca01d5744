// The queries of docs/queries.md, with one suite for every database.
import { afterAll, afterEach, beforeAll, beforeEach, describe } from 'vitest';
import { openDatabase } from '../../../server/haxite/orm/index.js';
import { databases } from '../../support/databases.js';
import { caseMigrationTests } from './everyday/case-migrations.js';
import { readingTests } from './everyday/reading.js';
import { Club, Figure, Genre, Setting, shop } from './everyday/shop.js';
import { totalTests } from './everyday/totals.js';
import { writingTests } from './everyday/writing.js';
import { openWith } from './sites.js';
import type { Context } from './suite/context.js';

for (const { name, available, start } of databases) {
  describe.skipIf(!available)(name, () => {
    const context = { name } as Context;
    beforeAll(async () => {
      context.server = (await start()) as Context['server'];
    });
    afterAll(() => context.server.stop());

    describe('queries', () => {
      beforeAll(async () => {
        context.database = await openWith(await context.server.fresh(), shop);
      });
      afterAll(() => context.database.close());
      afterEach(async () => {
        for (const model of [Club, Genre, Setting, Figure]) await model.all().delete();
      });
      describe('totals', () => totalTests(context));
      describe('reading', () => readingTests(context));
      describe('writing', () => writingTests(context));
    });

    describe('migrations', () => {
      beforeEach(async () => {
        context.url = await context.server.fresh();
        context.database = await openDatabase(context.url);
      });
      afterEach(() => context.database.close());
      caseMigrationTests(context);
    });
  });
}
