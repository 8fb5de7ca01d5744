import type { Placeholder } from './message.js';

/** Languages differ in which genders they tell apart. */
const gender = /^(male|female|masculine|feminine|neuter|neutral|nonbinary|m|f|n)$/i;

function casesOf(placeholders: Placeholder[], name: string): string[] {
  const selects = placeholders.flatMap((part) =>
    part.kind === 'select' && part.name === name ? part.cases : [],
  );
  return selects.map(([selector]) => selector).filter((selector) => selector !== 'other');
}

/** Says where a translation chooses by other cases than the original, whose cases are the values that code gives. */
export function selectFaults(own: Placeholder[], originals: Placeholder[], language: string): string[] {
  return own.flatMap(({ kind, name }) => {
    const [cases, given] = [casesOf(own, name), casesOf(originals, name)];
    if (kind !== 'select' || given.length === 0) return [];
    const unknown = cases.filter((selector) => !given.includes(selector) && !gender.test(selector));
    const lacking = given.filter((selector) => !cases.includes(selector) && !gender.test(selector));
    const list = (selectors: string[]): string =>
      [...new Set(selectors)].map((each) => `"${each}"`).join(', ');
    if (unknown.length > 0)
      return [
        `has the case ${list(unknown)} of {${name}}, but the ${language} text has ${list(given)}. Cases are not translated`,
      ];
    return lacking.length > 0
      ? [`lacks the case ${list(lacking)} of {${name}}, which the ${language} text has`]
      : [];
  });
}
