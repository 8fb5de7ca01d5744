import { posix } from 'node:path';

/** A library's folder holds scripts and pictures too, so other files are only taken when a template names them. */
export const templateFile = /\.(njk|nunj|nunjucks|html?|svg|xml|txt|md)$/;

/** Gives the name from the root of a template that `from` names, perhaps as `./other.njk`. */
export function resolveName(name: unknown, from: string): string {
  if (typeof name !== 'string')
    throw new Error(`A template's name must be a string, but it is ${String(name)}.`);
  return /^\.\.?\//.test(name) ? posix.join(posix.dirname(from), name) : name;
}

/** The files that `name` may mean in a language, best first: `a.fr-CA.njk`, `a.fr.njk`, `a.njk`. */
export function candidates(name: string, lang: string): string[] {
  const subtags = lang ? lang.split('-') : [];
  const tags = subtags.map((_, dropped) => subtags.slice(0, subtags.length - dropped).join('-'));
  const plain = posix.normalize(name);
  return (posix.extname(plain) ? [plain, `${plain}.njk`] : [`${plain}.njk`, plain]).flatMap((file) => {
    const extension = posix.extname(file);
    const stem = file.slice(0, file.length - extension.length);
    return [...(extension ? tags : []).map((tag) => `${stem}.${tag}${extension}`), file];
  });
}

/** The name that handlers use for a template file. */
export function viewName(file: string): string {
  return file.replace(/\.njk$/, '');
}
