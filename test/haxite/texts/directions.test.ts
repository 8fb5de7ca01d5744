import { expect, test } from 'vitest';
import { loadViews } from '../../../server/haxite/views/index.js';
import { load, localeFolder } from './load.js';

const shown = (text) =>
  String(text).replace(/[\u2066-\u2069]/g, (mark) => '⟦⟪⟨⟩'[mark.charCodeAt(0) - 0x2066]);
const files = {
  'en.json': {
    hi: 'Hi {name}!',
    linkHtml: '<a href="/{to}">{to}</a> now',
    path: '/help/{to}',
    done: 'It’s "done".',
    save: 'Save',
    rows: '{n, plural, one {# row} other {# rows}}',
    boldHtml: '<b>Bold</b>.',
    brand: 'Tea',
    url: 'https://a.example/',
  },
  'ar.json': {
    hi: 'مرحبا {name}!',
    linkHtml: '<a href="/{to}">{to}</a> الآن',
    path: '/ar/{to}',
    brand: 'Tea',
  },
  'fr.json': { save: 'Garder' },
};

async function render(template, lang = 'ar', { name = 'page.njk', ...data } = {}) {
  const texts = await load(files, { isolate: true });
  const views = await loadViews({ roots: [localeFolder({ [name]: template })] });
  return shown(await views.renderAsync(name, data, { lang, t: texts.get(lang) }));
}

test('an argument that could disturb a right-to-left sentence is isolated, but not in an address', async () => {
  const texts = await load(files, { isolate: true });
  const get = (lang) => texts.get(lang);
  const greetings = ['Ann', 'ليلى', '12', '-5', 'a\u2069b\u2067c'].map((name) =>
    shown(get('ar').hi({ name })).slice(6),
  );
  expect(greetings).toEqual(['⟨Ann⟩!', 'ليلى!', '12!', '⟨-5⟩!', '⟨ab⟪c⟩⟩!']);
  expect(get('ar').hi({ name: 'https://a.example/' })).toBe('مرحبا https://a.example/!');
  expect(shown(get('ar').linkHtml({ to: 'a' }))).toBe('<a href="/a">⟨a⟩</a> الآن');
  expect([get('ar').path({ to: 'a' }), get('ar').done, get('en').hi({ name: 'ليلى' })]).toEqual([
    '/ar/a',
    'It’s "done".',
    'Hi ليلى!',
  ]);
  expect((await load(files)).get('ar').hi({ name: 'Ann' })).toBe('مرحبا Ann!');
});

const en = ' lang="en" dir="ltr"';
const done = 'It’s &quot;done&quot;.';
test.each([
  [
    '<p>نص {{ t.done }} {{ t.rows({ n: 1 }) }}</p>',
    `<p>نص <bdi${en}>${done}</bdi> <bdi${en}>1 row</bdi></p>`,
  ],
  [
    '<p>{{ t.boldHtml }} {{ t.brand }} Save {{ "Save it" }}</p>',
    `<p><bdi${en}><b>Bold</b>.</bdi> Tea Save Save it</p>`,
  ],
  ['<title>{{ t.done }} · {{ t.save }}</title>', `<title>⟦${done}⟩ · Save</title>`],
  [
    '<a href="{{ t.url }}" title="{{ t.done }}" data-x="a>{{ t.done }}">',
    `<a href="https://a.example/" title="⟦${done}⟩" data-x="a>${done}">`,
  ],
  [
    '<select><option>{{ t.done }}</option><option value="1">1 {{ t.done }}</select>',
    `<select><option${en}>${done}</option><option value="1">1 ⟦${done}⟩</select>`,
  ],
  [
    '<svg><text>{{ t.done }}</text></svg><i>{{ t.save }}',
    `<svg><text>⟦${done}⟩</text></svg><i><bdi${en}>Save</bdi>`,
  ],
  [
    '<textarea>{{ t.done }}</textarea><script>"{{ t.save }}"</script><!-- {{ t.save }} -->',
    `<textarea>${done}</textarea><script>"Save"</script><!-- Save -->`,
  ],
  ['{{ t.done }}', done],
  ['<?xml version="1.0"?><a>{{ t.save }}</a>', '<?xml version="1.0"?><a>Save</a>'],
  ['{% asyncEach x in [1] %}<p> {{ t.done }} </p>{% endeach %}', `<p> <bdi${en}>${done}</bdi> </p>`],
  [
    '{% set x %}{{ t.save }}{% endset %}<a href="?q={{ x | urlencode }}">{{ x | length }}</a>',
    '<a href="?q=Save">4</a>',
  ],
  ['{% macro m() %}{{ t.save }}{% endmacro %}<p>{{ m() | length }}', '<p>4'],
])('a fallback is marked as its place allows: %s', async (template, expected) => {
  expect(await render(template)).toBe(expected);
});

test('a left-to-right page, and a file that is no HTML, are left as they are', async () => {
  expect(await render('<p>{{ t.done }}{{ t.boldHtml }}</p>', 'fr')).toBe(`<p>${done}<b>Bold</b>.</p>`);
  expect(await render('<a>{{ t.save }}</a>', 'ar', { name: 'feed.xml' })).toBe('<a>Save</a>');
});
