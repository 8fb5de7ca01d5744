import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { loadTexts } from '../../../server/haxite/texts/index.js';
import { exportPo } from '../../../server/haxite/texts/po/export-po.js';
import { formatPo, parsePo } from '../../../server/haxite/texts/po/syntax.js';
import { needs } from '../../support/services.js';
import { brief, load, localeFolder } from './load.js';

const en = { hi: 'Hello {name}', bye: 'Bye', boxes: '{n, plural, one {# box} other {# boxes}}' };
const polishRule = 'nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<12 || n%100>14) ? 1 : 2);';
const header = (charset = 'UTF-8', rule = polishRule) =>
  `msgid ""\nmsgstr ""\n"Content-Type: text/plain; charset=${charset}\\n"\n"Plural-Forms: ${rule}\\n"\n\n`;
const hi = 'msgctxt "hi"\nmsgid "Hello {name}"\nmsgstr ""\n"Cześć, "\n"{name}"\n';
const plural = (...forms) =>
  `msgctxt "boxes"\nmsgid "%d box"\nmsgid_plural "%d boxes"\n${forms.map((form, index) => `msgstr[${index}] "${form}"\n`).join('')}`;

describe('reading', () => {
  const file = header() + hi;
  test.each(
    Object.entries({
      plain: file,
      'no header': hi,
      CRLF: file.replaceAll('\n', '\r\n'),
      CR: file.replaceAll('\n', '\r'),
      BOM: `\uFEFF${file}`,
      'UTF-16': iconv.encode(file, 'utf-16be', { addBOM: true }),
      'UTF-16 with no mark': iconv.encode(file, 'utf-16le'),
      'UTF-32': iconv.encode(file, 'utf-32le', { addBOM: true }),
      'Latin-2': iconv.encode(header('ISO-8859-2') + hi, 'iso-8859-2'),
      'a wrapped charset': iconv.encode(header('CP"\n"1250').replaceAll('\n', '\r') + hi, 'cp1250'),
      'a template’s charset': header('CHARSET') + hi,
      'bytes as numbers': file.replace('ść', '\\305\\233\\xc4\\x87'),
      'one line': file.replaceAll('\n', ' '),
      'the id as msgid': 'msgid "hi"\nmsgstr "Cześć, {name}"',
      'only the source text': 'msgid "Hello {name}"\nmsgstr "Cześć, {name}"',
      'an obsolete twin': `${file}\n#~| msgid "Hi"\n#~ msgctxt "hi"\n#~ msgid "Hello"\n#~ msgstr ""\n#~ "Hej"\n`,
    }),
  )('a file is read the same however it is saved: %s', async (_, content) => {
    const texts = await load({ 'en.json': en, 'pl.po': content });
    expect([texts.resolve('pl', 'hi', { name: 'Ola' }), texts.warnings]).toEqual(['Cześć, Ola', []]);
  });

  test.each([
    [iconv.encode(file, 'cp1250'), 'pl.po:9:5: These bytes are not valid UTF-8'],
    [iconv.encode(header('ISO-8859-2') + hi, 'cp1250'), 'pl.po:9:5: Invalid PO: this is a control character'],
    [header('ISO-8859-2') + hi, 'saved as UTF-8, but its encoding is given as ISO-8859-2'],
    [header('KLINGON') + hi, '"KLINGON" is unknown'],
    ['msgid "a"\nmsgstr "say "hi" now"', 'pl.po:2:14: Invalid PO: msgctxt, msgid, msgstr or a text'],
    ['msgid "a"\nmsgstr “b”', 'straight double quotes'],
    ['msgid "a"\nmsgstr "b\nc"', 'pl.po:2:8: Invalid PO: this text has no closing quote'],
    ['msgid "a"\n', 'msgstr is missing'],
    ['msgid "a"\nmsgstr', 'msgstr needs a text'],
    ['msgid "a"\nmsgid "b"\nmsgstr "c"', 'pl.po:2:1: Invalid PO: msgstr is expected here'],
    ['msgid "a"\nmsgstr "b"\nmsgstr "c"', 'pl.po:3:1'],
    ['msgid "a"\nmsgstr "b"\n# note\n"c"', 'belongs to no msgid'],
    ['msgid "a"\n#, fuzzy\nmsgstr "b"', 'a comment cannot stand inside'],
    ['msgid "a"\n#~ msgstr "b"', 'only a part of this entry'],
    ['msgid "a"\nmsgstr "C:\\data"', '\\d is no escape'],
    ['msgid "a"\nmsgstr "\\351"', 'is no character'],
    [plural('a', 'b').replace('[1]', '[2]'), 'msgstr[1] is expected here'],
    [`${hi}\n${hi}`, 'pl.po:7:1: "hi" is defined twice: here and on line 1'],
    [`<<<<<<< HEAD\n${hi}`, 'merge conflict'],
  ])('what cannot be read for sure is refused (%#)', async (content, message) => {
    await expect(load({ 'en.json': en, 'pl.po': content })).rejects.toThrow(message);
  });

  test.each([
    [`#, c-format, fuzzy\n${hi}`, 'is fuzzy'],
    [
      hi.replace('"hi"', '"hj"'),
      '"hj" is skipped: the default language has no such id or text. Did you mean "hi"?',
    ],
    [header() + plural('a', '', 'c'), 'its msgstr[1] is empty'],
    [header() + plural('a', 'b'), 'it has 2 plural forms, and the header says 3'],
    [plural('a', 'b', 'c'), 'no Plural-Forms'],
    [header('UTF-8', 'nplurals=3; plural=n%3;') + plural('a', 'b', 'c'), 'not those of Polish'],
    [header('UTF-8', 'nplurals=3; plural=process.exit();') + plural('a', 'b', 'c'), 'cannot be read'],
    ['', 'has no translation of its own yet, so Polish is not offered'],
  ])('an entry that is not used gets a warning (%#)', async (content, warning) => {
    const texts = await load({ 'en.json': en, 'pl.po': content });
    expect([texts.languages, texts.warnings[0]]).toEqual([['en'], expect.stringContaining(warning)]);
  });

  test.each([
    [hi.replace('Cześć', 'CzeÅ›Ä‡'), 'looks garbled'],
    [`msgid ""\nmsgstr "Language: de\\n"\n\n${hi}`, 'its header says German'],
    [hi.replace('Hello', 'Hi'), '"hi" has changed since it was translated'],
  ])('a doubtful file gets a warning (%#)', async (content, warning) => {
    expect((await load({ 'en.json': en, 'pl.po': content })).warnings).toEqual([
      expect.stringContaining(warning),
    ]);
  });

  test('numbered plural forms follow the header’s rule', async () => {
    const latvian =
      'nplurals=3; plural=(n%10==1 && n%100!=11 ? 0 : n%10==0 || (n%100>=11 && n%100<=19) ? 2 : 1);';
    const texts = await load({
      'en.json': en,
      'pl.po': header() + plural('%d pudełko', '{n} pudełka #1', '%d pudełek'),
      'lv.po': header('UTF-8', latvian) + plural('one', 'other', 'zero'),
      'fr/LC_MESSAGES/site.po': header('UTF-8', 'nplurals=2; plural=n != 1;') + plural('une', 'des'),
    });
    const all = (lang) => [0, 1, 2, 12, 21].map((n) => texts.resolve(lang, 'boxes', { n })).join();
    expect(all('pl')).toBe('0 pudełek,1 pudełko,2 pudełka #1,12 pudełek,21 pudełek');
    expect([all('lv'), all('fr')]).toEqual(['zero,one,other,zero,one', 'des,une,des,des,des']);
  });

  test('the default language may be in PO, and a header may name the language', async () => {
    const texts = await load({
      'en.po': 'msgctxt "menu"\nmsgid "Open"\nmsgstr ""\n\nmsgctxt "menu"\nmsgid "Quit"\nmsgstr "Exit"',
      'messages.po': 'msgid ""\nmsgstr "Language: pt_BR\\n"\n\nmsgctxt "menu"\nmsgid "Open"\nmsgstr "Abrir"',
    });
    expect(texts.get('pt-BR')).toEqual({ menu: { Open: 'Abrir', Quit: 'Exit' } });
  });

  test('another tool’s file does not change what a site already shows', async () => {
    const texts = await load({
      'en.json': en,
      'pl.json': { bye: 'Pa' },
      'pl.po': 'msgid "Bye"\nmsgstr "Nara"',
    });
    expect(texts.resolve('pl', 'bye')).toBe('Pa');
    expect(texts.warnings).toEqual([
      expect.stringContaining('another Polish text at pl.json:2, which is used'),
    ]);
  });

  test('any text survives writing and reading', () => {
    const text = fc.string({
      unit: fc.oneof(
        fc.constantFrom(...'"\\\n\r\t#~ \x85\u2028'.split('')),
        fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 }),
      ),
    });
    const property = fc.property(text, text, text, fc.boolean(), (context, source, form, obsolete) => {
      const message = {
        comments: [],
        notes: [],
        references: [],
        flags: [],
        context,
        source,
        previous: form,
        forms: [form],
        obsolete,
      };
      expect(parsePo(formatPo([message]), 'x.po').messages).toMatchObject([message]);
    });
    fc.assert(property, { seed: 17, numRuns: 300 });
  });
});

