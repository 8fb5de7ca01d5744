import { expect, test } from 'vitest';
import { load } from './load.js';

const names = ['en', 'fr', 'fr-CA', 'pt_BR', 'de', 'zh', 'zh-hant', 'ar', 'iw'];
const texts = await load(Object.fromEntries(names.map((name) => [`${name}.json`, { a: name }])));

test('languages are canonical tags, the default first', () => {
  expect(texts.languages).toEqual(['en', 'ar', 'de', 'fr', 'fr-CA', 'he', 'pt-BR', 'zh', 'zh-Hant']);
});

test.each([
  ['pt-br', 'pt-BR'],
  ['pt', 'pt-BR'],
  ['de-AT', 'de'],
  ['fr-CH', 'fr'],
  ['fr-ca, fr;q=0.9', 'fr-CA'],
  ['zh-TW', 'zh-Hant'],
  ['zh-CN', 'zh'],
  ['de-AT, en;q=0.9', 'de'],
  ['ja, fr;q=0.2, de ; q=0.5', 'de'],
  ['fr;q=0', 'en'],
  ['de-AT, de;q=0, fr;q=0.1', 'fr'],
  ['fr-CA, fr;q=0', 'fr-CA'],
  ['en;q=0, ar;q=0, *', 'de'],
  ['*, fr;q=0.5', 'en'],
  ['fr;q=abc, ;;,=, __proto__, \0', 'en'],
  [`de,${'x'.repeat(100_000)}`, 'de'],
  [`${' '.repeat(254)}de;q=0`, 'en'],
  ['', 'en'],
  [undefined, 'en'],
])('Accept-Language is matched (%#)', (header, lang) => {
  expect([texts.match(header), texts.match(header)]).toEqual([lang, lang]);
});

test('find gives a site language or nothing', () => {
  const tags = ['PT_br', 'de-CH', 'ja', 'constructor', '../fr', ''];
  expect(tags.map((tag) => texts.find(tag))).toEqual([
    'pt-BR',
    'de',
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
});

test('direction follows the script', () => {
  const tags = ['ar', 'he', 'fa', 'az-Arab', 'en', 'az', '?'];
  expect(tags.map((tag) => texts.direction(tag))).toEqual(['rtl', 'rtl', 'rtl', 'rtl', 'ltr', 'ltr', 'ltr']);
});
