// Text with its case, or its case and accents, taken out. Databases differ in what they know of letters, so the
// letters that matter are listed here, and each database is given the same list.

/** Latin, Greek and Russian letters, combining accents and typographic apostrophes, as a pattern's character class. */
export const foldedRanges =
  '[\u00c0-\u021f\u0300-\u036f\u0386-\u03ce\u0400-\u042f\u0450\u0451\u045d\u1e00-\u1ef9\u2018\u2019]';

/** Letters that Unicode does not split into a plain letter and an accent, each followed by what it becomes. */
const plainLetters = new Map(
  "æae œoe ßss þth ĳij ðd đd ħh ıi łl ŀl øo ŧt ſs ёе ѐе ѝи ‘' ’'"
    .split(' ')
    .map((pair) => [pair[0], pair.slice(1)]),
);

/** Lower case letter by letter, as databases do it. `toLowerCase` alone writes Σ and İ by their context. */
export function withoutCase(text: string): string {
  return text.replaceAll('İ', 'i').toLowerCase().replaceAll('ς', 'σ');
}

function withoutAccent(letter: string): string {
  // Й and Ї are letters of their own.
  const base = /\p{Script=Cyrillic}/u.test(letter) ? letter : letter.normalize('NFD').replace(/\p{M}/gu, '');
  return plainLetters.get(base) ?? base;
}

function replacements(fold: (letter: string) => string): Map<string, string> {
  const isListed = new RegExp(foldedRanges);
  const letters = Array.from({ length: 0x2020 }, (_, code) => String.fromCharCode(code));
  const pairs = letters.filter((letter) => isListed.test(letter)).map((letter) => [letter, fold(letter)]);
  return new Map(pairs.filter(([letter, folded]) => letter !== folded) as [string, string][]);
}

let tables: Record<'cases' | 'accents', ReadonlyMap<string, string>> | undefined;

/** What each listed letter becomes without its case, and without its case and accent. */
export function foldingTables(): NonNullable<typeof tables> {
  return (tables ??= {
    cases: replacements(withoutCase),
    accents: replacements((letter) => withoutAccent(withoutCase(letter))),
  });
}

const listed = new RegExp(foldedRanges, 'g');

/** `Éluard` and `ELUARD` both give `eluard`. */
export function folded(text: string): string {
  const { accents } = foldingTables();
  return withoutCase(text).replace(listed, (letter) => accents.get(letter) ?? letter);
}
