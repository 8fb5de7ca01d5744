import { match as bestFit } from '@formatjs/intl-localematcher';
import { canonicalTag, lineage, primaryLanguage } from './language-tags.js';

const maxHeaderLength = 256;
const maxWishes = 12;
const cacheSize = 500;

export interface LanguageChoice {
  /** The site's language for an Accept-Language header, or the default one. */
  match(header: string | undefined): string;
  /** The site's language for a tag such as `pt_br` or `fr-CA`, if it has one. */
  find(tag: string): string | undefined;
}

/** Chooses among `languages`, the first of which is the default. */
export function languageChoice(languages: readonly string[]): LanguageChoice {
  const find = remembered((given): string | undefined => {
    const tag = canonicalTag(given.trim());
    if (tag === undefined || languages.includes(tag)) return tag;
    // Only variants of one language compete: best fit alone would also offer a neighbouring language.
    const variants = languages.filter((lang) => primaryLanguage(lang) === primaryLanguage(tag));
    return variants.length > 1 ? bestFit([tag], variants, variants[0]!) : variants[0];
  });

  const match = remembered((header): string => {
    const wishes = parseWishes(header);
    const qualityOf = new Map(wishes.map(({ tag, quality }) => [canonicalTag(tag), quality]));
    const accepted = (lang: string): boolean =>
      qualityOf.get(lineage(lang).find((tag) => qualityOf.has(tag)) ?? lang) !== 0;
    for (const { tag, quality } of wishes) {
      const lang = tag === '*' ? languages.find(accepted) : find(tag);
      if (quality > 0 && lang !== undefined && accepted(lang)) return lang;
    }
    return languages.find(accepted) ?? languages[0]!;
  });

  return {
    match: (header) => (header ? match(header.slice(0, maxHeaderLength)) : languages[0]!),
    find: (tag) => (tag.length > maxHeaderLength ? undefined : find(tag)),
  };
}

function parseWishes(header: string): { tag: string; quality: number }[] {
  const items = header.split(',');
  // The last item of a header that was cut short may have lost its `q=0`.
  if (header.length === maxHeaderLength) items.pop();
  return items
    .slice(0, maxWishes)
    .map((item) => {
      const [tag = '', weight = 'q=1'] = item.split(';').map((part) => part.trim());
      return { tag, quality: Number(/^q\s*=\s*([\d.]+)$/i.exec(weight)?.[1]) };
    })
    .filter(({ quality }) => quality <= 1)
    .sort((a, b) => b.quality - a.quality);
}

/** Visitors choose the keys, so the cache starts afresh when it is full. */
export function remembered<T>(compute: (key: string) => T): (key: string) => T {
  const cache = new Map<string, T>();
  return (key) => {
    const known = cache.get(key);
    if (known !== undefined || cache.has(key)) return known as T;
    if (cache.size >= cacheSize) cache.clear();
    const value = compute(key);
    cache.set(key, value);
    return value;
  };
}
