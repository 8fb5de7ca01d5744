import { expect, test } from 'vitest';
import { copySite } from '../../support/copy-site.js';

const migration = (...steps: object[]) => `import type { Migration } from 'haxite/orm';
export const follows = ['20261224144102-post-cover'];
export default ${JSON.stringify(steps)} satisfies Migration;`;
const title = (length: number) => ({ changeColumn: 'title', table: 'posts', type: 'string', length });

test('a clash of branches and a lost fill are warnings, and errors under --strict', async () => {
  const site = copySite();
  site.write({
    'migrations/20270101000000-a.ts': migration(title(300)),
    'migrations/20270102000000-b.ts': migration(title(255)),
    'migrations/20270103000000-c.ts': migration(
      { addColumn: 'token', table: 'tags', type: 'text', fillFromModel: true },
      { dropColumn: 'token', table: 'tags' },
    ),
  });
  const lines = (prefix: string) => [
    expect.stringMatching(
      `^migrations/20270102000000-b.ts:1:1: ${prefix}Two migrations .* posts.title.*delete 20270101000000-a`,
    ),
    expect.stringMatching(`^migrations/20270103000000-c.ts:1:1: ${prefix}Migration .* fills tags.token`),
  ];
  expect(await site.check({ strict: false })).toEqual(lines('warning: '));
  expect(await site.check({ strict: true })).toEqual(lines(''));
});
