import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { SiteError, type Problem } from '../problems/problem.js';
import { isDefined, type Catalogue, type CatalogueText } from './catalogue.js';
import { parentIds } from './id-tree.js';
import { canonicalTag, lineage } from './language-tags.js';
import { mergeText, type TextEntries } from './merge-text.js';
import { problemAt } from '../problems/places.js';
import { readFolder } from './read-folder.js';

export interface CatalogueOptions {
  /** The language that every other one falls back to. */
  defaultLanguage: string;
  /** Folders of texts that the main folder may override; they add no language and end in English. */
  base?: readonly string[];
}

/** Reads and parses a locales folder. A file that cannot be read throws; a bad text is listed in `problems`. */
export async function loadCatalogue(folder: string, options: CatalogueOptions): Promise<Catalogue> {
  const defaultLanguage = canonicalTag(options.defaultLanguage ?? '');
  if (defaultLanguage === undefined) {
    throw new SiteError(
      `The default language "${options.defaultLanguage}" is no language tag, such as en or pt-BR.`,
    );
  }
  if (!options.base?.length && !statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new SiteError(`There is no folder of texts at ${resolve(folder)}.`);
  }
  const defaults = lineage(defaultLanguage);
  const site = await readFolder(resolve(folder), defaultLanguage);
  const others = [...site.languages].filter((lang) => lang !== defaultLanguage).sort();
  if (others.length > 0 && !defaults.some((lang) => site.languages.has(lang))) {
    throw new SiteError(
      `${folder} has texts in ${others.join(', ')}, but none in the default language, ${defaultLanguage}. ` +
        'Add some, or choose another default language.',
    );
  }

  const problems: Problem[] = [...site.warnings];
  const byId = new Map<string, TextEntries>();
  for (const [id, entries] of site.entries) byId.set(id, { id, site: [...entries.values()], base: [] });
  for (const baseFolder of options.base ?? []) {
    const base = await readFolder(resolve(baseFolder), 'en');
    problems.push(...base.warnings);
    for (const [id, entries] of base.entries) {
      if (!byId.has(id)) byId.set(id, { id, site: [], base: [] });
      byId.get(id)!.base.push(...entries.values());
    }
  }
  const texts = [...byId.keys()].sort().map((id) => mergeText(byId.get(id)!, defaults, problems));
  return {
    defaultLanguage,
    languages: [defaultLanguage, ...others],
    texts: withoutUsurpers(texts, defaults, problems),
    problems,
  };
}

/**
 * A text `cart` turns `t.cart.items` into `t['cart.items']`. Only whoever defines the group may do that:
 * a translation must not break the site's code, nor a site the framework's.
 */
function withoutUsurpers(texts: CatalogueText[], defaults: string[], problems: Problem[]): CatalogueText[] {
  const groupsOf = (members: CatalogueText[]): Set<string> =>
    new Set(members.flatMap(({ id }) => parentIds(id)));
  const groups = groupsOf(texts.filter((text) => isDefined(text, defaults)));
  const frameworkGroups = groupsOf(texts.filter(({ framework }) => framework));
  return texts.filter((text) => {
    if (text.framework || !(isDefined(text, defaults) ? frameworkGroups : groups).has(text.id)) return true;
    const message = `"${text.id}" is a group of texts elsewhere, so it cannot be a text here.`;
    problems.push(problemAt(text.translations[text.original]!, message));
    return false;
  });
}
