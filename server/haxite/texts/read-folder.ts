import { readFile, stat } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { listFiles } from '../disk/list-files.js';
import { formatProblem, ProblemsError, type Problem } from '../problems/problem.js';
import { decodeText } from '../disk/decode.js';
import { maxDepth, tooDeep, type Entry } from './entry.js';
import { namedLanguage } from './language-tags.js';
import { errorAt, problemAt } from '../problems/places.js';
import { readJson } from './read-json.js';
import { readXml } from './read-xml.js';

const maxMegabytes = 20;
const maxReported = 100;

/** Entries by id, then by language. */
export type Entries = Map<string, Map<string, Entry>>;

export interface LocaleFolder {
  entries: Entries;
  languages: Set<string>;
  warnings: Problem[];
}

/** Merges the locale files under `folder`; unreadable files and repeated ids are thrown together. */
export async function readFolder(folder: string, defaultLanguage: string): Promise<LocaleFolder> {
  const result: LocaleFolder = { entries: new Map(), languages: new Set(), warnings: [] };
  const errors: Problem[] = [];
  for (const name of listFiles(folder)) {
    const format = extname(name).toLowerCase();
    if (format !== '.json' && format !== '.xml') continue;
    const file = join(folder, name);
    const lang = languageOfPath(name);
    if (format === '.json' && lang === undefined) {
      const message = `${name} is skipped: its name is no language tag. Name it like fr.json or fr/${name}.`;
      result.warnings.push(problemAt({ file, line: 1, column: 1 }, message, 'warning'));
      continue;
    }
    try {
      const text = await readText(file);
      if (text.trim() === '')
        result.warnings.push(problemAt({ file, line: 1, column: 1 }, `${name} is empty.`, 'warning'));
      const entries =
        format === '.xml' ? readXml(text, file, lang, defaultLanguage) : readJson(text, file, lang!);
      if (entries.length === 0 && lang !== undefined) result.languages.add(lang);
      for (const entry of entries) {
        const problem = add(result, entry);
        if (problem && errors.push(problem) >= maxReported) break;
      }
    } catch (error) {
      if (!(error instanceof ProblemsError)) throw error;
      errors.push(...error.problems);
    }
  }
  if (errors.length > 0) throw new ProblemsError(errors);
  return result;
}

/** Finds the language in `fr/blog.json`, `blog/fr.json` or `blog.fr.json`. A folder comes first. */
function languageOfPath(name: string): string | undefined {
  const folders = name.split('/');
  const stem = folders.pop()!.split('.').at(-2)!;
  return [...folders, stem].map(namedLanguage).find(Boolean);
}

async function readText(file: string): Promise<string> {
  if ((await stat(file)).size > maxMegabytes * 1024 * 1024) {
    const message = `The file is over ${maxMegabytes} MB, which is the limit. Split it into several files.`;
    throw errorAt({ file, line: 1, column: 1 }, message);
  }
  const bytes = await readFile(file);
  const declared = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, 200));
  return decodeText(bytes, file, declared?.[1]);
}

function add({ entries, languages }: LocaleFolder, entry: Entry): Problem | undefined {
  const { id, lang } = entry;
  if (id.length > maxDepth && id.split('.', maxDepth + 1).length > maxDepth) return problemAt(entry, tooDeep);
  let byLanguage = entries.get(id);
  if (!byLanguage) entries.set(id, (byLanguage = new Map()));
  const first = byLanguage.get(lang);
  if (first) {
    const firstPlace = formatProblem(problemAt(first, '')).slice(0, -': '.length);
    return problemAt(entry, `"${id}" is defined twice for ${lang}: here and at ${firstPlace}.`);
  }
  byLanguage.set(lang, entry);
  languages.add(lang);
  return undefined;
}
