import { join } from 'node:path';
import { expect, test } from 'vitest';
import { assetTypes } from '../../../server/haxite/assets/index.js';
import { failingLines } from '../texts/compile.js';
import { siteWith } from './site.js';

test('modules are scoped and typed, and follow the plain files in one stylesheet', async () => {
  const { css, read, manifest } = await siteWith({
    'styles/a-grid.module.scss': `@use 'theme';
      .col { color: theme.$ink; &--half { width: 50% } &__title { composes: col; top: 0 } }
      :global(.open) .sm\\:wide { top: 0 }`,
    'styles/_theme.scss': '$ink: navy;',
    'styles/z/base.css':
      '\uFEFF@import url(https://example.com/a.css);\r\n.lead, a[href$=".pdf"] { content: "é" } @keyframes k { 50.5% { top: 0 } }',
    'styles/a.scss': '.first { top: 0 }',
    'styles/empty.module.scss': '',
    'admin/admin.module.css': '.col { top: 1px }',
    'assets/logo.svg': '<svg/>',
  }).build();
  expect(css).toEqual({
    aGrid: {
      col: 'aGrid_col',
      colHalf: 'aGrid_col--half',
      colTitle: 'aGrid_col__title aGrid_col',
      'sm:wide': 'aGrid_sm:wide',
    },
    empty: {},
    admin: { col: 'admin_col' },
  });
  expect(read('site.css')).toMatch(
    /^@charset "UTF-8";@import url.*\.first.*\.lead.*\.aGrid_col \{\s+color: navy/s,
  );
  expect(read('admin.css')).toMatch(/^\.admin_col/);
  expect(manifest.globalClasses).toEqual(['first', 'lead', 'open']);

  const right = [
    "import { css } from 'haxite/browser';",
    'const half: string = css.aGrid.colHalf;',
    "const logo: keyof Haxite.Assets = 'logo.svg';",
  ];
  const wrong = ['css.aGrid.colHalve;', 'css.empty.col;', "const icon: keyof Haxite.Assets = 'icon.svg';"];
  expect(
    failingLines({ 'assets.d.ts': assetTypes(manifest), 'main.ts': [...right, ...wrong].join('\n') }),
  ).toEqual(wrong);
});

test.each([false, true])(
  'url() takes the hashed address, and follows a changed file (production %s)',
  async (production) => {
    const site = siteWith({
      'assets/img/a (1).svg': '<svg/>',
      'styles/site.module.scss': `.a { a: url('../assets/img/a (1).svg#x'); b: url("/assets/img/a%20(1).svg"); c: url('img/a (1).svg');
      d: url(#local), url(/robots.txt), url("data:image/svg+xml,<a b='url(c)'/>"); content: "url(none.png)" }`,
    });
    const before = await site.build({ production });
    expect(before.read('site.css').split(before.url('img/a (1).svg'))).toHaveLength(4);
    expect(before.read('site.css')).toMatch(
      /\.svg#x.*url\(#local\).*url\(\/robots\.txt\).*url\(c\).*url\(none\.png\)/s,
    );
    site.save('assets/img/a (1).svg', '<svg></svg>');
    const after = await site.build({ production });
    expect(after.url('site.css')).not.toBe(before.url('site.css'));
    expect(after.read('site.css')).toContain(after.url('img/a (1).svg'));
  },
);

test.each([
  [
    { 'styles/a.scss': '@use "b";', 'styles/_b.scss': 'a {\n  color: $nope;\n}' },
    '_b.scss:2:10: Undefined variable',
  ],
  [
    { 'styles/a.module.scss': '.foo-bar { top: 0 }\n\n.fooBar { top: 0 }' },
    /a\.module\.scss:3:1: \.fooBar and \.foo-bar \(.*a\.module\.scss:1:1\) would both be css\.a\.fooBar/,
  ],
  [
    {
      'styles/a.scss': '@use "b";',
      'styles/_b.scss': '\n\na {\n  b: url(../assets/lgo.svg);\n}',
      'assets/logo.svg': '',
    },
    '_b.scss:4:3: url(../assets/lgo.svg) names no file in assets/. Did you mean "logo.svg"?',
  ],
  [
    { 'styles/admin.module.scss': '', 'admin/admin.module.scss': '' },
    'styles/admin.module.scss:1:1: This module and admin/admin.module.scss would both be css.admin',
  ],
  [{ 'styles/a.module.scss': '// note\n\n.a {\n  composes: nope;\n}' }, /a\.module\.scss:4:3: .*nope/],
  [
    { 'styles/a.module.scss': '.a {\n  composes: b from "./b.css";\n}' },
    'a.module.scss:2:3: A module cannot take names from another file',
  ],
  [{ 'styles/a.scss': Buffer.from('a {\n  content: "é";\n}', 'latin1') }, /a\.scss:2:\d+: .*UTF-8/],
  [{ 'assets/site.css': '' }, 'site.css:1:1: The build makes an asset named site.css too'],
  [{ 'styles/a.scss': 'a {', 'styles/b.scss': 'b {' }, /a\.scss:1:4.*\n.*b\.scss:1:4/],
])('a mistake is reported at its place (%#)', async (files, message) => {
  for (const production of [false, true])
    await expect(siteWith(files).build({ production })).rejects.toThrow(message);
});

test('a build after edits gives the same types and files as a fresh one', async () => {
  const site = siteWith({
    'styles/a.module.scss': '@use "b"; .a { top: 0 }',
    'styles/_b.scss': '.old { top: 0 }',
  });
  await site.build();
  site.save('styles/_b.scss', '.new { top: 0 }');
  site.save('styles/c.module.scss', '.c { top: 0 }');
  const again = await site.build();
  expect(again.css).toEqual({ a: { new: 'a_new', a: 'a_a' }, c: { c: 'c_c' } });
  expect(again.manifest).toEqual((await site.build({ outFolder: join(site.root, 'fresh') })).manifest);
});

test('styles can use packages', async () => {
  const { read } = await siteWith({
    'node_modules/theme/package.json': '{ "name": "theme", "sass": "main.scss" }',
    'node_modules/theme/main.scss': '$ink: navy;',
    'node_modules/theme/_sizes.scss': '$gap: 2px;',
    'styles/a.scss': '@use "pkg:theme"; @use "theme/sizes"; a { color: theme.$ink; gap: sizes.$gap }',
    'styles/b.scss': '@layer one, two;',
    'styles/c.scss': 'b { top: 0 }',
  }).build({ production: true });
  expect(read('site.css')).toBe('a{color:navy;gap:2px}@layer one, two;b{top:0}');
});
