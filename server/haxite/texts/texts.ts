import nunjucks from 'nunjucks';
import { formatProblem, type Problem } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { bidiTable } from './bidi-table.js';
import { chooseTexts, type Catalogue, type CatalogueText } from './catalogue.js';
import type { TextArguments } from './compile-message.js';
import { idTree } from './id-tree.js';
import { languageChoice, type LanguageChoice } from './language-choice.js';
import { canonicalTag, directionOf } from './language-tags.js';
import { loadCatalogue, type CatalogueOptions } from './load-catalogue.js';
import { placeholdersOf } from './message.js';
import { textTable, type TextTable } from './text-table.js';

declare global {
  namespace Haxite {
    /** The site's texts, filled by the generated types. */
    interface Texts {}
  }
}

/** A text that is marked as HTML: pages print it unescaped, and `String(html)` gives its markup. */
export type Html = nunjucks.runtime.SafeString;

export const asHtml = (markup: string): Html => new nunjucks.runtime.SafeString(markup);

/** What a text may be while no types are generated: a string, a function or a group of texts. */
type UntypedText = string & ((args: TextArguments) => string) & { readonly [id: string]: UntypedText };

/** The texts of one language, as properties. */
export type TextTree = keyof Haxite.Texts extends never
  ? { readonly [id: string]: UntypedText }
  : Haxite.Texts;

/** The texts of every language, and the choice of one for a visitor. */
export interface Texts extends LanguageChoice {
  /** Canonical tags: the default first, then by alphabet. */
  readonly languages: readonly string[];
  readonly defaultLanguage: string;
  /** The texts of a language, or of the nearest one that there is. */
  get(lang: string): TextTree;
  /** The same, with dates in this zone and not in the process's. */
  get(lang: string, timeZone: string | undefined): TextTree;
  /** A text by an id known only at run time; one that is marked as HTML gives its markup. */
  resolve(lang: string, id: string, args?: TextArguments, timeZone?: string): string;
  /** Whether there is a text with this id. */
  has(id: string): boolean;
  /** The direction that a language is written in, for `<html dir>`. */
  direction(lang: string): 'ltr' | 'rtl';
}

/** The options of `loadTexts`. */
export interface TextsOptions extends CatalogueOptions {
  /** Hears of each skipped file and each translation that falls back. The default prints them. */
  onWarning?: (problem: Problem) => void;
  /** Keeps arguments and fallbacks in order in right-to-left languages, as a site does. Off by default. */
  isolate?: boolean;
}

/** Loads the XML, JSON and PO locale files under `folder`. */
export async function loadTexts(folder: string, options: TextsOptions): Promise<Texts> {
  const catalogue = await loadCatalogue(folder, options);
  const warn = options.onWarning ?? ((problem) => console.warn(formatProblem(problem)));
  for (const problem of catalogue.problems) warn({ ...problem, severity: 'warning' });
  return textsFrom(catalogue, options);
}

/** Visitors choose their zones, so the oldest table makes way. */
const mostZonedTables = 100;

/** Makes texts of a catalogue, reading and parsing nothing. */
export function textsFrom(catalogue: Catalogue, { isolate }: Pick<TextsOptions, 'isolate'> = {}): Texts {
  const { languages, defaultLanguage } = catalogue;
  const choice = languageChoice(languages);
  const ids = new Set(catalogue.texts.map(({ id }) => id));
  const shape = idTree(catalogue.texts);
  const makeTable = (lang: string, timeZone?: string): TextTable => {
    const chosen = chooseTexts(catalogue, lang).map((text) => ({ ...text, timeZone }));
    return isolate ? bidiTable(chosen, lang, shape, asHtml) : textTable(chosen, shape, asHtml);
  };
  const tables = new Map(languages.map((lang) => [lang, makeTable(lang)]));
  const zonedTables = new Map<string, TextTable>();
  const hasDates = catalogue.texts.some(showsDate);
  const directions = new Map(languages.map((lang) => [lang, directionOf(lang)]));

  function tableOf(wanted: string, timeZone: string | undefined): TextTable {
    const lang = tables.has(wanted) ? wanted : (choice.find(wanted) ?? defaultLanguage);
    if (timeZone === undefined || !hasDates) return tables.get(lang)!;
    const key = `${lang} ${timeZone}`;
    let table = zonedTables.get(key);
    if (!table) {
      if (zonedTables.size >= mostZonedTables) zonedTables.delete(zonedTables.keys().next().value!);
      zonedTables.set(key, (table = makeTable(lang, timeZone)));
    }
    return table;
  }

  return {
    ...choice,
    languages,
    defaultLanguage,
    // `languages.map(texts.get)` gives an index as the second argument.
    get: (lang: string, zone?: unknown) =>
      tableOf(lang, typeof zone === 'string' ? zone : undefined).tree as TextTree,
    has: (id) => ids.has(id),
    direction: (lang) => directions.get(lang) ?? directionOf(canonicalTag(lang) ?? defaultLanguage),
    resolve(lang, id, args, timeZone) {
      const text = tableOf(lang, timeZone).resolve(id, args);
      if (text === undefined) throw new Error(`There is no text "${id}".${didYouMean(id, ids)}`);
      return text;
    },
  };
}

function showsDate({ translations }: CatalogueText): boolean {
  return Object.values(translations).some(({ message = '' }) =>
    placeholdersOf(message).some(({ kind }) => kind === 'date'),
  );
}
