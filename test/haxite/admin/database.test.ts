import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { databases } from '../../support/databases.js';
import { reset, workshop } from './site.js';
import { csv } from './suite/csv.js';
import { deleting } from './suite/deleting.js';
import { forms } from './suite/forms.js';
import { levels } from './suite/levels.js';
import { lists } from './suite/lists.js';
import { nonsense } from './suite/nonsense.js';

const start = workshop();

for (const { name, available, start: startDatabase } of databases) {
  describe.skipIf(!available)(`the database manager on ${name}`, () => {
    const the: any = {};
    let server;
    beforeAll(async () => {
      server = await startDatabase();
      the.app = await start(await server.fresh());
    }, 180_000);
    beforeEach(async () => void (the.admin = await reset(the.app)));
    afterAll(async () => {
      await the.app?.close();
      await server?.stop();
    });
    for (const suite of [lists, forms, deleting, levels, csv, nonsense])
      describe(suite.name, () => suite(the));
  });
}
