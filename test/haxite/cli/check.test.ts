import { expect, it } from 'vitest';
import { copySite } from '../../support/copy-site.js';
import { haxite } from '../../support/processes.js';

const site = copySite();
const check = (...flags) => haxite(['check', ...flags], { cwd: site.root });

it('reports code and texts that cannot load, with no errors that only follow from them', () => {
  site.write({
    'server/site/models/crash.ts': "export {};\nconsole.log('noise');\nthrow new Error('No key.');\n",
    'locales/broken.xml': '<texts>\n<t id="a"><en>A</fr></t>\n</texts>',
  });
  const { status, stdout } = check();
  expect(stdout.trimEnd().split('\n')).toEqual([
    expect.stringMatching(/^locales\/broken\.xml:2:\d+: /),
    "server/site/models/crash.ts:3:7: The site's code does not load: No key.",
    '2 errors, 0 warnings.',
  ]);
  expect(status).toBe(1);
});

it('passes with warnings, and prints them as JSON', () => {
  site.write({
    'server/site/models/crash.ts': "export {};\nconsole.log('noise');\nsetInterval(() => undefined, 1000);\n",
    'locales/broken.xml': '<texts>\n<t id="neverRead"><en>A</en><fr>A</fr></t>\n</texts>',
  });
  const { status, stdout } = check('--json');
  const file = expect.stringContaining('broken.xml');
  const message = '"neverRead" is never used.';
  expect(JSON.parse(stdout)).toEqual([
    { file, line: 2, column: expect.any(Number), message, severity: 'warning' },
  ]);
  expect(status).toBe(0);
});
