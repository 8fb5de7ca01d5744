// Flash messages. Each waits for the page that its redirect leads to, so that two tabs do not swap them.
import type { Data } from './data.js';

interface Flash {
  info: string;
  /** The path and query of the page that it is for. */
  to: string;
  until: number;
}

const mostKept = 5;
/** A browser follows a redirect at once, so a message that is not the latest need not wait long. */
const waitMs = 60_000;

// `flash` is the latest message, which any page may show, and `flashTo` is its page.
// `flashes` holds the earlier ones, which only their own pages may show.
const earlierIn = (data: Data): Flash[] =>
  ((data['flashes'] ?? []) as Flash[]).filter(({ until }) => until > Date.now());

function keep(data: Data, earlier: Flash[]): void {
  data['flashes'] = earlier.length > 0 ? earlier.slice(-mostKept) : undefined;
}

export function hasFlashFor(data: Data, uri: string): boolean {
  if (data['flash'] !== undefined) return true;
  return data['flashes'] !== undefined && earlierIn(data).some(({ to }) => to === uri);
}

export interface Redirect {
  from: string;
  to: string;
  info: string | undefined;
}

/**
 * Those of other tabs go on waiting. A message is dropped if it was for the address that redirects, or if a redirect
 * with none now leads to its page.
 */
export function putFlash(data: Data, { from, to, info }: Redirect): void {
  const page = to.replace(/#.*/s, '');
  const latest = { info: data['flash'], to: data['flashTo'], until: Date.now() + waitMs } as Flash;
  const isSpent = (flash: Flash): boolean => flash.to === from || (info === undefined && flash.to === page);
  keep(
    data,
    [...earlierIn(data), latest].filter((flash) => flash.to !== undefined && !isSpent(flash)),
  );
  data['flash'] = info;
  data['flashTo'] = info === undefined ? undefined : page;
}

/** Removes the message that the page at `uri` should show, and gives it. */
export function takeFlash(data: Data, uri: string): string | undefined {
  const earlier = earlierIn(data);
  const own = data['flashTo'] === uri ? undefined : earlier.findLast(({ to }) => to === uri);
  keep(
    data,
    earlier.filter((flash) => flash !== own),
  );
  if (own) return own.info;
  const latest = data['flash'] as string | undefined;
  data['flash'] = data['flashTo'] = undefined;
  return latest;
}
