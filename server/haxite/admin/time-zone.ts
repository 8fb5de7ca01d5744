// The zone in which one admin reads and types times.
import { instantOf, offsetAt, Unreadable, type Context } from './internal.js';

export const timeZones = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])];

/** The admin's own choice, else the request's zone if the site sets one. */
export function zoneOf(c: Context): string {
  const zone = c.session.own('adminZone');
  return zone && timeZones.includes(zone) ? zone : (c.zone ?? 'UTC');
}

/** The fraction is kept as text, since it may be finer than a Date. */
const plainTime = /^\s*(\d{4}-\d\d-\d\d)([T ])(\d\d:\d\d)(:\d\d)?(\.\d+)?\s*$/;

function shifted(text: string, shift: (time: Date) => Date | undefined): string | undefined {
  const [, day, between = '', minutes, seconds, fraction = ''] = plainTime.exec(text) ?? [];
  const time = new Date(`${day}T${minutes}${seconds ?? ''}Z`);
  // What is no time is left for the field to refuse, and a Date would move February 30 to March.
  if (!day || !time.toJSON()?.startsWith(day)) return text;
  const result = shift(time)?.toISOString().slice(0, -5).replace('T', between);
  return result && (seconds ? result : result.replace(/:00$/, '')) + fraction;
}

/** Turns the text of a time in UTC into what the zone's clocks show. */
export function inZone(text: string, zone: string): string {
  if (zone === 'UTC') return text;
  return shifted(text, (time) => new Date(time.getTime() + offsetAt(time.getTime(), zone))) ?? text;
}

/** Undoes `inZone`. A time that a clock change repeats is the first of the two. */
export function fromZone(text: string, zone: string): string | Unreadable {
  if (zone === 'UTC') return text;
  return shifted(text, (clock) => instantOf(clock, zone)) ?? new Unreadable('haxite.argument.skippedTime');
}

/** The first instant of a day, or of the day that is `later` days after it. */
export function startOfDay(day: string, zone: string, later = 0): Date {
  const hourMs = 3_600_000;
  const midnight = Date.parse(day) + later * 24 * hourMs;
  // Some zones change their clocks at midnight, and a few have skipped a whole day.
  for (let hours = 0; ; hours++) {
    const start = instantOf(new Date(midnight + hours * hourMs), zone);
    if (start) return start;
  }
}
