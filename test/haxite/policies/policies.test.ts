// One suite for every database.
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { databases } from '../../support/databases.js';
import { clubs, fill } from './site.js';
import { admin } from './suite/admin.js';
import { children } from './suite/children.js';
import { code } from './suite/code.js';
import { pages } from './suite/pages.js';
import { resources } from './suite/resources.js';
import { times } from './suite/times.js';
import { walk } from './suite/walk.js';

const start = clubs();

for (const { name, available, start: startDatabase } of databases) {
  describe.skipIf(!available)(`policies on ${name}`, () => {
    const the: any = {};
    let server;
    beforeAll(async () => {
      server = await startDatabase();
      the.app = await start(await server.fresh());
    }, 180_000);
    beforeEach(async () => void Object.assign(the, await fill(the.app)));
    afterAll(async () => {
      await the.app?.close();
      await server?.stop();
    });
    for (const suite of [code, pages, admin, children, times, resources, walk])
      describe(suite.name, () => suite(the));
  });
}
