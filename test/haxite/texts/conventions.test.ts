import { expect, test } from 'vitest';
import { checkTexts, coverageOf, loadCatalogue, textTypes } from '../../../server/haxite/texts/index.js';
import { load, localeFolder } from './load.js';

const catalogueOf = (files) => loadCatalogue(localeFolder(files), { defaultLanguage: 'en' });
const boxes = {
  'en.json': {
    boxes_zero: 'none',
    boxes_one: 'box #1',
    boxes_other: '{{count}} boxes',
    at_ordinal_one: '{{count}}st',
    at_ordinal_other: '{{count}}th',
  },
  'pl.json': {
    boxes_one: '{{count}} pudełko',
    boxes_few: '{{count}} pudełka',
    boxes_many: '{{count}} pudełek',
    boxes_other: 'x',
    at_ordinal_other: '{{count}}.',
  },
};

test('i18next’s plurals are one text, and their keys still work', async () => {
  const texts = await load(boxes);
  const all = (lang) => [0, 1, 2, 5].map((count) => texts.resolve(lang, 'boxes', { count })).join();
  expect([all('en'), all('pl')]).toEqual([
    'none,box #1,2 boxes,5 boxes',
    '0 pudełek,1 pudełko,2 pudełka,5 pudełek',
  ]);
  expect([texts.resolve('en', 'at', { count: 21 }), texts.get('en').boxes_one, texts.warnings]).toEqual([
    '21st',
    'box #1',
    [],
  ]);
});

test('the keys of a plural are checked only where code names them', async () => {
  const catalogue = await catalogueOf(boxes);
  const check = (text) =>
    checkTexts(catalogue, { strict: true, sources: [{ file: 'a', text }] })
      .map(({ message }) => message)
      .filter((message) => !message.startsWith('"at"'));
  expect(check('t.boxes()')).toEqual([]);
  expect(check('t.boxes_zero')).toEqual(['"boxes_zero" is untranslated in pl.']);
  expect(coverageOf(catalogue).map(({ total, untranslated }) => [total, untranslated.length])).toEqual([
    [2, 0],
    [2, 0],
  ]);
});

test('a plural takes no id from a text or a group', async () => {
  const texts = await load({
    'en.json': { a: { b: 'B' }, a_one: '1', a_other: '2', c: 'C', c_one: '1', c_other: '2', kind_other: 'K' },
  });
  expect([texts.get('en').a.b, texts.get('en').c, texts.has('kind')]).toEqual(['B', 'C', false]);
  expect(texts.warnings).toEqual([
    expect.stringContaining('"a" is taken'),
    expect.stringContaining('"c" is taken'),
  ]);
});

