import { expect, test } from 'vitest';
import { describeSite } from '../../../lib/check/describe-site.js';
import { copySite } from '../../support/copy-site.js';
import { full } from '../../support/services.js';

const patienceMs = 4000;

function importing(code: string) {
  const site = copySite();
  site.write({ 'server/site/models/slow.ts': `${code}\nexport {};` });
  return describeSite(site, patienceMs);
}

test.runIf(full)('check waits for an import that is slow but at work', async () => {
  const busy = `for (const end = Date.now() + ${patienceMs * 2}; Date.now() < end; ) await new Promise(setImmediate);`;
  expect(await importing(busy)).toHaveProperty('description');
});

test.runIf(full).each(['await new Promise((done) => setTimeout(done, 99_000));', 'for (;;);'])(
  'check gives up on %s',
  async (code) => {
    expect(await importing(code)).toMatchObject({
      failure: { message: expect.stringContaining('made no progress for 4 seconds') },
    });
  },
);
