import { didYouMean } from '../problems/suggest.js';
import type { SiteAnalysis } from './analysis.js';
import type { Call, Cause } from './causes.js';

const kindsOfName: Record<string, string> = { render: 'view', url: 'route', form: 'route', asset: 'asset' };

/**
 * Explains an error in a call of `render`, `url`, `form` or `asset` whose name does not exist, or needs more.
 * With a wrong name, the compiler may blame the number of arguments instead.
 */
export function unknownName(
  { site, manifest, views }: SiteAnalysis,
  callee: string,
  { name, count }: Call,
  cause: Cause | undefined,
): { message: string; offset?: number } | undefined {
  const routes = site?.routes.map((route) => route.name);
  const names = {
    render: views.names,
    url: routes,
    form: routes,
    asset: manifest && Object.keys(manifest.files),
  };
  const known = Object.hasOwn(names, callee) ? names[callee as keyof typeof names] : undefined;
  if (!known || !name) return undefined;
  const { text } = name;
  if (known.includes(text)) {
    const lacking = callee === 'render' ? 'data' : 'arguments';
    const message = `${callee}('${text}') needs its ${lacking}, as in ${callee}('${text}', { … }).`;
    return cause?.kind === 'count' && count === 1 ? { message } : undefined;
  }
  const bare = text.replace(/\.njk$/, '');
  const hint = known.includes(bare) ? ` Did you mean "${bare}"?` : didYouMean(text, known);
  return { message: `There is no ${kindsOfName[callee]} "${text}".${hint}`, offset: name.start };
}
