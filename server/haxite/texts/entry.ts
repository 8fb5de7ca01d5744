import type { Place } from '../problems/places.js';
import type { Problem } from '../problems/problem.js';
import type { PoFile } from './po/syntax.js';

export const maxDepth = 50;
export const tooDeep = `This is nested more than ${maxDepth} levels deep, which is the limit.`;

/** One text in one language, as a locale file has it. */
export interface Entry extends Place {
  id: string;
  lang: string;
  source: string;
  /** Whether `source` is HTML. */
  markup: boolean;
  /** For a text that another tool spreads over several keys: their ids. */
  madeOf?: string[];
  /** For one of those keys: the id of that text. */
  readAs?: string;
  /** Whether those keys lie below its id, as `greet.message` does. */
  wraps?: boolean;
  /** What its author tells translators. */
  note?: string;
}

export function isHtmlId(id: string): boolean {
  return id.endsWith('Html') || id.endsWith('_html');
}

/** Entries by id, then by language. */
export type Entries = Map<string, Map<string, Entry>>;

export interface LocaleFolder {
  entries: Entries;
  languages: Set<string>;
  warnings: Problem[];
  /** Not yet among the entries. */
  poFiles: (PoFile & { lang: string })[];
}

export function entryIn(entries: Entries, id: string, lang: string): Entry | undefined {
  return entries.get(id)?.get(lang);
}

export function put(entries: Entries, entry: Entry): void {
  entries.set(entry.id, (entries.get(entry.id) ?? new Map<string, Entry>()).set(entry.lang, entry));
}

export function allEntries(entries: Entries): Entry[] {
  return [...entries.values()].flatMap((byLanguage) => [...byLanguage.values()]);
}
