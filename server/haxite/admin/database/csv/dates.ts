// Dates as spreadsheets write them: 2024-03-01, 01/03/2024, 3/1/2024 2:30 PM or 1 March 2024.
import { isDay } from '../values.js';

export type DateOrder = 'dayFirst' | 'monthFirst';

const clock =
  /(?:T|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*([ap]\.?m\.?)?\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;

const fold = (word: string): string =>
  word
    .normalize('NFD')
    .toLowerCase()
    .replace(/[^a-z]/g, '');

let months: Map<string, number> | undefined;

function monthNamed(word: string): number {
  months ??= new Map(
    ['en', 'en-GB', 'fr'].flatMap((lang) =>
      (['long', 'short'] as const).flatMap((month) => {
        const format = new Intl.DateTimeFormat(lang, { month, timeZone: 'UTC' });
        return Array.from(
          { length: 12 },
          (_, at) => [fold(format.format(Date.UTC(2000, at))), at + 1] as const,
        );
      }),
    ),
  );
  return months.get(fold(word)) ?? 0;
}

const two = (number: string | number): string => String(number).padStart(2, '0');

function timeOf([, hours = '0', minutes = '00', seconds = '00', fraction = '0', half, zone = 'Z']: readonly (
  string | undefined
)[]): string {
  const hour = half && Number(hours) <= 12 ? (Number(hours) % 12) + (/^p/i.test(half) ? 12 : 0) : hours;
  const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}` : 'Z';
  return `T${two(hour)}:${minutes}:${seconds}.${fraction}${offset}`;
}

function daysOf(text: string): Record<DateOrder, string> | undefined {
  const day = (year: string, month: string | number, date: string): string =>
    `${year}-${two(month)}-${two(date)}`;
  const either = (only: string): Record<DateOrder, string> => ({ dayFirst: only, monthFirst: only });
  const [a = '', b = '', c = '', ...rest] = text.split(/[\s,./-]+/);
  // The century of a year of two digits is anyone's guess.
  if (rest.length > 0 || (a.length !== 4 && c.length !== 4)) return undefined;
  if (/^\d{4}$/.test(a)) return either(day(a, b, c));
  if (/\D/.test(b)) return either(day(c, monthNamed(b), a));
  if (/\D/.test(a)) return either(day(c, monthNamed(a), b));
  return { dayFirst: day(c, b, a), monthFirst: day(c, a, b) };
}

/** The ISO form that a cell has under each order that gives a real day. A day's time can only be midnight. */
export function dateReadings(cell: string, withTime: boolean): Map<DateOrder, string> {
  const text = cell.trim().slice(0, 100);
  const found = clock.exec(text);
  const time = timeOf(found ?? []);
  const days = withTime || /^T00:00:00\.0+Z$/.test(time) ? daysOf(text.slice(0, found?.index)) : undefined;
  const real = Object.entries(days ?? {}).filter(([, day]) => isDay(day));
  return new Map(real.map(([order, day]) => [order as DateOrder, withTime ? day + time : day]));
}
