export { browserTexts } from './browser-texts.js';
export type { Catalogue } from './catalogue.js';
export { checkTexts, faultsInTexts } from './check-texts.js';
export type { TextArguments } from './compile-message.js';
export { coverageOf, type Coverage } from './coverage.js';
export { escapeHtml } from './escape-html.js';
export { languageName, ownName } from './language-tags.js';
export { loadCatalogue, type CatalogueOptions } from './load-catalogue.js';
export { textTypes, textTypesMap } from './text-types.js';
export {
  asHtml,
  loadTexts,
  textsFrom,
  type Html,
  type Texts,
  type TextsOptions,
  type TextTree,
} from './texts.js';
export { localNumber, plainNumber } from './local-numbers.js';
export { instantOf, isTimeZone, localTime, offsetAt } from './local-times.js';
export { currentLanguage, withLanguage } from './current-language.js';
