// Intl objects are slow to make, so texts and filters share them. Visitors choose time zones, so there is a limit.
const made = new Map<string, unknown>();
const mostKept = 1000;

export function shared<T>(key: string, make: () => T): T {
  let found = made.get(key) as T | undefined;
  if (found === undefined) {
    if (made.size >= mostKept) made.clear();
    made.set(key, (found = make()));
  }
  return found;
}

export function numberFormat(lang: string, options?: Intl.NumberFormatOptions): Intl.NumberFormat {
  return shared(`number ${lang} ${JSON.stringify(options)}`, () => new Intl.NumberFormat(lang, options));
}

export function dateFormat(lang: string, options?: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  return shared(`date ${lang} ${JSON.stringify(options)}`, () => new Intl.DateTimeFormat(lang, options));
}

export function pluralForm(lang: string, type: Intl.PluralRuleType): (count: number) => string {
  return shared(`${type} ${lang}`, () => {
    const rules = new Intl.PluralRules(lang, { type });
    return withSmallCounts((count) => rules.select(count));
  });
}

export function plainNumber(lang: string): (count: number) => string {
  return shared(`plain ${lang}`, () => {
    const format = numberFormat(lang);
    return withSmallCounts((count) => format.format(count));
  });
}

/** Most counts are small whole numbers, and a call into Intl costs far more than a look-up. */
function withSmallCounts(compute: (count: number) => string): (count: number) => string {
  const known = Array.from<string | undefined>({ length: 1000 });
  return (count) =>
    Number.isInteger(count) && count > 0 && count < known.length
      ? (known[count] ??= compute(count))
      : compute(count);
}