describe('exporting', () => {
  function site(files, lang = 'pl') {
    const root = localeFolder({
      'base/en.json': { 'haxite.no': 'No' },
      'base/de.json': { 'haxite.no': 'Nein' },
      ...files,
    });
    const options = { defaultLanguage: 'en', base: [join(root, 'base')] };
    const code = [{ file: join(root, 'views/a.njk'), text: '<p>\n{{ t.hi({ name: x }) }}' }];
    const file = join(root, `locales/${lang}.po`);
    return {
      file,
      async export() {
        const { text } = await exportPo(join(root, 'locales'), { ...options, lang, root, code });
        writeFileSync(file, text);
        return text;
      },
      edit: (from, to, path = file) => writeFileSync(path, readFileSync(path, 'utf8').replace(from, to)),
      write: (name, content) => writeFileSync(join(root, name), JSON.stringify(content)),
      async load() {
        const warnings = [];
        const onWarning = (problem) => warnings.push(brief(problem));
        return { ...(await loadTexts(join(root, 'locales'), { ...options, onWarning })), warnings };
      },
    };
  }

  test('gives the id, source, arguments, places and plural forms, and offers no language until one is translated', async () => {
    const pl = site({ 'locales/en.json': en });
    const text = await pl.export();
    expect(text).toContain(
      '#. Arguments: {name} (text)\n#: views/a.njk:2\n#, icu-message-format\nmsgctxt "hi"\nmsgid "Hello {name}"\nmsgstr ""',
    );
    expect(text).toContain('few (2, 3, 4, 22), many (0, 5, 6, 7)');
    expect(text).toContain('#. {n, plural, one {…} few {…} many {…} other {…}}');
    expect((await pl.load()).languages).toEqual(['en']);
    expect(await pl.export()).toBe(text);
    pl.edit('"No"\nmsgstr ""', '"No"\nmsgstr "Nie"');
    expect((await pl.load()).resolve('pl', 'haxite.no')).toBe('Nie');
  });

  test('keeps the work, marks what has changed, and brings back what returns', async () => {
    const pl = site({ 'locales/en.json': en });
    await pl.export();
    pl.edit('Last-Translator: ', 'Last-Translator: Ola');
    pl.edit(/(#: \S+\nmsgctxt "bye"\nmsgid "Bye"\n)msgstr ""/, '# informal\n$1msgstr "Pa"');
    const translated = await pl.export();
    expect(translated).toContain('Last-Translator: Ola');

    for (const bye of ['Goodbye', 'Farewell', 'Farewell']) {
      pl.write('locales/en.json', { ...en, bye });
      expect(await pl.export()).toContain(
        `#, fuzzy\n#| msgid "Bye"\nmsgctxt "bye"\nmsgid "${bye}"\nmsgstr "Pa"`,
      );
    }
    expect((await pl.load()).resolve('pl', 'bye')).toBe('Farewell');
    pl.write('locales/en.json', { ...en, bye: undefined });
    await pl.export();
    expect(await pl.export()).toMatch(
      /# informal\n.*\n.*\n#~ msgctxt "bye"\n#~ msgid "Farewell"\n#~ msgstr "Pa"\n$/,
    );
    pl.write('locales/en.json', en);
    expect((await pl.export()).replace(/^#:.*/gm, '')).toBe(translated.replace(/^#:.*/gm, ''));

    pl.edit('msgctxt "bye"', '#, fuzzy\nmsgctxt "bye"');
    expect(await pl.export()).toContain('#, fuzzy\nmsgctxt "bye"');
  });

  test('copies other files’ translations, which hold until the translator changes them', async () => {
    const de = site({ 'locales/en.json': en, 'locales/de.json': { bye: 'Tschüs' } }, 'de');
    expect(await de.export()).toMatch(/msgstr "Tschüs"[^]*model-written[^]*msgstr "Nein"/);
    de.write('locales/de.json', { bye: 'Ade' });
    de.write('base/de.json', { 'haxite.no': 'Nee' });
    expect((await de.load()).get('de')).toMatchObject({ bye: 'Ade', haxite: { no: 'Nee' } });
    expect((await de.load()).warnings).toEqual([]);
    expect(await de.export()).toMatch(/msgstr "Ade"[^]*msgstr "Nee"/);

    de.edit('"Nee"', '"Nö"');
    de.edit('"Ade"', '"Servus"');
    await de.export();
    const edited = await de.load();
    expect(edited.get('de')).toMatchObject({ bye: 'Servus', haxite: { no: 'Nö' } });
    expect(edited.warnings).toEqual([expect.stringMatching(/^de.json.*another German text at de.po/)]);
  });

  test('a site’s own wording outlives its file, though the framework or a parent language has another', async () => {
    const own = {
      'locales/de.json': { bye: 'Tschüs' },
      'locales/de-AT.json': { bye: 'Baba', 'haxite.no': 'Na' },
    };
    const at = site({ 'locales/en.json': en, ...own }, 'de-AT');
    await at.export();
    at.write('locales/de-AT.json', {});
    expect((await at.load()).get('de-AT')).toMatchObject({ bye: 'Baba', haxite: { no: 'Na' } });
    expect(await at.export()).toMatch(/msgstr "Baba"[^]*msgstr "Na"/);
  });

  test('a copy stands in once its file is gone, and HTML stays HTML', async () => {
    const xml = '<texts><t id="a"><en>A <b>{x}</b></en><pl>1 &lt; {x}</pl></t></texts>';
    const pl = site({ 'locales/texts.xml': xml });
    await pl.export();
    pl.edit(/<pl>.*<\/pl>/, '', pl.file.replace('pl.po', 'texts.xml'));
    await pl.export();
    expect((await pl.load()).resolve('pl', 'a', { x: '&' })).toBe('1 &lt; &amp;');
  });

  test('takes over another tool’s file, and the default language gets only the framework’s texts', async () => {
    const foreign = `${header()}${plural('a', 'b', 'c')}\nmsgid "Bye"\nmsgstr "Pa"\n\nmsgid "Gone"\nmsgstr "Było"\n`;
    const text = await site({ 'locales/en.json': en, 'locales/pl.po': foreign }).export();
    for (const part of [
      'msgstr "{n, plural, many {c} one {a} few {b} other {c}}"',
      'msgid "Bye"\nmsgstr "Pa"',
      '#~ msgstr "Było"',
    ])
      expect(text).toContain(part);
    expect((await site({ 'locales/en.json': en }, 'en').export()).match(/^msgctxt.*/gm)).toEqual([
      'msgctxt "haxite.no"',
    ]);
    await expect(site({ 'locales/en.json': en }, '../x').export()).rejects.toThrow('is no language tag');
  });

  test.skipIf(!needs('msgfmt'))(
    'GNU gettext accepts the file, and what it saves again reads the same',
    async () => {
      const awkward = {
        ...en,
        lines: '\none\n"two"\t\\\n',
        end: 'End\n',
        nul: 'a\0',
        'a "b"': `${'long '.repeat(40)}100%s`,
      };
      const own = { lines: '\nraz ż\n', end: 'Koniec', 'a "b"': 'długi '.repeat(40) };
      const pl = site({
        'locales/en.json': awkward,
        'locales/pl.json': own,
        'locales/pl.po': `${hi}\n#~ ${hi.replace(/\n(?=.)/g, '\n#~ ')}`,
      });
      const text = await pl.export();
      const { status, stderr } = spawnSync('msgfmt', ['--check', '-o', '/dev/null', pl.file], {
        encoding: 'utf8',
      });
      expect([status, stderr]).toEqual([0, '']);
      for (const options of [
        ['--width=30', '--sort-output'],
        ['--to-code=ISO-8859-2', '--indent'],
      ]) {
        writeFileSync(
          pl.file,
          execFileSync('msgcat', [...options, '-'], { input: text.replaceAll('…', '.') }),
        );
        const texts = await pl.load();
        expect(texts.get('pl')).toMatchObject(own);
        expect(texts.resolve('pl', 'hi', { name: 'Ola' })).toBe('Cześć, Ola');
        expect((await pl.export()).split('\n').sort()).toEqual(text.split('\n').sort());
      }
    },
  );
});
