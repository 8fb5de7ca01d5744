// Unicode's isolates keep a piece of text from reordering its neighbours. They are no markup, so they work anywhere.

export type Direction = 'ltr' | 'rtl';

export const isolateOf: Record<Direction | 'auto', string> = { ltr: '\u2066', rtl: '\u2067', auto: '\u2068' };
export const endOfIsolate = '\u2069';

/** The blocks that Unicode keeps for right-to-left scripts. */
const rightToLeft = String.raw`\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}`;
export const rightToLeftCharacter = new RegExp(`[${rightToLeft}]`, 'u');
const fitsRightToLeft = new RegExp(String.raw`^(?:[${rightToLeft}\s]*|\d+)$`, 'u');

/** A value for a sentence in `direction`, set apart if it could disturb the order of that sentence. */
export function isolated(value: string, direction: Direction): string {
  const fits = direction === 'rtl' ? fitsRightToLeft.test(value) : !rightToLeftCharacter.test(value);
  // A mail program that makes a link of an address would take the isolate's end for a part of it.
  return fits || /^https?:\/\/\S+$/.test(value) ? value : isolateOf.auto + balanced(value) + endOfIsolate;
}

/** A stray end in a visitor's name would close the isolate early, and a stray start would keep it open. */
function balanced(value: string): string {
  let open = 0;
  const kept = value.replace(/[\u2066-\u2069]/g, (mark) => {
    if (mark === endOfIsolate && open === 0) return '';
    open += mark === endOfIsolate ? -1 : 1;
    return mark;
  });
  return kept + endOfIsolate.repeat(open);
}
