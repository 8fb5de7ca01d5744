import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { findProject, frameworkFolder, type Project } from '../app/project.js';
import type { SiteDefinition } from '../app/site.js';
import { formatProblem, SiteError } from '../problems/problem.js';
import {
  coverageOf,
  faultsInTexts,
  languageName,
  loadCatalogue,
  type Catalogue,
  type Coverage,
} from '../texts/index.js';

export interface TextsCommandOptions {
  json?: boolean;
  defaultLanguage?: string;
}

/** Prints how much of each language is translated, or the whole catalogue as JSON. */
export async function texts(folder: string | undefined, options: TextsCommandOptions = {}): Promise<void> {
  const catalogue = await catalogueOf(folder, options.defaultLanguage);
  console.log(options.json ? JSON.stringify(listing(catalogue), null, 2) : report(catalogue));
  const problems = [...catalogue.problems, ...faultsInTexts(catalogue, 'warning')];
  for (const problem of problems) console.error(formatProblem(problem));
  const hasSkippedAll =
    problems.length > 0 &&
    catalogue.texts.every(({ translations }) =>
      Object.values(translations).every(({ inherited }) => inherited),
    );
  if (hasSkippedAll) console.error('No text was read, for the reasons above.');
  if (hasSkippedAll || problems.some(({ severity }) => severity === 'error')) process.exitCode = 1;
}

/** Writes the PO file of a language, or brings it up to date. */
export async function exportTexts(lang: string, options: TextsCommandOptions = {}): Promise<void> {
  const project = findProject();
  const [{ foldersOf, partsOf }, { filesIn, isInside, listInputs }, { exportPo }] = await Promise.all([
    import('../app/parts.js'),
    import('../check/inputs.js'),
    import('../texts/po/export-po.js'),
  ]);
  const site = await siteOf(project, options.defaultLanguage);
  const { locales, views } = foldersOf(project, site);
  const partFolders = partsOf(site).flatMap(({ folder }) => folder ?? []);
  const files = new Set([...listInputs(project).code, ...filesIn(...views, frameworkFolder, ...partFolders)]);
  const code = [...files]
    .filter((file) => /(?<!\.d)\.[cm]?[jt]sx?$/.test(file) || views.some((folder) => isInside(folder, file)))
    .map((file) => ({
      file,
      text: readFileSync(file, 'utf8'),
      isFramework: isInside(frameworkFolder, file),
    }));
  const { root } = project;
  const defaultLanguage = site.defaultLanguage ?? 'en';
  const { file, text, counts } = await exportPo(locales.site, {
    lang,
    defaultLanguage,
    base: locales.base,
    root,
    code,
  });

  // The file holds a translator's work, so it is replaced whole or not at all.
  const draft = `${file}~`;
  mkdirSync(locales.site, { recursive: true });
  writeFileSync(draft, text);
  renameSync(draft, file);
  const summary = Object.entries(counts).map(([state, count]) => `${count} ${state}`);
  console.log(`Wrote ${relative(root, file)}: ${summary.join(', ')}.`);
}

/** With the language given, the commands work while the site's code does not load. */
async function siteOf(
  project: Project,
  given: string | undefined,
): Promise<Pick<SiteDefinition, 'defaultLanguage' | 'parts'>> {
  const { importSite } = await import('../app/load-site.js');
  const site = await importSite(project).catch((error: unknown) => (given ? {} : Promise.reject(error)));
  return { ...site, ...(given && { defaultLanguage: given }) };
}

async function catalogueOf(folder: string | undefined, given: string | undefined): Promise<Catalogue> {
  const project = folder === undefined ? findProject() : projectOwning(folder);
  if (!project) return loadCatalogue(folder!, { defaultLanguage: given ?? 'en' });
  const { readCatalogue } = await import('../app/pages.js');
  return readCatalogue(project, await siteOf(project, given));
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

function report({ pendingLanguages = [], ...offered }: Catalogue): string {
  const catalogue = { ...offered, languages: [...offered.languages, ...pendingLanguages] };
  const nameOf = (lang: string): string => {
    if (lang === catalogue.defaultLanguage) return `${languageName(lang)} (default)`;
    return languageName(lang) + (pendingLanguages.includes(lang) ? ' (not offered yet)' : '');
  };
  const own = table(coverageOf(catalogue), nameOf);
  const framework = coverageOf(catalogue, 'framework');
  const isNews = framework.some(
    ({ total, untranslated }, index) => untranslated.length > 0 || (total > 0 && index > 0),
  );
  return isNews ? `${own}\n\nThe texts of the framework and the parts:\n${table(framework, nameOf)}` : own;
}

function table(coverage: Coverage[], nameOf: (lang: string) => string): string {
  const rows = coverage.map(({ lang, total, untranslated }) => {
    const translated = total - untranslated.length;
    // Rounded down, so that 100% means all.
    const percent = total === 0 ? 100 : Math.floor((100 * translated) / total);
    return [lang, nameOf(lang), `${translated}/${total}`, `${percent}%`];
  });
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]!.length));
  const pad = (cell: string, column: number): string =>
    column < 2 ? cell.padEnd(width(column)) : cell.padStart(width(column));
  return rows.map((row) => row.map(pad).join('  ')).join('\n');
}

/** Leaves out files and places, so the same texts give the same listing however they are saved. */
function listing(catalogue: Catalogue): object {
  const coverage = (whose: 'site' | 'framework'): object =>
    Object.fromEntries(
      coverageOf(catalogue, whose).map(({ lang, total, untranslated }) => [
        lang,
        { translated: total - untranslated.length, total, untranslated: untranslated.map(({ id }) => id) },
      ]),
    );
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
    coverage: coverage('site'),
    frameworkCoverage: coverage('framework'),
    texts: Object.fromEntries(entries),
  };
}
