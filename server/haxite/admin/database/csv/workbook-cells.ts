// A workbook stores a date or a postcode as a plain number, and only the cell's format tells them apart.
import { Unreadable } from '../../internal.js';
import type { SheetCell } from './source.js';

/** What a format shows: a date, a time alone, or a number with at least this many digits. */
export type Format = 'date' | 'time' | number;

export interface StoredCell {
  type: string | undefined;
  format: Format;
  isFormula: boolean;
  /** Undefined where the cell has no value at all. */
  text: string | undefined;
}

const dayMs = 86_400_000;
const within = (id: number, ...ranges: [number, number][]): boolean =>
  ranges.some(([first, last]) => id >= first && id <= last);

/** A format that has no code is one of those that ECMA-376 numbers, in part 1, 18.8.30. */
export function formatOf(id: number, code: string | undefined): Format {
  if (code === undefined) {
    if (within(id, [18, 21], [32, 35], [45, 47])) return 'time';
    return within(id, [14, 17], [22, 22], [27, 36], [50, 58]) ? 'date' : 0;
  }
  const signs = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, '').replace(/;.*/, '');
  if (/[dy]|mmm/i.test(signs)) return 'date';
  if (/[hms]/i.test(signs)) return 'time';
  return /^0[0#\s-]+$/.test(signs) ? signs.replace(/[\s-]/g, '').length : 0;
}

function dateOf(serial: number, startsIn1904: boolean): string | undefined {
  // Excel counts a 29 February 1900, which never was.
  const daysTo1970 = startsIn1904 ? 24_107 : serial < 60 ? 25_568 : 25_569;
  const iso = new Date(Math.round((serial - daysTo1970) * dayMs)).toJSON() as string | null;
  return iso?.replace(/T00:00:00\.000Z|(\.000)?Z/, '').replace('T', ' ');
}

/** Hours go past 24, since the cell may hold a duration. */
function timeOf(serial: number): string {
  const ms = Math.round(serial * dayMs);
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0');
  return hours + new Date(ms % dayMs).toISOString().slice(13, -1).replace('.000', '');
}

function numberOf(text: string, format: Format, startsIn1904: boolean): SheetCell {
  const number = Number(text);
  if (!Number.isFinite(number)) return text;
  if (number < 0 || number >= 1e15) return number;
  if (format === 'date' || (format === 'time' && number > 10_000))
    return dateOf(number, startsIn1904) ?? number;
  if (format === 'time') return timeOf(number);
  return format > 0 && Number.isInteger(number) ? String(number).padStart(format, '0') : number;
}

/** XML cannot hold every character, so a workbook writes some as `_x000D_`. */
export const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

export function cellOf(
  { type, format, isFormula, text }: StoredCell,
  strings: readonly string[],
  startsIn1904: boolean,
): SheetCell {
  const isUncalculated = isFormula && (text === undefined || (text === '' && type !== 'str'));
  if (isUncalculated) return new Unreadable('haxite.admin.db.import.unreadable.formula');
  if (!text) return null;
  const error = (value: string): Unreadable =>
    new Unreadable('haxite.admin.db.import.unreadable.error', { value });
  if (type === 'e') return error(text.slice(0, 60));
  if (type === 's') return (strings[Number(text)] ?? error('#REF!')) || null;
  if (type === 'b') return /^(1|true)$/.test(text) ? 'true' : 'false';
  return type === undefined || type === 'n' ? numberOf(text, format, startsIn1904) : unescaped(text);
}
