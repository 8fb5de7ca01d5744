export { loadTexts, type Html, type Texts, type TextsOptions } from './texts.js';
