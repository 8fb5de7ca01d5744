import { escapeHtml } from './escape-html.js';
import { dateFormat, numberFormat, plainNumber, pluralForm } from './formatters.js';
import { isolated, type Direction } from './isolates.js';
import type { Case, Message, Part, Placeholder } from './message.js';

export type TextArguments = Readonly<Record<string, unknown>>;
export type Format = (args: TextArguments) => string;

/** The one translation of a text that a language shows. */
export interface ChosenText {
  id: string;
  /** The language that the message is written in, whose plural rules and formats it follows. */
  lang: string;
  message: Message;
  html: boolean;
  /** Whether callers pass arguments, which this translation need not use. */
  takesArguments: boolean;
  /** The zone of its dates, where that is not the process's or the browser's. */
  timeZone?: string;
  /** Its direction, where its arguments must be kept from disturbing it. */
  isolates?: Direction;
  /** Whether its id is a group too. */
  wraps?: boolean;
  /** Is told of each result. */
  onUse?: (result: string) => void;
}

/** Turns a message into closures. It generates no code, so it also runs under a strict CSP. */
export function compileMessage(text: ChosenText): Format {
  return compileParts(typeof text.message === 'string' ? [text.message] : text.message, text);
}

function compileParts(parts: Part[], text: ChosenText): Format {
  let { isolates } = text;
  const pieces = parts.map((part) => {
    if (typeof part !== 'string') return compilePlaceholder(part, { ...text, isolates });
    // An argument inside a tag is an address or a name, which an isolate would break.
    const [start, end] = text.html ? [part.lastIndexOf('<'), part.lastIndexOf('>')] : [0, 0];
    if (start !== end) isolates = start > end ? undefined : text.isolates;
    return part;
  });
  return (args) => {
    let result = '';
    for (const piece of pieces) result += typeof piece === 'string' ? piece : piece(args);
    return result;
  };
}

function compilePlaceholder(part: Placeholder, text: ChosenText): Format {
  const { name } = part;
  const read = (args: TextArguments): unknown => {
    const value = args[name];
    if (value === undefined && !(name in args)) throw new TypeError(`The text "${text.id}" needs {${name}}.`);
    return value;
  };
  switch (part.kind) {
    case 'value': {
      const { isolates } = text;
      const value: Format = isolates
        ? (args) => isolated(printed(read(args)), isolates)
        : (args) => printed(read(args));
      return text.html ? (args) => escapeHtml(value(args)) : value;
    }
    case 'number':
      return compileNumber(part, text.lang, read);
    case 'date': {
      const format = dateFormat(text.lang, { ...part.options, timeZone: text.timeZone });
      return (args) => {
        const date = new Date((read(args) ?? NaN) as Date | number);
        if (Number.isNaN(date.getTime()))
          throw new TypeError(`The text "${text.id}" needs a date for {${name}}.`);
        return format.format(date);
      };
    }
    case 'select': {
      const cases = compileCases(part.cases, text);
      const other = cases.get('other')!;
      return (args) => (cases.get(printed(read(args))) ?? other)(args);
    }
    case 'plural': {
      const cases = compileCases(part.cases, text);
      const other = cases.get('other')!;
      const exact = new Map(
        [...cases].filter(([key]) => key[0] === '=').map(([key, f]) => [+key.slice(1), f]),
      );
      const formOf = pluralForm(text.lang, part.type);
      return (args) => {
        const count = Number(read(args));
        return (exact.get(count) ?? cases.get(formOf(count - part.offset)) ?? other)(args);
      };
    }
  }
}

function compileNumber(
  { options, scale = 1, offset = 0 }: Extract<Placeholder, { kind: 'number' }>,
  lang: string,
  read: (args: TextArguments) => unknown,
): Format {
  const format = numberFormat(lang, options);
  const plain = options ? undefined : plainNumber(lang);
  return (args) => {
    const value = read(args);
    // Big integers and decimal strings reach Intl as they are, which keeps every digit.
    if (typeof value !== 'number' && scale === 1 && offset === 0) return format.format(value as bigint);
    const number = (Number(value) - offset) * scale;
    return plain ? plain(number) : format.format(number);
  };
}

function compileCases(cases: Case[], text: ChosenText): Map<string, Format> {
  return new Map(cases.map(([selector, parts]) => [selector, compileParts(parts, text)]));
}

function printed(value: unknown): string {
  return typeof value === 'string' ? value : String((value as number | null | undefined) ?? '');
}
