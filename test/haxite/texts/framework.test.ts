import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { frameworkFolder } from '../../../server/haxite/app/project.js';
import { listFiles } from '../../../server/haxite/disk/list-files.js';
import { checkTexts, loadCatalogue } from '../../../server/haxite/texts/index.js';
import { placeholdersOf } from '../../../server/haxite/texts/message.js';
import { load } from './load.js';

const files = listFiles(frameworkFolder).filter((name) => name.includes('/locales/'));
const folders = [
  ...new Set(files.map((name) => join(frameworkFolder, name.replace(/(?<=\/locales)\/.*/, '')))),
];

test('every text of the framework is in six languages, with the same arguments and all their plural forms', async () => {
  expect(folders.length).toBeGreaterThan(4);
  for (const folder of folders) {
    const catalogue = await loadCatalogue(folder, { defaultLanguage: 'en' });
    expect(catalogue.languages, folder).toEqual(['en', 'ar', 'de', 'es', 'fr', 'pt']);
    expect(checkTexts(catalogue, { strict: true })).toEqual([]);
    for (const { id, translations, args } of catalogue.texts) {
      expect(id).toMatch(/^haxite\./);
      for (const [lang, { message }] of Object.entries(translations))
        expect(new Set(placeholdersOf(message).map(({ name }) => name)), `${id} in ${lang}`).toEqual(
          new Set(args.map(([name]) => name)),
        );
    }
  }
});

test('the German, Spanish, Portuguese and Arabic files say that a model wrote them', () => {
  const unmarked = files.filter(
    (name) =>
      /\/(de|es|pt|ar)\.json$/.test(name) &&
      !/model-written/i.test(readFileSync(join(frameworkFolder, name), 'utf8')),
  );
  expect(unmarked).toEqual([]);
});

test('a site offers only its own languages, and a region gets its language’s texts', async () => {
  const texts = await load(
    { 'en.json': { a: 'A' }, 'pt-BR.json': { a: 'A' }, 'de-AT.json': { a: 'A' } },
    { base: folders },
  );
  expect(texts.languages).toEqual(['en', 'de-AT', 'pt-BR']);
  expect(
    ['pt-BR', 'de-AT', texts.match('es')].map((lang) => texts.resolve(lang, 'haxite.form.send')),
  ).toEqual(['Enviar', 'Senden', 'Send']);
});
