import { readFileSync } from 'node:fs';
import type { Manifest } from '../assets/index.js';
import type { Problem } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import type { Markup } from './markup.js';

const foreignImport = /@import\s+(url\()?['"]?(https?:)?\/\/(?!fonts\.)/;

/** Checks the classes that templates spell out. `files` are the site's styles, scripts and public files. */
export function classProblems(
  markup: Omit<Markup, 'links'>,
  manifest: Manifest,
  files: readonly string[],
): Problem[] {
  const defined = new Set(manifest.globalClasses);
  const unknown = markup.classes.filter(({ text }) => !defined.has(text));
  if (unknown.length === 0 || markup.foreignStyles) return [];

  const read = (kind: RegExp): string[] =>
    files.filter((file) => kind.test(file)).map((file) => readFileSync(file, 'utf8'));
  if (read(/\.s?css$/).some((style) => foreignImport.test(style))) return [];
  // A class may also be styled by a file that is served as it is, or be a hook for a script.
  for (const text of [markup.inline, ...read(/(?<!\.module)\.css$/)]) {
    for (const [, name = ''] of text.matchAll(/\.((?:[\p{L}\d_-]|\\.)+)/gu))
      defined.add(name.replace(/\\(.)/g, '$1'));
  }
  const hooks = new Set<string>();
  for (const script of [markup.inline, ...read(/\.m?[jt]s$/)]) {
    for (const [, , literal = ''] of script.matchAll(/(['"`])(.*?)\1/g)) {
      for (const [word] of literal.matchAll(/[\p{L}\d_-]+/gu)) hooks.add(word);
    }
  }

  return unknown
    .filter(({ text }) => !defined.has(text) && !hooks.has(text))
    .map(({ text, ...place }) => {
      const key = text.replace(/[-_]+(.)/g, (_, letter: string) => letter.toUpperCase());
      const [module] = Object.entries(manifest.css).find(([, classes]) => Object.hasOwn(classes, key)) ?? [];
      const message = module
        ? `The class "${text}" belongs to a style module, which renames it. Write {{ css.${module}.${key} }}.`
        : `No stylesheet or script has the class "${text}".${didYouMean(text, defined)}`;
      return { ...place, message, severity: 'error' };
    });
}
