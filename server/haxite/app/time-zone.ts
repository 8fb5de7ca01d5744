import type { Context } from '../dispatch/index.js';
import { SiteError } from '../problems/problem.js';

/** An IANA name such as `Europe/Paris`, or a function that gives one for a request. */
export type TimeZoneSetting = string | ((c: Context) => string | null | undefined);

const checked = new Map<string, string | undefined>();

/** The name itself if it is a zone's. Visitors may choose the names, so the cache starts afresh when it is full. */
function known(timeZone: string): string | undefined {
  if (checked.has(timeZone)) return checked.get(timeZone);
  if (checked.size >= 1000) checked.clear();
  try {
    new Intl.DateTimeFormat('en', { timeZone }).format(0);
    checked.set(timeZone, timeZone);
  } catch {
    checked.set(timeZone, undefined);
  }
  return checked.get(timeZone);
}

/** Gives the function that finds a request's zone, or the site's where there is no request. */
export function timeZoneFinder(setting: TimeZoneSetting | undefined): (c?: Context) => string | undefined {
  if (typeof setting === 'function')
    return (c) => {
      const name = c && setting(c);
      return name && name.length <= 64 ? known(name) : undefined;
    };
  if (setting !== undefined && !known(setting))
    throw new SiteError(`timeZone is "${setting}". It accepts a name such as Europe/Paris, or a function.`);
  return () => setting;
}
