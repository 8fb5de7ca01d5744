import type { DateElement, NumberElement, TimeElement } from '@formatjs/icu-messageformat-parser';
import type { Placeholder } from './message.js';

const clock = { hour: 'numeric', minute: 'numeric', second: 'numeric' } as const;

// The named styles mean what they do in FormatJS, so messages written for it read the same here.
const numberStyles: Record<string, Intl.NumberFormatOptions> = {
  integer: { maximumFractionDigits: 0 },
  percent: { style: 'percent' },
};
const dateStyles: Record<string, Intl.DateTimeFormatOptions> = {
  short: { month: 'numeric', day: 'numeric', year: '2-digit' },
  medium: { month: 'short', day: 'numeric', year: 'numeric' },
  long: { month: 'long', day: 'numeric', year: 'numeric' },
  full: { weekday: 'long', month: 'long', day: 'numeric', year: 'numeric' },
};
const timeStyles: Record<string, Intl.DateTimeFormatOptions> = {
  short: { hour: 'numeric', minute: 'numeric' },
  medium: clock,
  long: { ...clock, timeZoneName: 'short' },
  full: { ...clock, timeZoneName: 'short' },
};

export function numberPlaceholder({ value: name, style }: NumberElement): Placeholder {
  if (!style) return { kind: 'number', name };
  if (typeof style === 'string')
    return { kind: 'number', name, options: named(numberStyles, style, '::currency/EUR') };
  const { scale, ...options } = style.parsedOptions as Intl.NumberFormatOptions & { scale?: number };
  return { kind: 'number', name, options, ...(scale ? { scale } : {}) };
}

export function datePlaceholder({ value: name, style }: DateElement): Placeholder {
  if (!style) return { kind: 'date', name };
  const options = typeof style === 'string' ? named(dateStyles, style, '::yMMMd') : style.parsedOptions;
  return { kind: 'date', name, options };
}

export function timePlaceholder({ value: name, style }: TimeElement): Placeholder {
  if (!style) return { kind: 'date', name, options: clock };
  const options = typeof style === 'string' ? named(timeStyles, style, '::Hm') : style.parsedOptions;
  return { kind: 'date', name, options };
}

function named<T>(styles: Record<string, T>, style: string, skeleton: string): T {
  if (Object.hasOwn(styles, style)) return styles[style]!;
  const known = Object.keys(styles).join(', ');
  throw new SyntaxError(`the style "${style}" is unknown: use ${known} or a skeleton such as ${skeleton}`);
}
