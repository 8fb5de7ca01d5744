import { pluralForm } from './formatters.js';
import { languageName } from './language-tags.js';
import type { Placeholder } from './message.js';

type Plural = Extract<Placeholder, { kind: 'plural' }>;

// Forms that only millions or fractions take, such as French "many", read well enough as "other".
const everydayCounts = Array.from({ length: 201 }, (_, count) => count);
const countsByForm = new Map<string, Map<string, number[]>>();

/** Says which forms a plural lacks in its language, or has in vain. */
export function pluralFaults({ name, cases, type, offset }: Plural, lang: string): string[] {
  const selectors = new Set(cases.map(([selector]) => selector));
  const forms = formsOf(lang, type);
  const faults: string[] = [];
  for (const [form, counts] of forms) {
    if (selectors.has(form)) continue;
    const example = counts.find((count) => !selectors.has(`=${count + offset}`));
    if (example === undefined) continue;
    faults.push(
      `lacks the plural form "${form}" of {${name}}, which ${languageName(lang)} needs for ${example + offset}`,
    );
  }
  if (selectors.has('zero') && !forms.has('zero')) {
    faults.push(`has the plural form "zero", which ${languageName(lang)} never takes: write =0`);
  }
  return faults;
}

/** The plural forms of a language, each with the everyday counts that take it. */
export function formsOf(lang: string, type: Intl.PluralRuleType): Map<string, number[]> {
  const key = `${type} ${lang}`;
  let forms = countsByForm.get(key);
  if (!forms) {
    countsByForm.set(key, (forms = new Map()));
    for (const count of everydayCounts) {
      const form = pluralForm(lang, type)(count);
      forms.set(form, [...(forms.get(form) ?? []), count]);
    }
  }
  return forms;
}
