// Which changes of type are possible, and which values survive them.
import { checkValue } from '../fields/check.js';
import { decimalDigits, padDecimal } from '../fields/decimal.js';
import { isTextual, type ValueType } from '../fields/value-type.js';

/** `widens` keeps every value. `narrows` keeps only some. */
export type Conversion = 'widens' | 'narrows' | 'impossible';

function digitsOf({
  kind,
  precision = 0,
  scale = 0,
}: ValueType): { whole: number; scale: number } | undefined {
  if (kind === 'decimal') return { whole: precision - scale, scale };
  if (kind === 'integer') return { whole: 16, scale: 0 };
  return kind === 'bigint' ? { whole: 19, scale: 0 } : undefined;
}

/** The most characters that a value takes as text, when databases agree on that text. */
function widthOf(type: ValueType): number | undefined {
  if (type.kind === 'enum') return Math.max(...(type.values ?? []).map((value) => Array.from(value).length));
  if (isTextual(type)) return type.length ?? Infinity;
  if (type.kind === 'date') return 10;
  const digits = digitsOf(type);
  return digits && digits.whole + digits.scale + 3;
}

export function conversionOf(from: ValueType, to: ValueType): Conversion {
  const widensIf = (fits: boolean): Conversion => (fits ? 'widens' : 'narrows');
  const width = widthOf(from);
  if (to.kind === 'enum' && isTextual(from))
    return widensIf(from.values?.every((value) => to.values?.includes(value)) ?? false);
  if (to.kind === 'string' || to.kind === 'text')
    return width === undefined ? 'impossible' : widensIf(width <= (to.length ?? Infinity));
  if (from.kind === to.kind && to.kind !== 'decimal') return 'widens';
  if (from.kind === 'integer' && (to.kind === 'bigint' || to.kind === 'float')) return 'widens';
  if (from.kind === 'float' && to.kind === 'integer') return 'narrows';
  const [old, next] = [digitsOf(from), digitsOf(to)];
  if (old && next)
    return widensIf(to.kind === 'decimal' && old.whole <= next.whole && old.scale <= next.scale);
  return isTextual(from) && (next || to.kind === 'date') ? 'narrows' : 'impossible';
}

/** Whether `value` would mean just the same as a value of `to`. */
export function survives(from: ValueType, to: ValueType, value: unknown): boolean {
  const text = String(value);
  if (to.kind !== 'integer' && to.kind !== 'bigint') {
    // Text such as "007" is a code, not a number.
    const keepsDigits = to.kind !== 'decimal' || text === padDecimal(text, text.split('.')[1]?.length);
    return keepsDigits && !checkValue(to, text);
  }
  const whole = from.kind === 'decimal' ? padDecimal(text) : text;
  if (decimalDigits(whole)?.fraction !== '' || whole !== padDecimal(whole)) return false;
  return !checkValue(to, to.kind === 'bigint' ? BigInt(whole) : Number(whole));
}
