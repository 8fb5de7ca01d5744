import { readFile, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { decodeText } from '../disk/decode.js';
import { listFiles } from '../disk/list-files.js';
import { errorAt, problemAt } from '../problems/places.js';
import { formatProblem, ProblemsError, type Problem } from '../problems/problem.js';
import { withNamespaces, type ReadFile } from './conventions/namespaces.js';
import { entryIn, maxDepth, put, tooDeep, type Entry, type LocaleFolder } from './entry.js';
import { languageOfPath, whyNoLanguage, whyUnread } from './file-names.js';
import { languageName, namedLanguage, primaryLanguage } from './language-tags.js';
import { declaredCharset, headerField, parsePo } from './po/syntax.js';
import { readJson } from './read-json.js';
import { readXml } from './read-xml.js';

const maxMegabytes = 20;
const maxReported = 100;

/**
 * Merges the locale files under `folder`; unreadable files and repeated ids are thrown together.
 * With `only`, the JSON files of other languages are left out, which spares a site most of the framework's.
 */
export async function readFolder(
  folder: string,
  defaultLanguage: string,
  only?: ReadonlySet<string>,
): Promise<LocaleFolder> {
  const result: LocaleFolder = { entries: new Map(), languages: new Set(), warnings: [], poFiles: [] };
  const errors: Problem[] = [];
  const files: ReadFile[] = [];
  const names = new Set(listFiles(folder));
  for (const name of names) {
    const format = extname(name).toLowerCase();
    const file = join(folder, name);
    const lang = languageOfPath(name, names, defaultLanguage);
    if (only && lang !== undefined && format === '.json' && !only.has(lang)) continue;
    const warn = (message: string | undefined): void => {
      if (message) result.warnings.push(problemAt({ file, line: 1, column: 1 }, message, 'warning'));
    };
    try {
      if (!['.json', '.xml', '.po'].includes(format)) warn(whyUnread(name, lang));
      else if (format === '.json' && lang === undefined) warn(whyNoLanguage(name));
      else if (format === '.po') warn(await readPo(result, file, name, lang));
      else {
        const bytes = await readBytes(file);
        const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(
          bytes.toString('latin1', 0, 200),
        );
        const text = decodeText(bytes, file, declared?.[1]);
        if (text.trim() === '') warn(`${name} is empty.`);
        const entries =
          format === '.xml' ? readXml(text, file, lang, defaultLanguage) : readJson(text, file, lang!);
        if (entries.length === 0 && lang !== undefined) result.languages.add(lang);
        files.push({ name, entries });
      }
    } catch (error) {
      if (!(error instanceof ProblemsError)) throw error;
      errors.push(...error.problems);
    }
  }
  for (const entry of withNamespaces(files, result.warnings)) {
    const problem = add(result, entry);
    if (problem && errors.push(problem) >= maxReported) break;
  }
  if (errors.length > 0) throw new ProblemsError(errors);
  return result;
}

/** Gives a warning about the file's language, if there is one to give. */
async function readPo(
  folder: LocaleFolder,
  file: string,
  name: string,
  named: string | undefined,
): Promise<string | undefined> {
  const bytes = await readBytes(file);
  const charset = declaredCharset(bytes);
  const po = parsePo(decodeText(bytes, file, charset), file, charset);
  const declared = namedLanguage(headerField(po, 'Language') ?? '');
  const lang = named ?? declared;
  if (lang === undefined) return whyNoLanguage(name);
  folder.poFiles.push({ ...po, lang });
  if (declared === undefined || primaryLanguage(declared) === primaryLanguage(lang)) return undefined;
  return `${name} is read as ${languageName(lang)}, by its name, but its header says ${languageName(declared)}.`;
}

async function readBytes(file: string): Promise<Buffer> {
  if ((await stat(file)).size > maxMegabytes * 1024 * 1024) {
    const message = `The file is over ${maxMegabytes} MB, which is the limit. Split it into several files.`;
    throw errorAt({ file, line: 1, column: 1 }, message);
  }
  return readFile(file);
}

function add({ entries, languages }: LocaleFolder, entry: Entry): Problem | undefined {
  const { id, lang } = entry;
  if (id.length > maxDepth && id.split('.', maxDepth + 1).length > maxDepth) return problemAt(entry, tooDeep);
  const first = entryIn(entries, id, lang);
  if (first) {
    const firstPlace = formatProblem(problemAt(first, '')).slice(0, -': '.length);
    return problemAt(entry, `"${id}" is defined twice for ${lang}: here and at ${firstPlace}.`);
  }
  put(entries, entry);
  languages.add(lang);
  return undefined;
}
