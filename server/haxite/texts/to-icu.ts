import { maxDepth } from './entry.js';

const name = String.raw`[\p{L}\p{N}_]+`;
const doubleBraces = new RegExp(String.raw`\{\{\s*(${name})\s*\}\}`, 'uy');
/** i18next's formats that mean the same in ICU. */
const doubleBracesWithFormat = new RegExp(
  String.raw`\{\{\s*(${name})\s*,\s*(number|date)(?:(?<=date)time)?\s*\}\}`,
  'uy',
);
const otherDoubleBraces = /\{\{[^{}]{1,100}\}\}/y;
const doubleColons = new RegExp(`::(${name})::`, 'uy');
const quotation = /'[{}#](?:[^']|'')*'/y;
const quotedSyntax = /^'[{}#]+'$/;
const quotedPlaceholder = new RegExp(String.raw`\{${name}\}`, 'u');

export interface Icu {
  icu: string;
  /** Placeholders that apostrophes turned into literal text, which is seldom what was meant. */
  quoted: string[];
}

/**
 * Rewrites `::name::` and `{{name}}` as `{name}`, and doubles the apostrophes that are only punctuation.
 * It tracks braces because `{{name}}` is also how ICU writes a plural form that holds one placeholder.
 */
export function toIcu(source: string, markup: boolean): Icu {
  const result: Icu = { icu: '', quoted: [] };
  // Even depths are text; odd depths are the inside of a placeholder.
  let depth = 0;
  let inTag = false;
  let at = 0;
  const read = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    return pattern.exec(source);
  };
  const emit = (icu: string, consumed: number): void => {
    result.icu += icu;
    at += consumed;
  };

  while (at < source.length) {
    const character = source[at]!;
    const inText = depth % 2 === 0;
    const placeholder =
      inText && (character === '{' ? read(doubleBraces) : character === ':' && read(doubleColons));
    if (placeholder && !isScopedName(source, placeholder)) {
      emit(`{${placeholder[1]}}`, placeholder[0].length);
    } else if (inText && character === '{' && read(otherDoubleBraces)) {
      const [written] = read(otherDoubleBraces)!;
      const formatted = read(doubleBracesWithFormat);
      if (!formatted)
        throw new SyntaxError(`${written} is in the style of i18next or Handlebars. ${icuFor(written)}`);
      emit(`{${formatted[1]}, ${formatted[2]}}`, written.length);
    } else if (inText && character === "'") {
      const mayQuote = !inTag && (depth > 0 || source[at + 1] !== '#');
      const quote = mayQuote ? read(quotation)?.[0] : undefined;
      if (quote !== undefined && quotes(quote, source[at - 1] ?? '')) {
        const hidden = quotedPlaceholder.exec(quote);
        if (hidden) result.quoted.push(hidden[0]);
        emit(quote, quote.length);
      } else emit("''", !inTag && source[at + 1] === "'" ? 2 : 1);
    } else {
      if (character === '{' && ++depth > 2 * maxDepth) {
        throw new SyntaxError(`it is nested more than ${maxDepth} levels deep, which is the limit`);
      }
      if (character === '}' && depth > 0) depth--;
      if (markup && character === '<') inTag = /[a-z]/i.test(source[at + 1] ?? '');
      if (character === '>') inTag = false;
      emit(character, 1);
    }
  }
  return result;
}

/** The apostrophe of `d'{name}` is an elision, and that of `'{{name}}'` is not ICU's at all. */
function quotes(quote: string, before: string): boolean {
  if (quotedSyntax.test(quote)) return true;
  return !/[\p{L}\p{M}\p{N}}>:]/u.test(before) && !/^'\{\{\s*[\p{L}\p{N}_]/u.test(quote);
}

/** As in `std::vector::size`. */
function isScopedName(source: string, { 0: found, index }: RegExpExecArray): boolean {
  return found[0] === ':' && /^\w\w$/.test((source[index - 1] ?? '') + (source[index + found.length] ?? ''));
}

function icuFor(written: string): string {
  const [path = '', format] = written.slice(2, -2).split(',');
  const word = path
    .replace(/^[^\p{L}\p{N}]+|\s+$/gu, '')
    .replace(/[^\p{L}\p{N}_]+(.?)/gu, (_, next: string) => next.toUpperCase());
  if (format === undefined) return `Write {${word}}: an argument is one word, and is always escaped`;
  return `Write {${word}}, {${word}, number, ::currency/EUR} or {${word}, date, long}`;
}
