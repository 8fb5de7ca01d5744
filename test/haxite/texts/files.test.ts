import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { decodeText } from '../../../server/haxite/disk/decode.js';
import { loadTexts } from '../../../server/haxite/texts/index.js';
import { load, localeFolder } from './load.js';

const xml = (body, encoding = 'UTF-8') =>
  `<?xml version="1.0" encoding="${encoding}"?>\n<texts>\n${body}\n</texts>\n`;
const summer = '<t id="a">\n  <en>\n    Été à 5 €\n    or more\n  </en>\n</t>';

describe('encodings', () => {
  test.each([
    ['clean UTF-8', xml(summer)],
    ['a byte-order mark', `\uFEFF${xml(summer)}`],
    ['CRLF', xml(summer).replaceAll('\n', '\r\n')],
    ['CR', xml(summer).replaceAll('\n', '\r')],
    ['a blank first line', `\n${xml(summer)}`],
    ['UTF-16LE', iconv.encode(xml(summer, 'UTF-16'), 'utf-16le', { addBOM: true })],
    ['UTF-16BE under an old declaration', iconv.encode(xml(summer), 'utf-16be', { addBOM: true })],
    ['UTF-16 with no mark', iconv.encode(xml(summer), 'utf-16le')],
    ['UTF-32', iconv.encode(xml(summer), 'utf-32le', { addBOM: true })],
    ['UTF-8 that still declares UTF-16', xml(summer, 'UTF-16')],
    ['ISO-8859-1 as Windows writes it', iconv.encode(xml(summer, 'ISO-8859-1'), 'windows-1252')],
    ['ISO-8859-15', iconv.encode(xml(summer, 'ISO-8859-15'), 'iso-8859-15')],
  ])('%s gives the same text', async (_, content) => {
    expect((await load({ 'texts.xml': content })).get('en').a).toBe('Été à 5 €\nor more');
  });

  test.each([
    [
      'en.json',
      Buffer.from('{\n"a": "ok",\n"b": "café"}', 'latin1'),
      'en.json:3:10: These bytes are not valid UTF-8',
    ],
    [
      'en.json',
      Buffer.from('\uFEFF{\n"a": "\ud800"}', 'utf16le'),
      'en.json:2:7: These bytes are not valid UTF-16LE',
    ],
    ['en.json', Buffer.from('\uFEFF{\n}\n', 'utf16le').subarray(0, -1), 'en.json:2:2: These bytes'],
    ['texts.xml', Buffer.from(xml('\x81', 'windows-1252'), 'latin1'), 'texts.xml:3:1: These bytes'],
    ['texts.xml', xml(summer, 'ISO-8859-1'), 'saved as UTF-8, but its encoding is given as ISO-8859-1'],
    ['texts.xml', xml(summer, 'klingon'), 'The encoding "klingon" is unknown'],
  ])('bytes that do not fit their encoding are refused (%#)', async (name, content, message) => {
    await expect(load({ [name]: content })).rejects.toThrow(message);
  });

  test('the decoder keeps line ends, and does not blame a true replacement character', () => {
    const valid = Buffer.from('\uFFFD\r\nb\n');
    expect(decodeText(valid, 'a.csv')).toBe('\uFFFD\r\nb\n');
    expect(() => decodeText(Buffer.concat([valid, Buffer.from([0xef, 0xbf, 0x41])]), 'a.csv')).toThrow(
      'a.csv:3:1:',
    );
  });
});

