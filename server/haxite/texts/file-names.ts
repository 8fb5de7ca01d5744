// What the path of a file under locales/ says about it.
import { basename, extname } from 'node:path';
import { languageName, lineage, namedLanguage } from './language-tags.js';

const formatNames = {
  YAML: 'yml yaml',
  XLIFF: 'xlf xliff',
  'Java properties': 'properties',
  "Apple's strings": 'strings stringsdict xcstrings',
  "Flutter's ARB": 'arb',
  '.NET resources': 'resx resw',
  Fluent: 'ftl',
  'compiled gettext': 'mo gmo',
  TMX: 'tmx',
  TOML: 'toml',
  INI: 'ini',
  JSON5: 'json5 jsonc',
  'a spreadsheet': 'csv tsv xlsx xls ods',
};

/**
 * Finds the language in `fr/blog.json`, `blog/fr.json` or `blog.fr.json`. Both names may be languages, as in
 * `fr/id.json` and `sms/en.json`, and then the default language's file shows which one is meant.
 */
export function languageOfPath(
  name: string,
  names: ReadonlySet<string>,
  defaultLanguage: string,
): string | undefined {
  const folders = name.split('/');
  const words = folders.pop()!.split('.');
  const at = folders.findIndex(namedLanguage);
  const [ofFolder, ofFile] = [namedLanguage(folders[at] ?? ''), namedLanguage(words.at(-2) ?? '')];
  if (ofFolder === undefined || ofFile === undefined) return ofFolder ?? ofFile;
  const defaults = lineage(defaultLanguage);
  const has = (path: string[], file: string[]): boolean => names.has([...path, file.join('.')].join('/'));
  if (defaults.some((lang) => has(folders.with(at, lang), words))) return ofFolder;
  const hasOriginal = defaults.some((lang) => has(folders, words.with(-2, lang)) || lang === ofFile);
  return hasOriginal || (has([], words.slice(-2)) && !defaults.includes(ofFolder)) ? ofFile : ofFolder;
}

/** Why a file that looks like translations is not read. A README or a PO template needs no word. */
export function whyUnread(name: string, lang: string | undefined): string | undefined {
  const extension = extname(name).slice(1).toLowerCase();
  if (['md', 'pot'].includes(extension)) return undefined;
  const [format] = Object.entries(formatNames).find(([, all]) => all.split(' ').includes(extension)) ?? [];
  const advice = 'Convert it to JSON, XML or PO, with texts in ICU form such as "Hello {name}".';
  if (format) return `${name} is skipped: it is ${format}, which is not read. ${advice}`;
  const isNamed = lang !== undefined || namedLanguage(basename(name).split('.')[0]!) !== undefined;
  return isNamed ? `${name} is skipped: only .json, .xml and .po files are read. ${advice}` : undefined;
}

export function whyNoLanguage(name: string): string {
  const extension = extname(name);
  const lang = name.slice(0, -extension.length).split('/').reverse().map(likelyLanguage).find(Boolean);
  const advice = lang
    ? `If it is ${languageName(lang)}, name it ${lang}${extension}.`
    : `Name it like fr${extension} or fr/${basename(name)}.`;
  return `${name} is skipped: its name is no language tag. ${advice}`;
}

/** For a country's code, a POSIX locale, a language's name, or a tag joined to another word. */
export function likelyLanguage(word: string): string | undefined {
  const script = /@(latin|cyrillic)$/i.exec(word)?.[1]?.toLowerCase();
  const stem = word.replace(/@\w+$|\.(utf-?8|lproj)$/gi, '');
  const [, suffix = '', prefix = ''] =
    /[-_ ]([a-z]{2}(?:[-_][A-Z]{2})?)$|^([a-z]{2}(?:[-_][A-Z]{2})?)[-_ .]/.exec(stem) ?? [];
  const tagged = namedLanguage(stem) ?? namedLanguage(suffix) ?? namedLanguage(prefix);
  if (tagged) return script ? `${tagged}-${script === 'latin' ? 'Latn' : 'Cyrl'}` : tagged;
  if (/^[a-z]{2}$/i.test(stem)) {
    const { language, region } = new Intl.Locale(`und-${stem}`).maximize();
    return region === stem.toUpperCase() && language !== 'en' && language !== 'und' ? language : undefined;
  }
  const letters = 'abcdefghijklmnopqrstuvwxyz'.split('');
  const codes = letters.flatMap((first) => letters.flatMap((second) => namedLanguage(first + second) ?? []));
  const isNamed = (code: string): boolean =>
    [languageName(code), new Intl.DisplayNames(code, { type: 'language' }).of(code)].some(
      (each) => each?.toLowerCase() === stem.toLowerCase(),
    );
  return codes.find(isNamed);
}
