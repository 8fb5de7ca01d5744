import { readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { exportTexts, texts } from '../../../server/haxite/cli/texts.js';
import { localeFolder } from '../texts/load.js';

afterEach(() => {
  vi.restoreAllMocks();
  process.exitCode = undefined;
});

async function run(folder, options) {
  const [log, error] = ['log', 'error'].map((method) =>
    vi.spyOn(console, method).mockImplementation(() => {}),
  );
  await texts(folder, options);
  return { out: log.mock.calls.join('\n'), err: error.mock.calls.join('\n'), code: process.exitCode ?? 0 };
}

const files = {
  'en.json': { a: 'A {n, number}', b: 'B', c: 'C' },
  'pt_BR.json': { a: 'Á {n}', b: '', c: 'Ç' },
};

test('prints the coverage of each language', async () => {
  const { out, code } = await run(localeFolder(files), {});
  expect(out.split('\n')).toEqual([
    'en     English (default)     3/3  100%',
    'pt-BR  Brazilian Portuguese  2/3   66%',
  ]);
  expect(code).toBe(0);
});

test('prints the catalogue as JSON, with warnings apart', async () => {
  const { out, err } = await run(localeFolder({ ...files, 'notes.json': {} }), { json: true });
  const listing = JSON.parse(out);
  expect(listing.texts.a).toEqual({
    html: false,
    arguments: { n: 'number' },
    translations: { en: 'A {n, number}', 'pt-BR': 'Á {n}' },
  });
  expect(listing.coverage['pt-BR']).toEqual({ translated: 2, total: 3, untranslated: ['b'] });
  expect(err).toContain('notes.json is skipped');
});

test('takes another default language, and fails on a broken text', async () => {
  const { out, err, code } = await run(localeFolder({ 'de.json': { a: '{' } }), { defaultLanguage: 'de' });
  expect([out, err, code]).toEqual([
    expect.stringContaining('German (default)'),
    expect.stringContaining('de.json:2:3'),
    1,
  ]);
});

test.each([undefined, 'locales'])(
  "in a site, the folder %s is read with the site's default language",
  async (folder) => {
    const root = localeFolder({
      'package.json': { type: 'module' },
      'server/site/index.ts': "export default { routes: class {}, defaultLanguage: 'de' };",
      'locales/de.json': { a: 'A' },
    });
    vi.spyOn(process, 'cwd').mockReturnValue(root);
    expect((await run(folder, {})).out).toBe('de  German (default)  1/1  100%');
  },
);

test('fails when every file was skipped', async () => {
  const { err, code } = await run(localeFolder({ 'en.yml': 'a: A' }), {});
  expect([err, code]).toEqual([expect.stringMatching(/YAML[^]*No text was read/), 1]);
});

test("exports a language with the framework's texts, which are counted apart", async () => {
  const root = localeFolder({
    'package.json': { type: 'module' },
    'server/site/index.ts': 'export default { routes: class {} };',
    'views/home.njk': '{{ t.a }}',
    'locales/en.json': { a: 'A' },
  });
  vi.spyOn(process, 'cwd').mockReturnValue(root);
  vi.spyOn(console, 'log').mockImplementation(() => {});
  await exportTexts('pl');
  await exportTexts('de_at');
  expect(readFileSync(`${root}/locales/pl.po`, 'utf8')).toContain('#: views/home.njk:1\nmsgctxt "a"');
  expect(readFileSync(`${root}/locales/de-AT.po`, 'utf8')).toMatch(
    /open-form.ts:\d+\nmsgctxt "haxite.form.send"\n.*\nmsgstr "Senden"/,
  );
  expect((await run(undefined, {})).out).toMatch(
    /not offered yet\) +0\/1 [^]*framework[^]*de-AT.*100%\npl .* 0\/\d{3} +0%$/,
  );
});
