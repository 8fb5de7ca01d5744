import type { ChosenText } from './compile-message.js';
import { ForeignTexts, foreignTextsOf } from './foreign-texts.js';
import type { IdTree } from './id-tree.js';
import { rightToLeftCharacter } from './isolates.js';
import { directionOf, primaryLanguage } from './language-tags.js';
import { placeholdersOf, type Message, type Part } from './message.js';
import { textTable, type TextTable } from './text-table.js';

/** Has the arguments of sentences isolated, where the page or the text runs from right to left. */
export function withIsolates(texts: ChosenText[], lang: string): ChosenText[] {
  return texts.map((text) => {
    const direction = directionOf(text.lang);
    const isMixed = direction === 'rtl' || directionOf(lang) === 'rtl';
    return isMixed && isSentence(text.message) ? { ...text, isolates: direction } : text;
  });
}

/** A text such as `/help/{topic}` or `{name}.pdf` is for a machine, which would trip on an isolate. */
function isSentence(message: Message): boolean {
  if (typeof message === 'string') return false;
  const inner = placeholdersOf(message).flatMap((part) =>
    'cases' in part ? part.cases.flatMap(([, parts]) => parts) : [],
  );
  const words = [...message, ...inner].filter((part: Part) => typeof part === 'string').join('');
  return /\s/.test(words) || (rightToLeftCharacter.test(words) && !words.includes('/'));
}

/** A table for a site's pages, on which directions may mix. A page with one direction, left to right, is untouched. */
export function bidiTable(
  texts: ChosenText[],
  lang: string,
  shape: IdTree,
  asHtml: (markup: string) => object,
): TextTable {
  const isForeign = (text: ChosenText): boolean =>
    primaryLanguage(text.lang) !== primaryLanguage(lang) &&
    [lang, text.lang].map(directionOf).includes('rtl');
  const own = new Set(texts.filter((text) => !isForeign(text)).map(({ message }) => message));
  const foreign = new ForeignTexts(directionOf(lang), own);
  const marked = withIsolates(texts, lang).map((text): ChosenText => {
    if (!isForeign(text)) return text;
    const { message } = text;
    const writing = { lang: text.lang, dir: directionOf(text.lang) };
    if (text.html && /<[a-z]/i.test(JSON.stringify(message))) {
      const start = `<bdi lang="${writing.lang}" dir="${writing.dir}">`;
      return {
        ...text,
        message: typeof message === 'string' ? `${start}${message}</bdi>` : [start, ...message, '</bdi>'],
      };
    }
    if (typeof message !== 'string')
      return { ...text, onUse: (result) => foreign.addRecent(result, writing) };
    foreign.add(message, writing);
    return text;
  });
  const table = textTable(marked, shape, asHtml);
  if (texts.some(isForeign)) foreignTextsOf.set(table.tree, foreign);
  return table;
}
