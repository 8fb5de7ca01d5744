import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { SiteError, type Problem } from '../problems/problem.js';
import { isDefined, type Catalogue, type CatalogueText } from './catalogue.js';
import { addDerivedTexts } from './conventions/derived-texts.js';
import { foreignSyntax } from './conventions/foreign-syntax.js';
import { allEntries, entryIn, put, type LocaleFolder } from './entry.js';
import { parentIds } from './id-tree.js';
import { canonicalTag, lineage } from './language-tags.js';
import { mergeText } from './merge-text.js';
import { addPoFiles } from './po/add-po.js';
import { problemAt } from '../problems/places.js';
import { readFolder } from './read-folder.js';

export interface CatalogueOptions {
  /** The language that every other one falls back to. */
  defaultLanguage: string;
  /** Folders of texts that the main folder may override; they add no language and end in English. */
  base?: readonly string[];
}

/** The files of a site, and those of the framework and the parts as one folder. */
export interface ReadFolders {
  defaultLanguage: string;
  site: LocaleFolder;
  base: Pick<LocaleFolder, 'entries' | 'warnings'>;
}

/** Reads and parses a locales folder. A file that cannot be read throws; a bad text is listed in `problems`. */
export async function loadCatalogue(folder: string, options: CatalogueOptions): Promise<Catalogue> {
  const read = await readFolders(folder, options);
  const catalogue = catalogueOf(read);
  const [defaultLanguage, ...others] = catalogue.languages as [string, ...string[]];
  if (others.length > 0 && !lineage(defaultLanguage).some((lang) => read.site.languages.has(lang))) {
    throw new SiteError(
      `${folder} has texts in ${others.join(', ')}, but none in the default language, ${defaultLanguage}. ` +
        'Add some, or choose another default language.',
    );
  }
  return catalogue;
}

export async function readFolders(
  folder: string,
  options: CatalogueOptions & { lang?: string },
): Promise<ReadFolders> {
  const wanted = canonicalTag(options.defaultLanguage ?? '');
  if (wanted === undefined) {
    throw new SiteError(
      `The default language "${options.defaultLanguage}" is no language tag, such as en or pt-BR.`,
    );
  }
  if (!options.base?.length && !statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    throw new SiteError(`There is no folder of texts at ${resolve(folder)}.`);
  }
  const site = await readFolder(resolve(folder), wanted);
  // With no texts in `en`, the only variant that has some, such as `en-US`, stands for it.
  const hasWanted = [...site.languages, ...site.poFiles.map(({ lang }) => lang)].some((lang) =>
    lineage(wanted).includes(lang),
  );
  const variants = [...site.languages].filter((lang) => lineage(lang).includes(wanted));
  const defaultLanguage = !hasWanted && variants.length === 1 ? variants[0]! : wanted;
  addDerivedTexts(site, defaultLanguage);

  const base: ReadFolders['base'] = { entries: new Map(), warnings: [] };
  const used = [
    defaultLanguage,
    options.lang ?? 'en',
    ...site.languages,
    ...site.poFiles.map(({ lang }) => lang),
  ];
  const only = new Set(['en', ...used.flatMap(lineage)]);
  for (const path of options.base ?? []) {
    const part = await readFolder(resolve(path), 'en', only);
    addDerivedTexts(part, 'en');
    addPoFiles(part, new Map(), 'en');
    base.warnings.push(...part.warnings);
    for (const entry of allEntries(part.entries))
      if (entry.source || !entryIn(base.entries, entry.id, entry.lang)) put(base.entries, entry);
  }
  return { defaultLanguage, site, base };
}

/** Adds the site's PO files to its entries, and parses them all. */
export function catalogueOf({ defaultLanguage, site, base }: ReadFolders): Catalogue {
  addPoFiles(site, base.entries, defaultLanguage);
  const defaults = lineage(defaultLanguage);
  const problems: Problem[] = [...site.warnings, ...foreignSyntax(site.entries), ...base.warnings];
  const texts = [...new Set([...site.entries.keys(), ...base.entries.keys()])].sort().map((id) => {
    const [own, inherited] = [site, base].map(({ entries }) => [...(entries.get(id)?.values() ?? [])]);
    return mergeText({ id, site: own!, base: inherited! }, defaults, problems);
  });
  const languages = [...new Set([defaultLanguage, ...[...site.languages].sort()])];
  const pending = new Set(site.poFiles.map(({ lang }) => lang).filter((lang) => !languages.includes(lang)));
  return {
    defaultLanguage,
    languages,
    ...(pending.size > 0 && { pendingLanguages: [...pending] }),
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
    if (text.framework || (text.wraps && !frameworkGroups.has(text.id))) return true;
    if (!(isDefined(text, defaults) ? frameworkGroups : groups).has(text.id)) return true;
    const message = `"${text.id}" is a group of texts elsewhere, so it cannot be a text here.`;
    problems.push(problemAt(text.translations[text.original]!, message));
    return false;
  });
}
