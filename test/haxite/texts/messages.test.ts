import fc from 'fast-check';
import { IntlMessageFormat } from 'intl-messageformat';
import nunjucks from 'nunjucks';
import { describe, expect, test } from 'vitest';
import { loadCatalogue, textsFrom } from '../../../server/haxite/texts/index.js';
import { load, localeFolder } from './load.js';

const args = { name: 'Ada', n: 1 };

test.each([
  ['::name:: and {{name}} and {{ name }} and {name}', 'Ada and Ada and Ada and Ada'],
  ['{n, plural, one {{name}} other {x}}', 'Ada'],
  ['{n, plural, one {{{name}} ::name::} other {x}}', 'Ada Ada'],
  ["d'{name} et l'{name}", "d'Ada et l'Ada"],
  ["d'::name:: et d'{{name}}", "d'Ada et d'Ada"],
  ["{name}'s, '{{name}}', '::name::'", "Ada's, 'Ada', 'Ada'"],
  ["{n, plural, one {l'} other {les }}{name}", "l'Ada"],
  ["{n, plural, one {d'# an, l'un} other {x}}", "d'1 an, l'un"],
  ["l'<b>{name}</b>", "l'<b>Ada</b>"],
  ["'{'name'}' is ''{name}''", "{name} is 'Ada'"],
  ["It''s", "It's"],
  ["'#{{n}}'<br>", "'#1'<br>"],
  ['std::vector::size, #1', 'std::vector::size, #1'],
  ['你好::name::欢迎', '你好Ada欢迎'],
])('%s', async (source, expected) => {
  const texts = await load({ 'en.json': { a: source } });
  expect([texts.resolve('en', 'a', args), texts.warnings]).toEqual([expected, []]);
});

test('a placeholder that apostrophes quote is explained', async () => {
  const texts = await load({ 'en.json': { a: "No '{name}' here" } });
  expect(texts.get('en').a).toBe('No {name} here');
  expect(texts.warnings).toEqual([expect.stringMatching(/apostrophes.*''\{name\}''/)]);
});

test('generated messages give what FormatJS gives, also after a trip through JSON', async () => {
  const leaves = [
    'a b',
    " it''s ",
    " '{' ",
    '#',
    'é<i>',
    '{s}',
    '{n}',
    '{n, number}',
    '{n, number, percent}',
    '{n, number, integer}',
    '{n, number, ::currency/EUR}',
    '{n, number, ::scale/100 .0}',
    '{n, number, ::compact-short}',
    '{d, date}',
    '{d, date, ::yMMMd}',
    ...['short', 'medium', 'long', 'full'].flatMap((style) => [`{d, date, ${style}}`, `{d, time, ${style}}`]),
    '{d, time}',
  ];
  const message = (depth): fc.Arbitrary<string> => {
    const leaf = fc.constantFrom(...leaves);
    if (depth === 0) return leaf;
    const choice = (head, selectors: string[]) =>
      fc
        .tuple(fc.subarray(selectors), fc.array(message(depth - 1), { minLength: 7, maxLength: 7 }))
        .map(
          ([some, bodies]) =>
            `{${head} ${[...some, 'other'].map((key, i) => `${key} {${bodies[i]}}`).join(' ')}}`,
        );
    const forms = ['=0', '=2', 'one', 'two', 'few', 'many'];
    const part = fc.oneof(
      leaf,
      choice('n, plural,', forms),
      choice('n, plural, offset:1', forms),
      choice('n, selectordinal,', forms),
      choice('s, select,', ['x', 'y']),
    );
    return fc.array(part, { minLength: 1, maxLength: 2 }).map((parts) => parts.join(''));
  };
  const sources = fc.sample(message(2), { seed: 7, numRuns: 120 });
  for (const lang of ['en', 'pl', 'ar']) {
    const catalogue = await loadCatalogue(localeFolder({ [`${lang}.json`]: { m: sources } }), {
      defaultLanguage: lang,
    });
    expect(catalogue.problems).toEqual([]);
    const texts = textsFrom(JSON.parse(JSON.stringify(catalogue)));
    for (const [index, source] of sources.entries()) {
      const oracle = new IntlMessageFormat(source, lang, undefined, { ignoreTag: true });
      for (const n of [0, 1, 2, 3, 22, 1.5, -1, 12345]) {
        const values = { n, s: n % 2 ? 'x' : 'constructor', d: new Date(1e12 + n * 1e9) };
        expect(texts.resolve(lang, `m.${index}`, values), source).toBe(oracle.format(values));
      }
    }
  }
});

test('big integers keep their digits, and a bad call names the text', async () => {
  const texts = await load({ 'en.json': { n: '{n, number}', day: '{d, date}', welcome: 'Hi {name}' } });
  expect(texts.get('en').n({ n: 2n ** 53n + 1n })).toBe('9,007,199,254,740,993');
  expect(() => texts.resolve('en', 'welcome')).toThrow('The text "welcome" needs {name}.');
  expect(() => texts.resolve('en', 'day', { d: null })).toThrow('The text "day" needs a date for {d}.');
  expect(() => texts.resolve('en', 'welcom')).toThrow('There is no text "welcom". Did you mean "welcome"?');
});

