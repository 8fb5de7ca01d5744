import { isDefined, type Catalogue, type CatalogueText } from './catalogue.js';
import { lineage } from './language-tags.js';

export interface Coverage {
  lang: string;
  total: number;
  /** The texts that this language takes from the default one, or that are empty. */
  untranslated: CatalogueText[];
}

/** How much of the site's own texts, or of the framework's, each language has. `fr-CA` counts what it takes from `fr`. */
export function coverageOf(catalogue: Catalogue, whose: 'site' | 'framework' = 'site'): Coverage[] {
  const defaults = lineage(catalogue.defaultLanguage);
  const texts = catalogue.texts.filter(
    (text) => text.framework === (whose === 'framework') && !text.superseded && isDefined(text, defaults),
  );
  return catalogue.languages.map((lang) => {
    const tags = lineage(lang);
    const untranslated = texts.filter((text) => !tags.some((tag) => text.translations[tag]?.message));
    return { lang, total: texts.length, untranslated };
  });
}
