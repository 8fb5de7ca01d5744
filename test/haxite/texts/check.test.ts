import { expect, test } from 'vitest';
import { checkTexts, loadCatalogue } from '../../../server/haxite/texts/index.js';
import { brief, localeFolder } from './load.js';

async function check(files, { strict = false, code, base } = {}) {
  const catalogue = await loadCatalogue(localeFolder(files), { defaultLanguage: 'en', base });
  return checkTexts(catalogue, { strict, sources: code?.map((text) => ({ file: 'a.ts', text })) }).map(brief);
}

test('broken syntax and unknown placeholders are errors', async () => {
  expect(await check({ 'en.json': { a: '{name}', b: 'B' }, 'fr.json': { a: '{nom}', b: '{' } })).toEqual([
    'fr.json:2:3 error: "a" uses {nom}, but the English text has {name}.',
    'fr.json:3:3 error: "b" has broken syntax: a { is never closed.',
  ]);
});

test.each([
  [false, 'warning'],
  [true, 'error'],
])('with strict %s, what is incomplete is a %s', async (strict, severity) => {
  const files = {
    'en.json': { a: 'A', b: 'B', welcome: 'Hi {name}' },
    'en-GB.json': {},
    'fr.json': { b: '', welcome: 'Salut', welcom: 'Salut' },
  };
  expect(await check(files, { strict })).toEqual([
    `en.json:2:3 ${severity}: "a" is untranslated in fr.`,
    `fr.json:2:3 ${severity}: "b" is untranslated in fr: it is empty.`,
    `fr.json:3:3 ${severity}: "welcome" leaves out {name}, which the English text has.`,
    `fr.json:4:3 ${severity}: "welcom" has no text in the default language, en. Did you mean "welcome"?`,
  ]);
});

test('plural forms are asked for where everyday numbers need them', async () => {
  const plural = (...forms) => ({
    a: `{n, plural, ${forms.map((form) => `${form} {#}`).join(' ')} other {#}}`,
  });
  const files = {
    'en.json': plural('=1'),
    'fr.json': plural('one'),
    'ja.json': plural(),
    'pl.json': plural('one', 'many'),
    'de.json': plural('zero', 'one'),
  };
  expect(await check(files)).toEqual([
    'de.json:2:3 warning: "a" has the plural form "zero", which German never takes: write =0.',
    'pl.json:2:3 warning: "a" lacks the plural form "few" of {n}, which Polish needs for 2.',
  ]);
});

test('a translation need not choose where the default one does', async () => {
  const files = { 'en.json': { a: '{g, select, f {Her} other {His}} page' }, 'fr.json': { a: 'Sa page' } };
  expect(await check(files)).toEqual([]);
});

test('only ids that no source reaches are unused', async () => {
  const used = [
    'a.b',
    'a-b',
    'tree.x',
    'tree.y.z',
    'titleRequired',
    'state.on',
    'long',
    'été',
    'taken',
    'alone',
    'opt.x',
  ];
  const unused = ['a.c', 'ab', 'other'];
  const code = [
    "<p>It's {{ t.a.b }} {{ t['a-b'] }} {{ t.tree[kind] }} {{ t.été }} {{ post.other }}</p>",
    "string().validate(fn, 'titleRequired'); resolve(lang, `state.${s}`); c.t\n  .long.length; t.opt?.x",
    "const { taken } = c.t; texts.get('fr').alone",
  ];
  const files = { 'en.json': Object.fromEntries([...unused, ...used].map((id) => [id, 'x'])) };
  expect(await check(files, { code, strict: true })).toEqual(
    unused.map((id, index) => `en.json:${index + 2}:3 warning: "${id}" is never used.`),
  );
});

test("the framework's texts are neither unused nor untranslated, but overrides are checked", async () => {
  const base = [localeFolder({ 'en.json': { haxite: { a: 'A', b: 'B {n}' } } })];
  const files = { 'en.json': {}, 'de.json': { 'haxite.b': '{m}' } };
  expect(await check(files, { base, strict: true, code: [] })).toEqual([
    'de.json:2:3 error: "haxite.b" uses {m}, but the English text has {n}.',
  ]);
});

test('a select has the cases of the original, apart from genders', async () => {
  const select = (...cases) => `{v, select, ${cases.map((each) => `${each} {x}`).join(' ')} other {y}}`;
  const en = {
    a: select('admin'),
    b: select('admin', 'guest'),
    c: select('male', 'female'),
    d: select(),
    e: select('admin'),
  };
  const fr = { a: select('chef'), b: select('admin'), c: select('female'), d: select('any'), e: 'Tous' };
  expect(await check({ 'en.json': en, 'fr.json': fr })).toEqual([
    'fr.json:2:3 warning: "a" has the case "chef" of {v}, but the English text has "admin". Cases are not translated.',
    'fr.json:3:3 warning: "b" lacks the case "guest" of {v}, which the English text has.',
  ]);
});

test('markup in a plain text is reported, and prose with brackets is not', async () => {
  const en = {
    a: 'A <b>b</b>',
    b: 'A<br/>b',
    c: 'A&nbsp;b',
    d: 'Type <name>, R&D; 1 < 2',
    eHtml: '<b>e</b>',
  };
  const xml = '<texts><t id="f"><en>End with &lt;/b&gt;</en></t></texts>';
  const shown = (await check({ 'en.json': en, 'texts.xml': xml })).map(
    (line) => /would see (\S+)/.exec(line)?.[1],
  );
  expect(shown).toEqual(['</b>', '<br/>', '&nbsp;']);
});
