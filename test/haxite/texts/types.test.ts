import { expect, test } from 'vitest';
import { loadCatalogue, textTypes } from '../../../server/haxite/texts/index.js';
import { failingLines } from './compile.js';
import { localeFolder } from './load.js';

const start = [
  "import { loadTexts, type Html } from 'haxite/texts';",
  "const t = (await loadTexts('locales', { defaultLanguage: 'en' })).get('fr');",
];

test('generated types accept right uses and refuse wrong ones', async () => {
  const folder = localeFolder({
    'en.json': {
      title: 'Ends */ here',
      'title.long': 'Long',
      'a-b': 'Dash',
      constructor: 'Builder',
      cart: { items: '{count, plural, one {# item} other {# items}}' },
      left: '{n} left since {day, date}',
      noteHtml: '<b>Note</b>',
    },
    'wrapped.en.json': { hi: { defaultMessage: 'Hi {name}' }, bye: { defaultMessage: 'Bye' } },
    'fr.json': { left: '{n, plural, other {#}} {day}', stale: 'Vieux' },
  });
  const types = textTypes(await loadCatalogue(folder, { defaultLanguage: 'en' }));
  const right = [
    "const all: string[] = [t.title, t['title.long'], t['a-b'], t.constructor, t.cart.items({ count: 1 })];",
    "const both: string[] = [t.hi({ name: 'A' }), t.hi.defaultMessage({ name: 'A' }), t.bye.defaultMessage];",
    'const note: Html = t.noteHtml;',
    't.left({ n: 1, day: new Date() });',
  ];
  const wrong = [
    't.titel;',
    't.stale;',
    'const bye: string = t.bye;',
    't.title();',
    't.cart.items();',
    "t.cart.items({ count: '1' });",
    "t.left({ n: 'one', day: new Date() });",
    "t.left({ n: 1, day: 'today' });",
    'const plain: string = t.noteHtml;',
  ];
  expect(failingLines({ 'texts.d.ts': types, 'main.ts': [...start, ...right, ...wrong].join('\n') })).toEqual(
    wrong,
  );
  expect(types).toMatch(/\/\*\* Builder \*\/\s+readonly constructor: string;/);
});

test('texts are usable with no generated types', () => {
  const uses = 'const all: (string | undefined)[] = [t.title, t.cart?.items?.({ count: 1 })];';
  const wrong = 'const count: number = t.title!;';
  expect(failingLines({ 'main.ts': [...start, uses, wrong].join('\n') })).toEqual([wrong]);
});
