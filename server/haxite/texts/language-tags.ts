import { shared } from './formatters.js';

const englishNames = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
const rightToLeftScripts = new Set('Adlm Arab Hebr Mand Mend Nkoo Rohg Samr Syrc Thaa Yezi'.split(' '));

/** Gives `pt-BR` for `pt_br`, and undefined for what is not shaped like a language tag. */
export function canonicalTag(tag: string): string | undefined {
  if (tag.length > 40 || !/^[a-z]{2,3}([-_][a-z\d]{1,8})*$/i.test(tag)) return undefined;
  try {
    return new Intl.Locale(tag.replaceAll('_', '-')).baseName;
  } catch {
    return undefined;
  }
}

/** The language that a file, folder or element is named after, if any. */
export function namedLanguage(name: string): string | undefined {
  const tag = canonicalTag(name);
  if (tag === undefined) return undefined;
  // Short words are well-formed tags too: "app" is no language, and "nav" only an alias of one.
  const language = primaryLanguage(tag);
  const isAlias = /^[a-z]{3}$/i.test(name) && language !== name.toLowerCase();
  return !isAlias && englishNames.of(language) !== undefined ? tag : undefined;
}

export function primaryLanguage(tag: string): string {
  return tag.split('-', 1)[0]!;
}

/** The tag and its parents, most specific first: `fr-CA`, `fr`. */
export function lineage(tag: string): string[] {
  return tag.split('-').map((_, dropped, parts) => parts.slice(0, parts.length - dropped).join('-'));
}

export function languageName(tag: string): string {
  return englishNames.of(tag) ?? tag;
}

export function directionOf(tag: string): 'ltr' | 'rtl' {
  return shared(`direction ${tag}`, () =>
    rightToLeftScripts.has(new Intl.Locale(tag).maximize().script ?? '') ? 'rtl' : 'ltr',
  );
}

const ownNames = new Map<string, string>();

/** A language's name in that language, as a menu shows it: `Français` for `fr`. */
export function ownName(tag: string): string {
  let name = ownNames.get(tag);
  if (name === undefined) {
    const plain = new Intl.DisplayNames([tag, 'en'], { type: 'language' }).of(tag) ?? tag;
    // Georgian has capitals in Unicode, but starts no word with one.
    name = plain.replace(/^(?!\p{Script=Georgian})./u, (first) => first.toLocaleUpperCase(tag));
    ownNames.set(tag, name);
  }
  return name;
}
