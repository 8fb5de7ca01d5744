import type { RouteSummary } from '../dispatch/index.js';
import type { Problem } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { tagMark, valueMark, type Markup } from './markup.js';
import type { SiteDescription } from './describe-site.js';

const builtInPaths = ['/healthz', '/readyz'];
const computedPart = new RegExp(`[${valueMark}${tagMark}]+`, 'g');

/** With `open`, the last segment is only a beginning, and more may follow. */
function matches(route: string[], segments: string[], open: boolean): boolean {
  for (const [index, segment] of segments.entries()) {
    const part = route[index];
    if (part === '*') return true;
    if (part === undefined) return false;
    if (open && index === segments.length - 1) return part.startsWith(':') || part.startsWith(segment);
    if (part.startsWith(':') ? segment === '' : part !== segment) return false;
  }
  return route.length === segments.length;
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** Checks the addresses that templates spell out against the routes and the public files. */
export function linkProblems(
  links: Markup['links'],
  site: SiteDescription,
  publicFiles: Iterable<string>,
): Problem[] {
  const files = [...builtInPaths, ...[...publicFiles].map((name) => `/${name}`)];
  const known: Omit<RouteSummary, 'name'>[] = [
    ...site.routes,
    ...files.map((path) => ({ method: 'GET' as const, path })),
  ];
  const addresses = known.map((route) => ({ ...route, parts: route.path.split('/') }));

  return links.flatMap(({ text, method, ...place }): Problem[] => {
    const path = text.replace(/[?#].*/s, '').trim();
    const [start = ''] = path.split(computedPart);
    const segments = start.split('/').map(decoded);
    const fitting = addresses.filter(({ parts }) => matches(parts, segments, start !== path));
    if (fitting.some((route) => method === undefined || route.method === method)) return [];

    const shown = path.replace(computedPart, '…');
    let message = `Nothing answers ${shown}.${didYouMean(
      start,
      known.map((route) => route.path),
    )}`;
    if (fitting[0]) message = `${shown} answers ${fitting[0].method}, but this sends ${method}.`;
    else if (start.startsWith('/assets/')) {
      const name = shown.slice('/assets/'.length);
      return [
        {
          ...place,
          message: `An asset's address changes with its content. Write {{ asset('${name}') }}.`,
          severity: 'error',
        },
      ];
    }
    if (!site.hasSetup) return [{ ...place, message, severity: 'error' }];
    return [
      { ...place, message: `${message} This is right only if setup() adds the route.`, severity: 'warning' },
    ];
  });
}