describe('HTML', () => {
  const page = (template, t) =>
    new nunjucks.Environment(null, { autoescape: true }).renderString(template, { t, v: `<"'&>` });

  test('a plain text is escaped by the page, and a marked one only in its arguments', async () => {
    const texts = await load({
      'en.json': {
        plain: '<i>{v}</i>',
        linkHtml: "<a alt='' title='{v}'>l'<b>{v}</b></a>",
        rule_html: '<hr>',
      },
      'en.xml': '<texts><t id="x">1 &lt; 2<br/><a title="&quot;::v::">::v::</a></t></texts>',
    });
    const v = '&lt;&quot;&#39;&amp;&gt;';
    const t = texts.get('en');
    expect(page('{{ t.plain({v: v}) }}', t)).toBe(`&lt;i&gt;${v}&lt;/i&gt;`);
    expect(page('{{ t.linkHtml({v: v}) }}{{ t.rule_html }}', t)).toBe(
      `<a alt='' title='${v}'>l'<b>${v}</b></a><hr>`,
    );
    expect(page('{{ t.x({v: v}) }}', t)).toBe(`1 &lt; 2<br><a title="&quot;${v}">${v}</a>`);
  });

  test('a plain translation of an HTML text stays text', async () => {
    const texts = await load({
      'en.xml': '<texts><t id="a"><b>{n}</b></t></texts>',
      'fr.json': { a: '{n, select, other {<i>&</i>}}' },
    });
    expect(page('{{ t.a({n: 1}) }}', texts.get('fr'))).toBe('&lt;i&gt;&amp;&lt;/i&gt;');
    expect(texts.warnings).toEqual([expect.stringContaining('these tags are shown as text')]);
  });

  test('a placeholder in an unquoted attribute is refused, since escaping cannot hold it', async () => {
    const texts = await load({
      'en.json': { aHtml: '<a href=/p/{id}>x</a>', bHtml: '<a href="/p?a b={id}">x</a>' },
    });
    expect(texts.warnings).toEqual([expect.stringMatching(/"aHtml".*needs quotes/)]);
  });
});

describe('fallback', () => {
  test('runs from the region to the language to the default, past empty translations', async () => {
    const texts = await load({
      'en.json': { a: 'en', b: 'en', c: 'en', d: 'en' },
      'fr.json': { a: 'fr', b: 'fr', c: '', d: null },
      'fr-CA.json': { a: 'ca', b: '' },
    });
    expect(texts.get('fr-CA')).toEqual({ a: 'ca', b: 'fr', c: 'en', d: 'en' });
    expect([texts.get('fr_be').a, texts.get('ja').a, texts.get('?').a]).toEqual(['fr', 'en', 'en']);
  });

  test('keeps the plural rules of the language that the text is written in', async () => {
    const texts = await load({ 'en.json': { a: '{n, plural, one {# day} other {# days}}' }, 'fr.json': {} });
    expect(texts.get('fr').a({ n: 0 })).toBe('0 days');
  });

  test.each([
    ['Salut {name', 'a { is never closed'],
    ['Salut {nom}', '"hi" uses {nom}, but the English text has {name}, {n}.'],
    ['{n, date}', 'uses {n} as a date, but elsewhere it is a number'],
    ['{n, plural, one {x}}', 'needs an "other" form'],
    ['{n, plural, un {x} other {y}}', '"un" is no plural form'],
    ['{n, number, currency}', 'such as ::currency/EUR'],
    ['{n, number, ::currency/EURO}', 'currency code'],
    ['{n, select, other {'.repeat(5000), 'nested more than 50'],
  ])('a bad translation warns, and only that text falls back (%#)', async (hi, reason) => {
    const texts = await load({
      'en.json': { hi: 'Hi {name} {n, number}', bye: 'Bye' },
      'fr.json': { hi, bye: 'Adieu' },
    });
    expect([texts.get('fr').hi(args), texts.get('fr').bye]).toEqual(['Hi Ada 1', 'Adieu']);
    expect(texts.warnings).toEqual([expect.stringContaining(reason)]);
    expect(texts.warnings[0]).toMatch(/^fr\.json:2:3 warning/);
  });

  test('a text cannot take the place of a group that others define', async () => {
    const base = [localeFolder({ 'en.json': { haxite: { a: 'A' } } })];
    const files = {
      'en.json': { cart: { items: 'Items' }, haxite: 'Haxite' },
      'fr.json': { cart: 'Panier' },
    };
    const texts = await load(files, { base });
    expect(texts.get('fr')).toEqual({ cart: { items: 'Items' }, haxite: { a: 'A' } });
    expect(texts.warnings).toEqual([
      expect.stringMatching(/^fr.json:2:3.*"cart" is a group/),
      expect.stringContaining('"haxite" is a group'),
    ]);
  });

  test('a broken default text is shown as written', async () => {
    const texts = await load({ 'en.json': { a: 'Hi {name' }, 'fr.json': { a: 'Salut {name}' } });
    expect([texts.get('en').a(args), texts.get('fr').a(args)]).toEqual(['Hi {name', 'Salut Ada']);
  });

  test('base texts can be overridden, add no language and end in English', async () => {
    const base = localeFolder({
      'en.json': { haxite: { a: 'A {n}', b: 'B', c: 'C' } },
      'fr.json': { haxite: { a: 'fa {n}', b: 'fb' } },
      'es.json': { haxite: { a: 'ea {n}' } },
    });
    const texts = await load(
      { 'de.json': { haxite: { a: 'da' } }, 'fr.json': { haxite: { a: 'mine {n}', b: '' } } },
      { defaultLanguage: 'de', base: [base, `${base}/absent`] },
    );
    const shown = (lang) => ['a', 'b', 'c'].map((id) => texts.resolve(lang, `haxite.${id}`, args));
    expect([texts.languages, shown('de'), shown('fr')]).toEqual([
      ['de', 'fr'],
      ['da', 'B', 'C'],
      ['mine 1', 'fb', 'C'],
    ]);
    expect(texts.get('de').haxite.a(args)).toBe('da');
  });
});
