import { expect, test } from 'vitest';
import { loadViews } from '../../../server/haxite/views/index.js';
import { load, localeFolder } from '../texts/load.js';

async function render(template, data = {}, shared = {}, options = {}) {
  const views = await loadViews({ roots: [localeFolder({ 'page.njk': template })], ...options });
  return (await views.renderAsync('page', data, { lang: 'en', ...shared })).replace(/[\u00a0\u202f]/g, ' ');
}

const late = new Date('2030-01-01T23:30Z');

test('dates follow the page’s zone, but a day, a named zone and a template’s own data do not', async () => {
  const dates =
    "{{ late | date }}|{{ '2030-01-01' | date }}|{{ late | date({ timeZone: 'UTC' }) }}|{{ '2030-01-01T23:30' | date }}";
  for (const template of [dates, `{% asyncEach x in [1] %}${dates}{% endeach %}`])
    expect(await render(template, { late, timeZone: 'mine' }, { timeZone: 'Asia/Tokyo' })).toBe(
      'Jan 2, 2030|Jan 1, 2030|1/1/2030|Jan 1, 2030',
    );
});

test('texts follow a zone, however many are asked for', async () => {
  const texts = await load({ 'en.json': { on: '{day, date, medium}' } });
  for (const zone of Intl.supportedValuesOf('timeZone').slice(0, 120)) texts.get('en', zone);
  expect([
    texts.get('en', 'Asia/Tokyo').on({ day: late }),
    texts.resolve('en', 'on', { day: late }, 'UTC'),
  ]).toEqual(['Jan 2, 2030', 'Jan 1, 2030']);
  expect(texts.get('en', 'UTC')).toBe(texts.get('en', 'UTC'));
  expect(texts.languages.map(texts.get.bind(texts))[0]).toBe(texts.get('en'));
});

test.each([
  ["'12345678901234567890.10' | money('EUR')", 'en', '€12,345,678,901,234,567,890.10'],
  ["'1.2350' | money('EUR')", 'de', '1,235 €'],
  ["'1.235' | money('EUR', { maximumFractionDigits: 2 })", 'en', '€1.24'],
  ["'1200.00' | money('JPY')", 'en', '¥1,200'],
  ["(0.3 - 0.1 - 0.2) | money('USD')", 'en', '$0.00'],
  ["nothing | money('USD')", 'en', ''],
  ["['a', '<b>', 3] | series", 'fr', 'a, &lt;b&gt; et 3'],
  ["['<i>a</i>' | safe, '<b>'] | series('or')", 'en', '<i>a</i> or &lt;b&gt;'],
  ["['Ann', 'ليلى'] | series", 'ar', '\u2068Ann\u2069 وليلى'],
  ['[] | series', 'en', ''],
])('%s in %s', async (expression, lang, expected) => {
  expect(await render(`{{ ${expression} }}`, {}, { lang })).toBe(expected);
});

test.each([
  ['2030-01-01T23:29:30Z', 'now'],
  ['2030-01-01T22:30:01Z', '59 minutes ago'],
  ['2030-01-02T02:30Z', 'in 3 hours'],
  ['2030-01-02', 'today'],
  ['2029-12-31T20:00Z', 'yesterday'],
  ['2029-12-31T10:00Z', '2 days ago'],
  ['2030-02-01', 'in 4 weeks'],
  ['2030-02-02', 'in 1 month'],
  ['2029-01-03', '11 months ago'],
  ['2028-01-02', '2 years ago'],
])('%s is %s, early on 2 January in Tokyo', async (time, expected) => {
  expect(await render('{{ time | relative(late) }}', { time, late }, { timeZone: 'Asia/Tokyo' })).toBe(
    expected,
  );
});

test.each([
  ["'1,5' | money('EUR')", 'needs an amount'],
  ["(0 / 0) | money('EUR')", 'needs an amount'],
  ['1 | money', "needs a currency's code"],
  ["'soon' | relative", 'relative needs a date'],
  ["'ab' | series", 'needs a list'],
  ["[1] | series('nor')", "'and' or 'or'"],
  ['[1] | markdown', 'needs a text'],
])('%s is refused', async (expression, message) => {
  await expect(render(`{{ ${expression} }}`)).rejects.toThrow(message);
});

test.each([
  ['*a* <script>b</script>', '<p><em>a</em> &lt;script&gt;b&lt;/script&gt;</p>'],
  [
    '[a](javascript:x) [b](JaVa&#9;script:x) [c](data:image/png,x) [d](/d:e)',
    '<p>[a](javascript:x) [b](JaVa\tscript:x) [c](data:image/png,x) <a href="/d:e">d</a></p>',
  ],
  [
    '![a](/a.png) ![b](//x.example/b) [![c](https://x.example/c)](/c)',
    '<p><img src="/a.png" alt="a"> <a href="//x.example/b">b</a> <a href="/c">c</a></p>',
  ],
  ['|a|\n|-:|', '<table><thead><tr><th align="right">a</th></tr></thead></table>'],
  ['```"js\na\n```', '<pre><code data-language="&quot;js">a</code></pre>'],
  ['# مرحبا\n\nHi!', '<h1 dir="auto">مرحبا</h1><p dir="auto">Hi!</p>'],
  [null, ''],
])('Markdown %j is safe, and has nothing that the policy blocks', async (text, expected) => {
  expect((await render('{{ text | markdown }}', { text })).replaceAll('\n', '')).toBe(expected);
});

test('a site’s filter of the same name wins', async () => {
  const filters = { money: (cents) => `${cents}c`, markdown: () => 'mine' };
  expect(await render('{{ 5 | money }} {{ 1 | markdown }}', {}, {}, { filters })).toBe('5c mine');
});
