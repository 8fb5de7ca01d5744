import type { Problem } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { isDefined, type Catalogue, type CatalogueText, type Translation } from './catalogue.js';
import { pluralFaults } from './check-plurals.js';
import { selectFaults } from './check-selects.js';
import { coverageOf } from './coverage.js';
import { languageName, lineage } from './language-tags.js';
import { placeholdersOf } from './message.js';
import { problemAt, type Place } from '../problems/places.js';
import { usesInSources, type SourceFile } from './text-uses.js';

// Each suggestion reads every id, so a language full of stale ids gets only the first few.
const maxSuggestions = 20;

export interface CheckOptions {
  /** Makes errors of incomplete translations. */
  strict: boolean;
  /** The code and templates that use the texts. Without them, unused ids are not looked for. */
  sources?: readonly SourceFile[];
}

type Report = (place: Place, message: string) => void;

/** Finds everything wrong with a catalogue, in the order of its files. */
export function checkTexts(loaded: Catalogue, { strict, sources }: CheckOptions): Problem[] {
  const uses = sources && usesInSources(sources);
  // A key that is part of a spread text is a text of its own wherever code names it.
  const texts = loaded.texts.map((text) =>
    text.superseded && uses?.nearest(text.id) === text.id ? { ...text, superseded: undefined } : text,
  );
  const catalogue = { ...loaded, texts };
  const severity = strict ? 'error' : 'warning';
  const problems = [...catalogue.problems, ...faultsInTexts(catalogue, severity)];
  const incomplete: Report = (place, message) => void problems.push(problemAt(place, message, severity));
  checkCoverage(catalogue, incomplete);
  checkStrays(catalogue, incomplete);
  if (uses) {
    const defaults = lineage(catalogue.defaultLanguage);
    for (const text of catalogue.texts) {
      if (text.framework || text.superseded || !isDefined(text, defaults)) continue;
      if ([text.id, ...(text.madeOf ?? [])].some((id) => uses.has(id))) continue;
      problems.push(problemAt(placeOf(text), `"${text.id}" is never used.`, 'warning'));
    }
  }
  return problems.sort((a, b) =>
    a.file === b.file ? a.line - b.line || a.column - b.column : a.file < b.file ? -1 : 1,
  );
}

/** Finds the texts that load, but would not read as they were meant. */
export function faultsInTexts({ texts }: Catalogue, severity: Problem['severity']): Problem[] {
  const problems: Problem[] = [];
  const report: Report = (place, message) => void problems.push(problemAt(place, message, severity));
  for (const text of texts.filter(({ superseded }) => !superseded)) {
    checkPlaceholders(text, report);
    checkPlainness(text, report);
  }
  return problems;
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

function checkPlainness({ id, html, translations, original }: CatalogueText, report: Report): void {
  // In XML, markup stays text only where its author escaped it, and a PO file follows its original in that.
  const isMeant = ({ file, source }: Translation): boolean => file.endsWith('.xml') && markup.test(source);
  for (const translation of html ? [] : Object.values(translations)) {
    if (isMeant(translation.file.endsWith('.po') ? translations[original]! : translation)) continue;
    const [found] = markup.exec(translation.source) ?? [];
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
  for (const [index, text] of texts
    .filter((other) => !other.superseded && !isDefined(other, defaults))
    .entries()) {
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
