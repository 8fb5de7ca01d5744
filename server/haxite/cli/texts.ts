import { resolve } from 'node:path';
import { findProject, type Project } from '../app/project.js';
import { formatProblem, SiteError } from '../problems/problem.js';
import { coverageOf, languageName, loadCatalogue, type Catalogue } from '../texts/index.js';

export interface TextsCommandOptions {
  json?: boolean;
  defaultLanguage?: string;
}

/** Prints how much of each language is translated, or the whole catalogue as JSON. */
export async function texts(folder: string | undefined, options: TextsCommandOptions = {}): Promise<void> {
  const catalogue = await catalogueOf(folder, options.defaultLanguage);
  console.log(options.json ? JSON.stringify(listing(catalogue), null, 2) : table(catalogue));
  for (const problem of catalogue.problems) console.error(formatProblem(problem));
  if (catalogue.problems.some(({ severity }) => severity === 'error')) process.exitCode = 1;
}

async function catalogueOf(folder: string | undefined, given: string | undefined): Promise<Catalogue> {
  const project = folder === undefined ? findProject() : projectOwning(folder);
  if (!project) return loadCatalogue(folder!, { defaultLanguage: given ?? 'en' });
  const [{ importSite }, { readCatalogue }] = await Promise.all([
    import('../app/load-site.js'),
    import('../app/pages.js'),
  ]);
  // With the language given, the command works while the site's code does not load.
  const site = await importSite(project).catch((error: unknown) => (given ? {} : Promise.reject(error)));
  return readCatalogue(project, { ...site, ...(given && { defaultLanguage: given }) });
}

/** The current site, if `folder` is its locales folder. */
function projectOwning(folder: string): Project | undefined {
  try {
    const project = findProject();
    return resolve(project.root, 'locales') === resolve(folder) ? project : undefined;
  } catch (error) {
    if (error instanceof SiteError) return undefined;
    throw error;
  }
}

function table(catalogue: Catalogue): string {
  const rows = coverageOf(catalogue).map(({ lang, total, untranslated }) => {
    const translated = total - untranslated.length;
    // Rounded down, so that 100% means all.
    const percent = total === 0 ? 100 : Math.floor((100 * translated) / total);
    const name = languageName(lang) + (lang === catalogue.defaultLanguage ? ' (default)' : '');
    return [lang, name, `${translated}/${total}`, `${percent}%`];
  });
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]!.length));
  const pad = (cell: string, column: number): string =>
    column < 2 ? cell.padEnd(width(column)) : cell.padStart(width(column));
  return rows.map((row) => row.map(pad).join('  ')).join('\n');
}

/** Leaves out files and places, so the same texts give the same listing however they are saved. */
function listing(catalogue: Catalogue): object {
  const coverage = coverageOf(catalogue).map(({ lang, total, untranslated }) => [
    lang,
    { translated: total - untranslated.length, total, untranslated: untranslated.map(({ id }) => id) },
  ]);
  const entries = catalogue.texts.flatMap(({ id, html, args, translations }) => {
    const sources = catalogue.languages.flatMap((lang) => {
      const translation = translations[lang];
      return translation && !translation.inherited ? [[lang, translation.source] as const] : [];
    });
    const text = { html, arguments: Object.fromEntries(args), translations: Object.fromEntries(sources) };
    return sources.length > 0 ? [[id, text] as const] : [];
  });
  const { defaultLanguage, languages } = catalogue;
  return {
    defaultLanguage,
    languages,
    coverage: Object.fromEntries(coverage),
    texts: Object.fromEntries(entries),
  };
}
