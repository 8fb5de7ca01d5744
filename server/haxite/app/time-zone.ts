import type { Context } from '../dispatch/index.js';
import { SiteError } from '../problems/problem.js';
import { isTimeZone } from '../texts/index.js';

/** An IANA name such as `Europe/Paris`, or a function that gives one for a request. */
export type TimeZoneSetting = string | ((c: Context) => string | null | undefined);

/** Gives the function that finds a request's zone, or the site's where there is no request. */
export function timeZoneFinder(setting: TimeZoneSetting | undefined): (c?: Context) => string | undefined {
  if (typeof setting === 'function')
    return (c) => {
      const name = c && setting(c);
      return name && name.length <= 64 && isTimeZone(name) ? name : undefined;
    };
  if (setting !== undefined && !isTimeZone(setting))
    throw new SiteError(`timeZone is "${setting}". It accepts a name such as Europe/Paris, or a function.`);
  return () => setting;
}
