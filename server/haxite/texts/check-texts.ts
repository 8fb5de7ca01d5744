import type { Problem } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { isDefined, type Catalogue, type CatalogueText } from './catalogue.js';
import { pluralFaults } from './check-plurals.js';
import { selectFaults } from './check-selects.js';
import { coverageOf } from './coverage.js';
import { languageName, lineage } from './language-tags.js';
import { placeholdersOf } from './message.js';
import { problemAt, type Place } from '../problems/places.js';
import { usesInSources } from './text-uses.js';

// Each suggestion reads every id, so a language full of stale ids gets only the first few.
const maxSuggestions = 20;

export interface CheckOptions {
  /** Makes errors of incomplete translations. */
  strict: boolean;
  /** The code and templates that use the texts. Without them, unused ids are not looked for. */
  sources?: readonly { file: string; text: string }[];
}

type Report = (place: Place, message: string) => void;

/** Finds everything wrong with a catalogue, in the order of its files. */
export function checkTexts(catalogue: Catalogue, { strict, sources }: CheckOptions): Problem[] {
  const problems = [...catalogue.problems];
  const incomplete: Report = (place, message) => {
    problems.push(problemAt(place, message, strict ? 'error' : 'warning'));
  };
  for (const text of catalogue.texts) {
    checkPlaceholders(text, incomplete);
    checkPlainness(text, incomplete);
  }
  checkCoverage(catalogue, incomplete);
  checkStrays(catalogue, incomplete);
  if (sources) {
    const uses = usesInSources(sources);
    const defaults = lineage(catalogue.defaultLanguage);
    for (const text of catalogue.texts) {
      if (text.framework || !isDefined(text, defaults) || uses.has(text.id)) continue;
      problems.push(problemAt(placeOf(text), `"${text.id}" is never used.`, 'warning'));
    }
  }
  return problems.sort((a, b) =>
    a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1,
  );
}

function checkPlaceholders(text: CatalogueText, report: Report): void {
  if (text.args.length === 0) return;
  // A language may have no need to choose by gender or number, but what is printed must stay.
  const originals = placeholdersOf(text.translations[text.original]?.message ?? '');
  const printed = originals.filter((part) => !('cases' in part));
  for (const [lang, translation] of Object.entries(text.translations)) {
    if (!translation.message || translation.inherited) continue;
    const placeholders = placeholdersOf(translation.message);
    const faults = placeholders.flatMap((part) => (part.kind === 'plural' ? pluralFaults(part, lang) : []));
    faults.push(...selectFaults(placeholders, originals, languageName(text.original)));
    for (const { name } of printed) {
      if (placeholders.some((part) => part.name === name)) continue;
      faults.push(`leaves out {${name}}, which the ${languageName(text.original)} text has`);
    }
    for (const fault of new Set(faults)) report(translation, `"${text.id}" ${fault}.`);
  }
}

/** A closing tag, a tag that has none, or an entity. `<name>` alone may well be prose. */
const markup = /<\/[a-z][a-z\d]*>|<(?:br|hr|wbr|img)\b[^<>]*>|&(?:[a-z][a-z\d]+|#\d+|#x[\da-f]+);/i;

function checkPlainness({ id, html, translations }: CatalogueText, report: Report): void {
  for (const translation of html ? [] : Object.values(translations)) {
    // In XML, markup stays text only where its author escaped it.
    const [found] = translation.file.endsWith('.xml') ? [] : (markup.exec(translation.source) ?? []);
    if (found)
      report(
        translation,
        `"${id}" is a plain text, so visitors would see ${found} as it is written. End its id in "Html".`,
      );
  }
}

function checkCoverage(catalogue: Catalogue, report: Report): void {
  const missing = new Map<CatalogueText, string[]>();
  for (const { lang, untranslated } of coverageOf(catalogue)) {
    for (const text of untranslated) {
      const translation = text.translations[lang];
      if (!translation) missing.set(text, [...(missing.get(text) ?? []), lang]);
      // One that is there and not empty is broken, which the catalogue has already said.
      else if (translation.source === '')
        report(translation, `"${text.id}" is untranslated in ${lang}: it is empty.`);
    }
  }
  for (const [text, langs] of missing)
    report(placeOf(text), `"${text.id}" is untranslated in ${langs.join(', ')}.`);
}

function checkStrays({ texts, defaultLanguage }: Catalogue, report: Report): void {
  const defaults = lineage(defaultLanguage);
  const defined = texts.filter((text) => isDefined(text, defaults)).map(({ id }) => id);
  for (const [index, text] of texts.filter((other) => !isDefined(other, defaults)).entries()) {
    const suggestion = index < maxSuggestions ? didYouMean(text.id, defined) : '';
    report(
      placeOf(text),
      `"${text.id}" has no text in the default language, ${defaultLanguage}.${suggestion}`,
    );
  }
}

function placeOf(text: CatalogueText): Place {
  return text.translations[text.original]!;
}
