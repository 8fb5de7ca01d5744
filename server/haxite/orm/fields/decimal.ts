import type { ValueType } from './value-type.js';

export const maxPrecision = 65;

interface Digits {
  negative: boolean;
  whole: string;
  fraction: string;
}

/** Splits a plain decimal numeral, leaving out the zeros that say nothing. */
export function decimalDigits(text: string): Digits | undefined {
  const match = text.length <= 1000 && /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?$/.exec(text);
  if (!match) return undefined;
  const whole = (match[2] ?? '').replace(/^0+/, '');
  const fraction = (match[3] ?? '').replace(/0+$/, '');
  return { negative: match[1] === '-' && whole + fraction !== '', whole, fraction };
}

/** Writes a numeral with at least `scale` decimals. It never rounds. */
export function padDecimal(text: string, scale = 0): string {
  const digits = decimalDigits(text);
  if (!digits) return text;
  const fraction = digits.fraction.padEnd(scale, '0');
  return `${digits.negative ? '-' : ''}${digits.whole || '0'}${fraction && '.'}${fraction}`;
}

/** Whether SQLite's numbers, which hold 15 digits exactly, are too short, so that it must store text. */
export function isWideDecimal({ kind, precision = 0 }: ValueType): boolean {
  return kind === 'decimal' && precision > 15;
}

/** A numeral as a whole number of its smallest unit: 1250n for `12.50`. Places beyond `scale` are cut off. */
export function toUnits(text: string, scale: number): bigint {
  const digits = decimalDigits(text);
  if (!digits) throw new RangeError(`"${text}" is not a decimal number.`);
  const units = BigInt(digits.whole + digits.fraction.padEnd(scale, '0').slice(0, scale));
  return digits.negative ? -units : units;
}

export function fromUnits(units: bigint, scale: number): string {
  const digits = String(units < 0n ? -units : units).padStart(scale + 1, '0');
  const point = digits.length - scale;
  return `${units < 0n ? '-' : ''}${digits.slice(0, point)}${scale > 0 ? '.' : ''}${digits.slice(point)}`;
}

export const decimalSortKeyLength = 1 + 2 * maxPrecision;

/** Gives a text that sorts as the number does. */
export function decimalSortKey(text: string): string | null {
  const digits = decimalDigits(text);
  if (!digits) return null;
  const padded = digits.whole.padStart(maxPrecision, '0') + digits.fraction.padEnd(maxPrecision, '0');
  return digits.negative ? `0${padded.replace(/\d/g, (digit) => String(9 - Number(digit)))}` : `1${padded}`;
}
