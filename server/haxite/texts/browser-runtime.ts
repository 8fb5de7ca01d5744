import type { ChosenText } from './compile-message.js';
import { idTree } from './id-tree.js';
import { textTable, type TextTable } from './text-table.js';

/** Has the shape of the server's `Html`, without bringing Nunjucks into the bundle. */
function asHtml(markup: string): object {
  return { val: markup, length: markup.length, valueOf: () => markup, toString: () => markup };
}

/** Bundled into browser scripts, where it opens the texts that the build chose for them. */
export function openTexts(texts: ChosenText[]): TextTable {
  return textTable(texts, idTree(texts), asHtml);
}
