import { dirname, relative, resolve, sep } from 'node:path';
import { unescape } from 'node:querystring';
import { ProblemsError, type Problem } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { urlOf, urlPrefix } from './manifest.js';

/** A `url()` in a style that stands for one of the site's assets. */
export interface UrlReference extends Pick<Problem, 'file' | 'line' | 'column'> {
  url: string;
}

export interface StaticFiles {
  folder: string;
  /** Hashed names by asset name. */
  files: ReadonlyMap<string, string>;
}

export function urlGap(index: number): string {
  return `__HAXITE_URL_${index}__`;
}

/** Fills the gaps of compiled CSS with hashed addresses; a reference to no asset is an error. */
export function fillUrls(css: string, urls: UrlReference[], { folder, files }: StaticFiles): string {
  const problems: Problem[] = [];
  const addresses = urls.map(({ url, ...place }) => {
    const [written = ''] = url.split(/[?#]/, 1);
    const path = unescape(written);
    const asName = path.startsWith(urlPrefix) ? path.slice(urlPrefix.length) : path.replace(/^\.\//, '');
    const asPath = relative(folder, resolve(dirname(place.file), path)).replaceAll(sep, '/');
    const file = files.get(asPath) ?? files.get(asName);
    if (file !== undefined) return urlOf(file) + url.slice(written.length).replaceAll('"', '%22');
    const suggestion = didYouMean(asPath, files.keys()) || didYouMean(asName, files.keys());
    problems.push({
      ...place,
      message: `url(${url}) names no file in assets/.${suggestion}`,
      severity: 'error',
    });
    return url;
  });
  if (problems.length > 0) throw new ProblemsError(problems);
  return css.replace(/__HAXITE_URL_(\d+)__/g, (gap, index: string) => addresses[Number(index)] ?? gap);
}
