import type { Problem } from '../problems/problem.js';
import type { ChosenText } from './compile-message.js';
import { lineage } from './language-tags.js';
import type { Message } from './message.js';
import type { Place } from '../problems/places.js';

/** Every text of a site, parsed, as data that survives JSON. */
export interface Catalogue {
  defaultLanguage: string;
  /** Canonical tags: the default first, then by alphabet. */
  languages: string[];
  /** Languages whose PO file has no translation yet. They are not offered. */
  pendingLanguages?: string[];
  texts: CatalogueText[];
  /** What did not stop the loading: skipped files, and translations that fall back. */
  problems: Problem[];
}

export interface CatalogueText {
  id: string;
  html: boolean;
  /** Whether the framework defines this id. */
  framework: boolean;
  /** The language whose placeholders the others must follow. */
  original: string;
  args: [name: string, type: ArgumentType][];
  translations: Record<string, Translation>;
  /** For a text that another tool spreads over several keys: their ids. */
  madeOf?: string[];
  /** Set on those keys, which still work, but are neither checked nor counted. */
  superseded?: true;
  /** Set where those keys lie below this id, which therefore stays a group too. */
  wraps?: true;
}

export type ArgumentType = 'value' | 'number' | 'date' | 'choice';

export interface Translation extends Place {
  source: string;
  /** Absent where the translation is empty or broken. */
  message?: Message;
  /** Set where the site has no such translation and the framework's stands in. */
  inherited?: true;
}

/** The translation in `lang` or a parent of it that can be shown. */
export function ownLanguage(text: CatalogueText, langs: readonly string[]): string | undefined {
  return langs.find((lang) => text.translations[lang]?.message !== undefined);
}

/** What `lang` shows for each of `texts`, falling back as in `fr-CA`, `fr`, default. */
export function chooseTexts(catalogue: Catalogue, lang: string, texts = catalogue.texts): ChosenText[] {
  const fallbacks = [...lineage(lang), ...lineage(catalogue.defaultLanguage)];
  return texts.map((text) => {
    const written = ownLanguage(text, fallbacks) ?? text.original;
    const message = text.translations[written]?.message ?? '';
    const { id, html, wraps } = text;
    return { id, lang: written, message, html, takesArguments: text.args.length > 0, wraps };
  });
}

/** Whether the default language has the text; one that only a translation has gets no type. */
export function isDefined(text: CatalogueText, defaultLineage: readonly string[]): boolean {
  return text.framework || defaultLineage.some((lang) => lang in text.translations);
}