test('wrapped messages get their own id, and keep the ids that they had', async () => {
  const placeholders = { who: { content: '$1' }, shop: { content: 'Tea' } };
  const files = {
    'en.json': { hi: { defaultMessage: 'Hi {name}', description: 'A {' }, 'a.b': { defaultMessage: 'B' } },
    'de.json': { hi: 'Hallo {name}' },
    'en/messages.json': { greet: { message: '$WHO$ at $Shop$, $$5', placeholders } },
    'de/messages.json': { greet: { message: 'Hallo $WHO$' } },
  };
  const texts = await load(files);
  const [t, de] = [texts.get('en'), texts.get('de')];
  expect([
    de.hi({ name: 'A' }),
    t.hi.defaultMessage({ name: 'A' }),
    `${t.a.b}`,
    t.a.b.defaultMessage,
  ]).toEqual(['Hallo A', 'Hi A', 'B', 'B']);
  expect([t.greet({ who: 'A' }), de.greet({ who: 'A' }), texts.warnings]).toEqual([
    'A at Tea, $5',
    'Hallo A',
    [],
  ]);
  expect(textTypes(await catalogueOf(files))).toMatch(
    /readonly hi: \{\n +\(args: \{ name: [^\n]*\): string;\n[^]*readonly defaultMessage/,
  );
  expect((await load({ 'en.json': { gone: { message: 'M' } } })).has('gone')).toBe(false);
});

test('a root that names the language is dropped, and files that share an id become namespaces', async () => {
  const rooted = await load({ 'en.json': { en: { hi: 'Hi' } }, 'de.json': { de: { hi: 'Hallo' } } });
  expect([rooted.get('de').hi, rooted.get('en').en.hi, rooted.warnings]).toEqual(['Hallo', 'Hi', []]);
  const spaced = await load({
    'en/common.json': { title: 'A' },
    'en/home.json': { title: 'B' },
    'de/home.json': { title: 'C' },
  });
  expect(spaced.get('de')).toEqual({ common: { title: 'A' }, home: { title: 'C' } });
  expect(spaced.warnings).toEqual([expect.stringContaining("i18next's namespaces")]);
});

test.each([
  [['en.json', 'sms/en.json', 'sms/de.json'], 'en,de'],
  [['en.json', 'de.json', 'hr/de.json'], 'en,de'],
  [['en/id.json', 'fr/id.json'], 'en,fr'],
  [['en.json', 'fr/id.json'], 'en,fr'],
  [['en-US.json', 'de.json'], 'en-US,de'],
])('%s are in %s', async (names, languages) => {
  const texts = await load(Object.fromEntries(names.map((name, index) => [name, { [`t${index}`]: 'A' }])));
  expect(texts.languages.join()).toBe(languages);
});

test.each([
  ['de.yml', 'it is YAML'],
  ['messages.it.xlf', 'it is XLIFF'],
  ['de.lproj/Localizable.strings', "Apple's strings"],
  ['de/auth.php', 'only .json, .xml and .po'],
  ['de.json.txt', 'only .json, .xml and .po'],
  ['jp.json', 'name it ja.json'],
  ['cz.json', 'name it cs.json'],
  ['messages_de.json', 'name it de.json'],
  ['sr@latin.json', 'name it sr-Latn.json'],
  ['Deutsch.json', 'name it de.json'],
  ['site.po', 'no language tag'],
])('%s is not skipped in silence', async (name, advice) => {
  expect((await load({ 'en.json': { a: 'A' }, [name]: '' })).warnings).toEqual([
    expect.stringContaining(advice),
  ]);
});

test.each([
  ['no boxes | one box | {count} boxes', '{count, plural, one'],
  ['car | cars', 'vue-i18n'],
  ['To @:shop', 'link to another text'],
  ['To $t(shop)', 'nesting'],
  ['Hi %{name}', 'Rails'],
  ['Hi %name%', 'Symfony'],
  ['Hi %1$s', 'printf'],
  ['Hi %(name)s', 'printf'],
  ['Pay %.2f', 'printf'],
  ['Hi :name', 'Laravel'],
  ['Hi $WHO$', 'WebExtension'],
  ['Write to <0>us</0>', 'numbered tag'],
  ['Hi {{user.name}}', 'Write {userName}'],
  ['Go {{- link}}', 'Write {link}'],
  ['{{sum, currency(EUR)}}', '{sum, number, ::currency/EUR}'],
  ["Open '{name} list' now", "''{name}''"],
  [{ one: 'box', other: 'boxes' }, '{count, plural, one'],
])('%j is named, with its ICU form', async (a, advice) => {
  expect((await load({ 'en.json': { a } })).warnings).toEqual([expect.stringContaining(advice)]);
});

test('ordinary prose is taken for no convention', async () => {
  const prose = [
    'Home | Shop',
    '50% sure, 20%d',
    '{n}% done',
    'Note: at 10:30 :)',
    'me@example.org',
    'https://a.example/%d8%s',
    '${price}',
    '{{n, number}}',
  ];
  expect((await load({ 'en.json': { prose }, 'tr.json': { 'prose.2': '%{n} bitti' } })).warnings).toEqual([]);
});

test('an Android file is named', async () => {
  await expect(load({ 'values/strings.xml': '<resources/>' })).rejects.toThrow("Android's strings");
});
