// Numbers as people type them in their language.

interface Notation {
  /** The decimal mark that goes with Latin digits. */
  mark: string;
  /** What each character of the language's numbers stands for: a digit, '.', '-', or ',' between groups. */
  meanings: Map<string, string>;
}

const notations = new Map<string, Notation>();

function notationOf(lang: string): Notation {
  const known = notations.get(lang);
  if (known) return known;
  // Spaces and apostrophes part groups in any language, and keyboards lack the narrow space that French prints.
  const meanings = new Map(Array.from(" \u00A0\u202F'’", (character) => [character, ',']));
  meanings.set('\u2212', '-');
  let mark = '.';
  // Arabic has digits of its own even where its usual ones are Latin.
  for (const numberingSystem of [lang.startsWith('ar') ? 'arab' : undefined, 'latn']) {
    const format = new Intl.NumberFormat(lang, { numberingSystem });
    for (const { type, value } of format.formatToParts(1_000_000.5)) {
      if (type === 'group') meanings.set(value, ',');
      if (type === 'decimal') meanings.set((mark = value), '.');
    }
    for (let digit = 0; digit < 10; digit++) meanings.set(format.format(digit), String(digit));
  }
  notations.set(lang, { mark, meanings });
  return { mark, meanings };
}

/** Groups have three digits. In India all but the last have two. */
const wellGrouped = /^[+-]?(\d*|[1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?$/;

/** Rewrites `1 234,5` as `1234.5`. Gives undefined for what is no number in this language. */
export function plainNumber(text: string, lang: string): string | undefined {
  if (text.length > 200) return undefined;
  const { meanings } = notationOf(lang);
  const plain = Array.from(text.trim(), (each) => meanings.get(each) ?? (each === ',' ? '?' : each)).join('');
  return /\d/.test(plain) && wellGrouped.test(plain) ? plain.replaceAll(',', '') : undefined;
}

/** Rewrites `1234.5` with the language's decimal mark, for an input. */
export function localNumber(plain: string, lang: string): string {
  return /^-?\d+\.\d+$/.test(plain) ? plain.replace('.', notationOf(lang).mark) : plain;
}
