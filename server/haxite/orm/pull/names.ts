// English naming, by simple rules. The files are the site's to edit, so a poor guess costs little.

export function words(name: string): string[] {
  return (
    name
      .replace(/(\p{Ll}|\p{N})(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1$3 $2$4')
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{Nd}]+/gu) ?? []
  );
}

const capitalised = (word: string): string => word.replace(/^./u, (first) => first.toUpperCase());

export function pascalCase(name: string, fallback: string): string {
  const joined = words(name).map(capitalised).join('');
  return /^\p{L}/u.test(joined) ? joined : fallback + joined;
}

export function camelCase(name: string): string {
  return pascalCase(name, 'Column').replace(/^./u, (first) => first.toLowerCase());
}

export function kebabCase(name: string): string {
  return words(name).join('-');
}

export function singular(name: string): string {
  return name
    .replace(/(?<=..)ies$/, 'y')
    .replace(/(?<=ss|x|ch|sh|us)es$/, '')
    .replace(/(?<=.[^siu])s$/, '');
}

export function plural(name: string): string {
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  return /(s|x|ch|sh)$/.test(name) ? `${name}es` : `${name}s`;
}

/** The first of `choices` that is free, or else the last with a number. */
export function freeName(choices: readonly string[], isTaken: (name: string) => boolean): string {
  let name = choices.find((choice) => !isTaken(choice));
  for (let number = 2; name === undefined || isTaken(name); number++) name = `${choices.at(-1)}${number}`;
  return name;
}
