import { didYouMean } from '../problems/suggest.js';
import type { SiteAnalysis } from './analysis.js';
import type { Diagnostic } from './typescript.js';

/** Errors about a call's arguments. With a wrong name, the compiler may blame their number instead. */
const argumentCodes = new Set([2345, 2554, 2555]);
const kindsOfName: Record<string, string> = { render: 'view', url: 'route', form: 'route', asset: 'asset' };

/** Explains an error at `at` if it lies in a call of `render`, `url`, `form` or `asset` whose name does not exist, or needs more. */
export function unknownName(
  { site, manifest, views }: SiteAnalysis,
  { code }: Diagnostic,
  source: string,
  at: number,
): { message: string; offset: number; misspelt?: undefined } | undefined {
  if (!argumentCodes.has(code)) return undefined;
  const from = Math.max(0, at - 100);
  const calls = source
    .slice(from, at + 300)
    .matchAll(/(?:[\w$]+\.)*\b(render|url|form|asset)\(\s*(['"`])([^'"`$\n]*)\2(?=\s*[,)])/g);
  for (const { 0: whole, 1: callee = '', 3: name = '', index } of calls) {
    const end = from + index + whole.length;
    if (at < from + index || at >= end) continue;
    const known = {
      render: views.names,
      url: site?.routes.map((route) => route.name),
      asset: manifest && Object.keys(manifest.files),
    }[callee === 'form' ? 'url' : callee];
    if (!known) return undefined;
    if (known.includes(name)) {
      const lacking = callee === 'render' ? 'data' : 'arguments';
      const message = `${callee}('${name}') needs its ${lacking}, as in ${callee}('${name}', { … }).`;
      return code === 2554 && /^\s*\)/.test(source.slice(end)) ? { message, offset: at } : undefined;
    }
    const bare = name.replace(/\.njk$/, '');
    const hint =
      didYouMean(name, known.includes(bare) ? [] : known) ||
      (known.includes(bare) ? ` Did you mean "${bare}"?` : '');
    return { message: `There is no ${kindsOfName[callee]} "${name}".${hint}`, offset: end - name.length - 2 };
  }
  return undefined;
}
