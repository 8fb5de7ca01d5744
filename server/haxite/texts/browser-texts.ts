import { extname, join } from 'node:path';
import type { BrowserTexts } from '../assets/index.js';
import { withIsolates } from './bidi-table.js';
import { chooseTexts, type Catalogue } from './catalogue.js';
import { parentIds } from './id-tree.js';
import { TextUses } from './text-uses.js';

/** Gives `buildAssets` what it needs to put texts into browser scripts. */
export function browserTexts(catalogue: Catalogue): BrowserTexts {
  return {
    languages: catalogue.languages,
    runtime: join(import.meta.dirname, `browser-runtime${extname(import.meta.filename)}`),
    select({ code, reads, resolvesIds }) {
      const uses = new TextUses();
      for (const offset of reads) if (!uses.addPathAt(code, offset)) uses.addPath('');
      if (resolvesIds) uses.addLiterals(code);
      // A text beside a used one decides its path, as `menu` does for `t['menu.open']`.
      const used = catalogue.texts.filter(({ id }) => uses.has(id));
      const parents = new Set(used.flatMap(({ id }) => parentIds(id)));
      const texts = catalogue.texts.filter(({ id }) => uses.has(id) || parents.has(id));
      return (lang) => withIsolates(chooseTexts(catalogue, lang, texts), lang);
    },
  };
}
