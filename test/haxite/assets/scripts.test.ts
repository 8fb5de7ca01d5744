import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { repoRoot } from '../../support/folders.js';
import { siteWith } from './site.js';

const files = {
  'locales/en.json': JSON.stringify({
    hi: 'Hi $& {name}',
    menu: 'Menu',
    'menu.open': 'Open',
    cart: { items: '{n, plural, one {# item} other {# items}}', empty: 'Empty' },
    noteHtml: '<b>{name}</b>',
    titleRequired: 'A title is needed',
    secret: 'Server only',
  }),
  'locales/fr.json': JSON.stringify({
    hi: 'Salut {name}',
    cart: { items: '{n, plural, one {# article} other {# articles}}' },
  }),
  'styles/site.module.scss': '.big-card { top: 0 }',
  'admin/admin.module.scss': '.hidden-row { top: 0 }',
};

/** Runs with no Node globals and no code generation, as a browser under a strict CSP does. */
function run(code) {
  let shown;
  runInNewContext(
    code,
    { show: (...values) => (shown = values) },
    { contextCodeGeneration: { strings: false } },
  );
  return shown;
}

describe.each([false, true])('production %s', (production) => {
  test('each language gets a bundle with only the texts and classes that the script reads', async () => {
    const { read, url } = await siteWith({
      ...files,
      'assets/app.ts': `import { t as texts, css } from 'haxite/browser';
        import { items } from './parts/cart.js';
        show(texts.hi({ name: 'Ada' }), items(0), texts['menu.open'], String(texts.noteHtml({ name: '<' })), css.site.bigCard);`,
      'assets/parts/cart.ts': `import * as browser from 'haxite/browser';
        export const items = (n: number): string => browser.t.cart.items({ n });
        export const unused = () => browser.t.secret;`,
    }).build({ production });
    expect(run(read('app.js', 'en'))).toEqual([
      'Hi $& Ada',
      '0 items',
      'Open',
      '<b>&lt;</b>',
      'site_big-card',
    ]);
    expect(run(read('app.js', 'fr'))).toEqual([
      'Salut Ada',
      '0 article',
      'Open',
      '<b>&lt;</b>',
      'site_big-card',
    ]);
    expect(read('app.js', 'fr')).not.toMatch(/Server only|Empty|# items|Hi \$|hidden-row/);
    expect([url('app.js'), url('app.js', 'ja')]).toEqual([url('app.js', 'en'), url('app.js', 'en')]);
  });

  test('texts that cannot be told apart are all kept', async () => {
    const start =
      "import { t, css, resolveText } from 'haxite/browser'; const key = (text: string) => text.toLowerCase();";
    const { read } = await siteWith({
      ...files,
      'assets/branch.ts': `${start} show(t.cart[key('EMPTY')]);`,
      'assets/whole.ts': `${start} const all = { t, css }; show(all.t[key('SECRET')], all.css.admin.hiddenRow);`,
      'assets/ids.ts': `${start} show(...['titleRequired', 'No such id'].map((id) => resolveText(id)));`,
    }).build({ production });
    expect(['branch.js', 'whole.js', 'ids.js'].map((name) => run(read(name)))).toEqual([
      ['Empty'],
      ['Server only', 'admin_hidden-row'],
      ['A title is needed', 'No such id'],
    ]);
    expect(read('branch.js') + read('ids.js')).not.toContain('Server only');
  });

  test('a script without texts is one file, with no code for them', async () => {
    const script = "import { css } from 'haxite/browser'; show(css.site.bigCard);";
    const { read, url } = await siteWith({ ...files, 'assets/app.ts': script }).build({ production });
    expect([run(read('app.js')), url('app.js', 'fr')]).toEqual([['site_big-card'], url('app.js', 'en')]);
    expect(read('app.js')).not.toContain('Intl');
  });
});

test('a changed import, text or class reaches the bundle', async () => {
  const site = siteWith({
    ...files,
    'assets/app.ts':
      "import { t, css } from 'haxite/browser'; import { n } from './_n.js'; show(n, t.menu, css.site.b);",
    'assets/_n.ts': 'export const n = 1;',
  });
  await site.build();
  site.save('locales/en.json', '{"menu": "Carte"}');
  site.save('styles/site.module.scss', '.b { top: 0 }');
  expect(run((await site.build()).read('app.js'))).toEqual([1, 'Carte', 'site_b']);
  site.save('assets/_n.ts', 'export const n = 2;');
  expect(run((await site.build()).read('app.js'))).toEqual([2, 'Carte', 'site_b']);
});

test.each([
  ["const é = 'é';\nconst à = 'à' +;", 'app.ts:2:16: Unexpected ";"'],
  ["import 'node:fs';", 'app.ts:1:8: Could not resolve "node:fs": a browser has no Node modules'],
  ["import { tt } from 'haxite/browser'; tt();", 'app.ts:1:10: No matching export'],
])('a mistake is reported at its place (%#)', async (script, message) => {
  await expect(siteWith({ 'assets/app.ts': script }).build()).rejects.toThrow(message);
});

test('a script validates with a model, and words the messages in its language', async () => {
  const site = siteWith({
    ...files,
    'assets/app.ts': `import { resolveText } from 'haxite/browser';
      import { model, string } from 'haxite/orm';
      class Post extends model('posts', { title: string(9).validate((s) => s !== '', 'titleRequired'), code: string(2) }) {}
      const errors = Object.assign(new Post(), { title: '', code: 'abc' }).validate();
      show(errors.then((all) => Object.values(all).map(({ message, args }) => resolveText(message, args))));`,
    'locales/fr.json': JSON.stringify({
      titleRequired: 'Il faut un titre',
      'haxite.model.tooLong': 'Au plus {max}',
    }),
  });
  mkdirSync(join(site.root, 'node_modules'));
  symlinkSync(repoRoot, join(site.root, 'node_modules/haxite'));
  const code = (await site.build({ production: true })).read('app.js', 'fr');
  expect(await run(code)[0]).toEqual(['Il faut un titre', 'Au plus 2']);
  expect(code).not.toContain('Server only');
});