describe('forms', () => {
  test('every form and name merges into one catalogue', async () => {
    const texts = await load({
      'texts.xml': xml('<t id="a"><en>A</en><pt_br>Á</pt_br></t>'),
      'sms.xml': xml('<t id="b"><en>B</en></t>'),
      'fr.xml': xml('<t id="a">fa</t>'),
      'fr/more.xml': xml('<t id="b">fb</t>'),
      'fr/id.json': { c: { d: 'fd' } },
      'blog/en.json': { 'c.d': 'D', c: { 'e.f': 'F' } },
      'shop.en.json': '{ /* note */ "days": ["Mon", "Tue"], }',
      'de.json': '',
    });
    expect(texts.languages).toEqual(['en', 'de', 'fr', 'pt-BR']);
    expect(texts.get('fr')).toEqual({
      a: 'fa',
      b: 'fb',
      c: { d: 'fd', e: { f: 'F' } },
      days: { 0: 'Mon', 1: 'Tue' },
    });
    expect(texts.warnings).toEqual(['de.json:1:1 warning: de.json is empty.']);
  });

  test('CDATA, entities and deliberate spaces give their content', async () => {
    const texts = await load({
      'en.xml': xml(`<t id="a">\n\t<![CDATA[<b> & c]]>\n</t><t id="b">&#160;&lt;&#x20AC;<!-- x --> </t>
        <t id="c" xml:space="preserve">, </t>`),
    });
    expect(texts.get('en')).toEqual({ a: '<b> & c', b: '\u00a0<€', c: ', ' });
  });

  test('texts that look like numbers or booleans stay strings', async () => {
    const texts = await load({
      'en.xml': xml('<t id="a">007</t><t id="b">true</t>'),
      'en.json': '{"c": "1e3", "d": 1e3, "e": false}',
    });
    expect(texts.get('en')).toEqual({ a: '007', b: 'true', c: '1e3', d: '1e3', e: 'false' });
  });

  test('other files are ignored, and JSON with no language is skipped with a warning', async () => {
    const texts = await load({
      'README.md': '# Hi',
      '.fr.json': '{',
      'package.json': '{',
      'nav.json': {},
      'en.json': { a: 'A' },
    });
    expect(texts.languages).toEqual(['en']);
    expect(texts.warnings).toEqual([
      expect.stringContaining('nav.json is skipped'),
      expect.stringContaining('package.json is skipped'),
    ]);
  });

  test('links are followed, but not in a circle', async () => {
    const folder = localeFolder({ 'en.json': { a: 'A' } });
    symlinkSync(folder, join(folder, 'again'));
    symlinkSync(localeFolder({ 'texts.json': { a: 'B' } }), join(folder, 'fr'));
    expect((await loadTexts(folder, { defaultLanguage: 'en' })).get('fr').a).toBe('B');
  });

  test('awkward ids are all usable', async () => {
    const ids = [
      'constructor',
      'length',
      'resolve',
      '__proto__',
      'a-b',
      'a',
      'a.b',
      'x.name',
      'x.__proto__.y',
      'Wait...',
    ];
    const texts = await load({ 'en.json': Object.fromEntries(ids.map((id) => [id, `is ${id}`])) });
    const t = texts.get('en');
    expect(ids.map((id) => texts.resolve('en', id))).toEqual(ids.map((id) => `is ${id}`));
    expect([...ids.slice(0, 7).map((id) => t[id]), t.x.name, t.x.__proto__.y, t['Wait...']]).toEqual(
      ids.map((id) => `is ${id}`),
    );
    expect([{}.y, texts.has('toString'), texts.has('x'), texts.has('a.b')]).toEqual([
      undefined,
      false,
      false,
      true,
    ]);
  });
});

describe('refusals', () => {
  const bomb = '<!DOCTYPE texts [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;&a;">]>';
  test.each([
    [
      { 'en.json': '{\n"a": "1",\n"a": "2"}' },
      /en\.json:3:1: "a" is defined twice for en: here and at .*en\.json:2:1/,
    ],
    [{ 'en.json': { a: { b: '1' } }, 'en.xml': xml('<t id="a.b">2</t>') }, /en\.xml:3:1: .*en\.json:3:5/],
    [{ 'en.json': '{\n"a": "1"\n"b": "2"}' }, 'en.json:3:1: Invalid JSON: a comma is missing'],
    [{ 'en.json': '["a"]' }, 'holds one object'],
    [{ 'en.json': '```json\n{}\n```' }, 'with nothing around it'],
    [
      { 'en.xml': xml('<t id="a">Fish & chips</t>') },
      'en.xml:3:16: Invalid XML: a lone & must be written &amp;',
    ],
    [{ 'en.xml': xml('<t id="a">a<br>b</t>') }, 'en.xml:3:17: Invalid XML: </br> is expected here'],
    [{ 'en.xml': '<texts>\n<t id="a">A</t>\n' }, 'en.xml:1:1: Invalid XML: unclosed tag: texts'],
    [{ 'en.xml': xml('<t>A</t>') }, 'en.xml:3:1: <t id="…"> is expected'],
    [{ 'en.xml': '<resources/>' }, 'must be <texts>, not <resources>'],
    [{ 'texts.xml': xml('<t id="a">A</t>') }, '"a" has text in no language'],
    [
      { 'texts.xml': xml('<t id="a"><english>A</english></t>') },
      'texts.xml:3:11: <english> in "a" is not a language',
    ],
    [
      { 'en.xml': `${bomb}\n<texts><t id="a">&b;</t></texts>` },
      'en.xml:2:18: The entity &b; is not expanded',
    ],
    [
      { 'en.xml': '<!DOCTYPE t [<!ENTITY x SYSTEM "x.txt">]><texts><t id="a">&x;</t></texts>', 'x.txt': 'X' },
      '&x; is not expanded',
    ],
    [{ 'en.json': '{"a":'.repeat(100_000) }, 'en.json:1:251: This is nested more than 50'],
    [{ 'en.json': { ['a.'.repeat(60) + 'a']: 'A' } }, 'nested more than 50'],
    [{ 'en.xml': `<texts><t id="a">${'<b>'.repeat(100_000)}` }, 'nested more than 50'],
    [{ 'en.json': Buffer.alloc(20 * 1024 * 1024 + 1, ' ') }, 'en.json:1:1: The file is over 20 MB'],
    [{ 'fr.json': { a: 'A' } }, 'has texts in fr, but none in the default language, en'],
  ])('a bad folder is refused with its cause and place (%#)', async (files, message) => {
    await expect(load(files)).rejects.toThrow(message);
  });

  test('a missing folder and a bad default language are named', async () => {
    await expect(loadTexts('no-such', { defaultLanguage: 'en' })).rejects.toThrow(
      /no folder of texts at .*no-such/,
    );
    await expect(load({}, { defaultLanguage: 'English' })).rejects.toThrow('"English" is no language tag');
  });
});
