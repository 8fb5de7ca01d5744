import type { Problem } from '../../problems/problem.js';
import { didYouMean } from '../../problems/suggest.js';
import { TAG, VALUE, type Markup } from './markup.js';
import type { RouteFacts, SiteFacts } from './site-facts.js';

const BUILT_IN = ['/healthz', '/readyz'];
const COMPUTED = new RegExp(`[${VALUE}${TAG}]+`, 'g');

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
  facts: SiteFacts,
  publicFiles: Iterable<string>,
): Problem[] {
  const files = [...BUILT_IN, ...[...publicFiles].map((name) => `/${name}`)];
  const known: Pick<RouteFacts, 'method' | 'path'>[] = [
    ...facts.routes,
    ...files.map((path) => ({ method: 'GET', path })),
  ];
  const addresses = known.map((route) => ({ ...route, parts: route.path.split('/') }));

  return links.flatMap(({ text, method, ...place }): Problem[] => {
    const path = text.replace(/[?#].*/s, '').trim();
    const [start = ''] = path.split(COMPUTED);
    const segments = start.split('/').map(decoded);
    const fitting = addresses.filter(({ parts }) => matches(parts, segments, start !== path));
    if (fitting.some((route) => method === undefined || route.method === method)) return [];

    const shown = path.replace(COMPUTED, '…');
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
    if (!facts.hasSetup) return [{ ...place, message, severity: 'error' }];
    return [
      { ...place, message: `${message} This is right only if setup() adds the route.`, severity: 'warning' },
    ];
  });
}
