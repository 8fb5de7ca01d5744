// Between instants and what a clock shows in a time zone.
import { remembered } from './language-choice.js';

const dayMs = 86_400_000;
const formats = new Map<string, Intl.DateTimeFormat>();

/** How far the zone's clocks are ahead of UTC at an instant, in milliseconds. Throws on an unknown zone. */
export function offsetAt(time: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const format =
    formats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  // A zone's name can be spelt in many ways, and may come from a visitor.
  if (formats.size < 1000) formats.set(timeZone, format);
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(time)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (+hours * 3600 + +minutes * 60 + +seconds);
}

/**
 * The instant at which the zone's clocks show what `clock` shows in UTC. Where a clock change repeats that time, it is
 * the first of the two, and where one skips it, there is none.
 */
export function instantOf(clock: Date, timeZone: string): Date | undefined {
  const shown = clock.getTime();
  const time = [shown - dayMs, shown + dayMs]
    .map((near) => shown - offsetAt(near, timeZone))
    .find((candidate) => candidate + offsetAt(candidate, timeZone) === shown);
  return time === undefined ? undefined : new Date(time);
}

/** Spells an instant for an input, as `2030-12-31T23:59`. A time that `instantOf` would misread is given in UTC, with a Z. */
export function localTime(time: Date, timeZone: string): string {
  const clock = new Date(time.getTime() + offsetAt(time.getTime(), timeZone));
  const isClear = instantOf(clock, timeZone)?.getTime() === time.getTime();
  return (isClear ? clock : time).toISOString().replace(/((:00)?\.000)?Z$/, isClear ? '' : 'Z');
}

export const isTimeZone = remembered((timeZone): boolean => {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
});
