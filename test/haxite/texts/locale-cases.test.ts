import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadTexts } from 'haxite/texts';
import { expect, test } from 'vitest';
import { sharedFolder } from '../../support/folders.js';
import { needsSharedData } from '../../support/services.js';

const folder = join(sharedFolder, 'locale-cases');

test.skipIf(!needsSharedData())('every shared locale case holds', async () => {
  const cases = JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8'));
  expect(cases.length).toBeGreaterThan(0);
  for (const one of cases) {
    const loading = loadTexts(join(folder, one.folder), { defaultLanguage: 'en', onWarning: () => {} });
    for (const mention of one.errorMentions ?? []) await expect(loading, one.folder).rejects.toThrow(mention);
    for (const { lang, id, args, text } of one.expect ?? []) {
      expect((await loading).resolve(lang, id, args), `${one.folder}: ${id}`).toBe(text);
    }
  }
});
