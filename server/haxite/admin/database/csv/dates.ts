// Dates as spreadsheets write them: 2024-03-01, 01/03/2024, 3/1/24 2:30 PM or 1er mars 2024 14h30.
import { isDay } from '../values.js';

export type DateOrder = 'dayFirst' | 'monthFirst';

/** The first of the hundred years in which a year of two digits falls. */
export const centuries = ['1900', '1950', '2000'] as const;
export type Century = (typeof centuries)[number];

const clock =
  /(?:T|,?\s+(?:at |à )?)(\d\d?)(?::(?=\d\d)|\s?h\s?|(?=\s?[ap]\.?m))(\d\d)?(?::(\d\d)(?:[.,](\d+))?)?\s*([ap]\.?m\.?)?\s*(?:Z|UTC|GMT)?(?:([+-]\d\d?):?(\d\d)?|([a-z][a-z/_]+))?$/i;

const fold = (word: string): string =>
  word
    .normalize('NFD')
    .toLowerCase()
    .replace(/[^a-z]/g, '');

/** The long and short names of the months or the weekdays, numbered from 1. */
function namesOf(part: 'month' | 'weekday'): Map<string, number> {
  const names = new Map<string, number>();
  for (const lang of ['en', 'en-GB', 'fr', 'de', 'es', 'it', 'nl', 'pt']) {
    for (const length of ['long', 'short']) {
      const format = new Intl.DateTimeFormat(lang, { [part]: length, timeZone: 'UTC' });
      for (let number = 1; number <= 12; number++) {
        const time = part === 'month' ? Date.UTC(2000, number - 1) : Date.UTC(2000, 0, number);
        names.set(fold(format.format(time)), number);
      }
    }
  }
  return names;
}

let months: Map<string, number> | undefined;
let weekdays: Map<string, number> | undefined;

const monthNamed = (word: string): number => (months ??= namesOf('month')).get(fold(word)) ?? 0;
const isWeekday = (word: string): boolean => (weekdays ??= namesOf('weekday')).has(fold(word));
const two = (number: string | number): string => String(number).padStart(2, '0');

function timeOf(found: readonly (string | undefined)[]): string {
  const [, hours = '0', minutes = '00', seconds = '00', fraction = '0', half, ahead, aheadMinutes] = found;
  const hour = half && Number(hours) <= 12 ? (Number(hours) % 12) + (/^p/i.test(half) ? 12 : 0) : hours;
  const offset = ahead ? `${ahead[0]}${two(ahead.slice(1))}:${aheadMinutes ?? '00'}` : 'Z';
  return `T${two(hour)}:${minutes}:${seconds}.${fraction}${offset}`;
}

/** The day, the month and the year, in the order in which they are written. */
function partsOf(text: string): string[] {
  const parts = text
    .replace(/^((?:19|20)\d\d)(\d\d)(\d\d)$/, '$1-$2-$3')
    .replace(/(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:de|of)\b/gi, ' ')
    .split(/[\s,./年月日년월일-]+/)
    .filter(Boolean);
  return parts.length === 4 && isWeekday(parts[0] ?? '') ? parts.slice(1) : parts;
}

function daysOf([a = '', b = '', c = '']: string[], century: Century): Record<DateOrder, string> {
  const day = (year: string | number, month: string | number, date: string): string =>
    `${year}-${two(month)}-${two(date)}`;
  const either = (only: string): Record<DateOrder, string> => ({ dayFirst: only, monthFirst: only });
  if (/^\d{4}$/.test(a)) return either(day(a, /\D/.test(b) ? monthNamed(b) : b, c));
  const first = Number(century);
  const year = c.length === 2 ? first + ((Number(c) + 100 - (first % 100)) % 100) : c;
  if (/\D/.test(b)) return either(day(year, monthNamed(b), a));
  if (/\D/.test(a)) return either(day(year, monthNamed(a), b));
  return { dayFirst: day(year, b, a), monthFirst: day(year, a, b) };
}

export interface WrittenDate {
  /** The ISO form that the cell has under each order that gives a real day. */
  readings: Map<DateOrder, string>;
  hasShortYear: boolean;
  /** What keeps the cell from being read, where that is known. */
  fault: 'noSuchDay' | 'noSuchTime' | 'timeOfDay' | 'zone' | undefined;
}

/** A day's time can only be midnight. */
export function dateOf(cell: string, withTime: boolean, century: Century = '2000'): WrittenDate {
  const text = cell.length <= 100 ? cell : '';
  const found = clock.exec(text);
  const [time, parts] = [timeOf(found ?? []), partsOf(text.slice(0, found?.index))];
  const days = Object.entries(parts.length === 3 ? daysOf(parts, century) : {}) as [DateOrder, string][];
  const real = days.filter(([, day]) => isDay(day));
  const faults = {
    noSuchDay: real.length === 0 && days.some(([, day]) => /^\d{4}-(?!00)\d\d-\d\d$/.test(day)),
    timeOfDay: real.length > 0 && !withTime && !/^T00:00:00\.0+(Z|\+00:00)$/.test(time),
    // CST is Chicago, Havana and Shanghai, and people write CET in summer too.
    zone: real.length > 0 && found?.[8] !== undefined,
    noSuchTime: real.length > 0 && Number.isNaN(Date.parse(`2000-01-01${time}`)),
  };
  return {
    readings: new Map(real.map(([order, day]) => [order, withTime ? day + time : day])),
    hasShortYear: real.length > 0 && parts.every((part) => !/^\d{4}$/.test(part)),
    fault: (Object.keys(faults) as (keyof typeof faults)[]).find((fault) => faults[fault]),
  };
}
