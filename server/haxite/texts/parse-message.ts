import {
  parse,
  TYPE,
  type MessageFormatElement,
  type PluralElement,
  type SelectElement,
} from '@formatjs/icu-messageformat-parser';
import { dateFormat, numberFormat } from './formatters.js';
import { datePlaceholder, numberPlaceholder, timePlaceholder } from './format-styles.js';
import { placeholdersOf, type Case, type Message, type Part } from './message.js';
import { toIcu } from './to-icu.js';

const pluralSelector = /^(zero|one|two|few|many|other|=-?\d+)$/;

const explanations: [kind: RegExp, explanation: string][] = [
  [/CLOSING_BRACE/, 'a { is never closed'],
  [
    /^(EMPTY|MALFORMED)_ARGUMENT/,
    "a placeholder is one word in braces, as in {name}; write '{' for a brace itself",
  ],
  [/ARGUMENT_TYPE/, 'after the comma comes number, date, time, plural, selectordinal or select'],
  [/MISSING_OTHER/, 'a plural or select needs an "other" form'],
  [/^DUPLICATE/, 'a plural or select has the same form twice'],
  [/SELECT|PLURAL/, 'the forms of a plural or select are written as in one {…} other {…}'],
  [/SKELETON|STYLE/, 'its number or date style is not valid'],
];

export type Parsed = { message: Message; quoted: string[] } | { fault: string };

/** Parses a text, or says in plain words what is wrong with it. */
export function parseMessage(source: string, markup: boolean, lang: string): Parsed {
  if (!/[{]|::|'['}#]/.test(source)) return { message: source, quoted: [] };
  try {
    const { icu, quoted } = toIcu(source, markup);
    const locale = icu.includes('::') ? new Intl.Locale(lang) : undefined;
    const parts = partsOf(parse(icu, { ignoreTag: true, locale }));
    if (parts.every((part) => typeof part === 'string')) return { message: parts.join(''), quoted };
    if (
      markup &&
      /<[a-z][^<>]*\s[\w-]+\s*=\s*[^\s"'<>{]*\{/i.test(icu.replace(/"[^"<>]*"|''[^'<>]*''/g, '""'))
    ) {
      return { fault: 'an attribute that holds a placeholder needs quotes around its value' };
    }
    // Intl refuses some options that the parser lets through; better now than on a page.
    for (const part of placeholdersOf(parts)) {
      if (part.kind === 'number' && part.options) numberFormat(lang, part.options);
      if (part.kind === 'date' && part.options) dateFormat(lang, part.options);
    }
    return { message: parts, quoted };
  } catch (error) {
    const { message } = error as Error;
    // The parser's own messages are codes.
    const explained = /^[A-Z_]+$/.test(message)
      ? explanations.find(([kind]) => kind.test(message))
      : undefined;
    return { fault: explained?.[1] ?? message.replace(/\.$/, '') };
  }
}

function partsOf(elements: MessageFormatElement[], plural?: PluralElement): Part[] {
  return elements.map((element): Part => {
    switch (element.type) {
      case TYPE.argument:
        return { kind: 'value', name: element.value };
      case TYPE.number:
        return numberPlaceholder(element);
      case TYPE.date:
        return datePlaceholder(element);
      case TYPE.time:
        return timePlaceholder(element);
      case TYPE.pound:
        return plural ? { kind: 'number', name: plural.value, offset: plural.offset } : '#';
      case TYPE.select:
        return { kind: 'select', name: element.value, cases: casesOf(element) };
      case TYPE.plural: {
        const wrong = Object.keys(element.options).find((selector) => !pluralSelector.test(selector));
        if (wrong)
          throw new SyntaxError(`"${wrong}" is no plural form: use zero, one, two, few, many, other or =1`);
        const { value: name, offset, pluralType: type = 'cardinal' } = element;
        return { kind: 'plural', name, cases: casesOf(element, element), type, offset };
      }
      default:
        return element.value;
    }
  });
}

function casesOf({ options }: SelectElement | PluralElement, plural?: PluralElement): Case[] {
  return Object.entries(options).map(([selector, { value }]) => [selector, partsOf(value, plural)]);
}
