import nunjucks from 'nunjucks';
import { shared as formatter } from '../../texts/formatters.js';
import { isolated } from '../../texts/isolates.js';
import { directionOf } from '../../texts/language-tags.js';
import { offsetAt } from '../../texts/local-times.js';
import { print } from './operations.js';

export type DateStyle = 'full' | 'long' | 'medium' | 'short' | Intl.DateTimeFormatOptions;

/** What a filter gets as `this`, from compiled templates and from Nunjucks alike. */
export interface Context {
  lookup(name: string): unknown;
  lang?: string;
  shared?: { timeZone?: unknown };
  env: object & Pick<Context, 'shared'>;
}

function languageOf(context: Context): string {
  const lang = context.lang || context.lookup('lang');
  return typeof lang === 'string' && lang ? lang : 'en';
}

export function isRightToLeft(context: Context): boolean {
  return directionOf(languageOf(context)) === 'rtl';
}

/** Only the page's own zone counts: a template's data may use the name for something else. */
function zoneOf(context: Context): string | undefined {
  const zone = (context.shared ?? context.env.shared)?.timeZone;
  return typeof zone === 'string' ? zone : undefined;
}

const keyOf = (options: string | object | undefined): string =>
  typeof options === 'object' ? JSON.stringify(options) : String(options);

type Time = Date | number | string;

function readTime(filter: string, value: Time): { time: Date; isDay: boolean } {
  const isDay = typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value);
  const time = new Date(typeof value === 'string' && !/^\d{4}-\d\d-\d\d/.test(value) ? NaN : value);
  if (Number.isNaN(time.getTime()) || (isDay && !time.toISOString().startsWith(value))) {
    throw new RangeError(`The filter ${filter} needs a date, but it got "${String(value)}".`);
  }
  return { time, isDay };
}

/** Formats a date, a time in milliseconds or an ISO string in the visitor's language and time zone. */
export function date(this: Context, value: Time | null | undefined, style: DateStyle = 'medium'): string {
  if (value === null || value === undefined || value === '') return '';
  const { time, isDay } = readTime('date', value);
  const lang = languageOf(this);
  const options = typeof style === 'string' ? { dateStyle: style } : style;
  // A day without a time is read as midnight in UTC, and would be the day before in zones west of it.
  // A time without an offset was read in the process's zone, and is shown as it was written.
  const timeZone = isDay ? 'UTC' : (options.timeZone ?? (hasNoOffset(value) ? undefined : zoneOf(this)));
  return formatter(
    `date filter ${lang} ${timeZone} ${keyOf(style)}`,
    () => new Intl.DateTimeFormat(lang, { ...options, timeZone }),
  ).format(time);
}

const hasNoOffset = (value: Time): boolean =>
  typeof value === 'string' && /^[\d-]{10}[T ][\d:.]+$/.test(value);

const dayMs = 86_400_000;

/** Says how long ago or how soon a time is, in its largest whole unit. Days are those of the visitor's calendar. */
export function relative(this: Context, value: Time | null | undefined, now: Time = Date.now()): string {
  if (value === null || value === undefined || value === '') return '';
  const [to, from] = [readTime('relative', value), readTime('relative', now)];
  const lang = languageOf(this);
  const zone = zoneOf(this);
  const say = (count: number, unit: Intl.RelativeTimeFormatUnit): string => {
    // "Last month" would name a month of the calendar, which a length of time does not settle.
    const numeric = unit === 'day' || unit === 'second' ? 'auto' : 'always';
    const format = formatter(
      `relative ${lang} ${numeric}`,
      () => new Intl.RelativeTimeFormat(lang, { numeric }),
    );
    return format.format(Math.trunc(count), unit);
  };
  const dayOf = ({ time, isDay }: typeof to): number => {
    const offset = zone === undefined ? -60_000 * time.getTimezoneOffset() : offsetAt(time.getTime(), zone);
    return Math.floor((time.getTime() + (isDay ? 0 : offset)) / dayMs);
  };
  const minutes = (to.time.getTime() - from.time.getTime()) / 60_000;
  if (!to.isDay && !from.isDay && Math.abs(minutes) < 24 * 60) {
    if (Math.abs(minutes) < 1) return say(0, 'second');
    return Math.abs(minutes) < 60 ? say(minutes, 'minute') : say(minutes / 60, 'hour');
  }
  const days = dayOf(to) - dayOf(from);
  if (Math.abs(days) < 7) return say(days, 'day');
  const months = monthsBetween(new Date(dayOf(from) * dayMs), new Date(dayOf(to) * dayMs));
  if (months === 0) return say(days / 7, 'week');
  return Math.abs(months) < 12 ? say(months, 'month') : say(months / 12, 'year');
}

function monthsBetween(from: Date, to: Date): number {
  if (to < from) return -monthsBetween(to, from);
  const months = (to.getUTCFullYear() - from.getUTCFullYear()) * 12 + to.getUTCMonth() - from.getUTCMonth();
  return to.getUTCDate() < from.getUTCDate() ? months - 1 : months;
}

/** Formats a number, a bigint or a decimal string in the visitor's language. */
export function number(
  this: Context,
  value: number | bigint | string | null | undefined,
  options?: Intl.NumberFormatOptions,
): string {
  if (value === null || value === undefined || value === '') return '';
  const decimal = typeof value === 'string' ? /^[-+]?\d+(?:\.(\d+))?$/.exec(value) : undefined;
  if (decimal === null || typeof value === 'object') {
    throw new RangeError(`The filter number needs a number, but it got "${String(value)}".`);
  }
  // A decimal string is exact, so it keeps its own places unless told otherwise.
  const places = Math.min(decimal?.[1]?.length ?? 0, 20);
  const chosen =
    options ?? (decimal ? { minimumFractionDigits: places, maximumFractionDigits: places } : undefined);
  const lang = languageOf(this);
  return formatter(
    `number filter ${lang} ${keyOf(chosen)}`,
    () => new Intl.NumberFormat(lang, chosen),
  ).format(value as number);
}

/** Formats an amount of a currency. A decimal string never becomes a float, and is never rounded unless asked. */
export function money(
  this: Context,
  value: number | bigint | string | null | undefined,
  currency: string,
  options?: Intl.NumberFormatOptions,
): string {
  if (value === null || value === undefined || value === '') return '';
  const decimal = typeof value === 'string' ? /^[-+]?\d+(?:\.(\d+))?$/.exec(value) : undefined;
  if (!decimal && typeof value !== 'bigint' && !Number.isFinite(value))
    throw new RangeError(`The filter money needs an amount, but it got "${String(value)}".`);
  if (typeof currency !== 'string' || !/^[a-z]{3}$/i.test(currency))
    throw new RangeError(
      `The filter money needs a currency's code, as in money('EUR'), but it got "${currency}".`,
    );
  const places = Math.min((decimal?.[1] ?? '').search(/(?<!0)0*$/), 20);
  const lang = languageOf(this);
  return formatter(`money ${lang} ${currency} ${places} ${keyOf(options)}`, () => {
    const chosen = { style: 'currency', currency, signDisplay: 'negative', ...options } as const;
    const usual = new Intl.NumberFormat(lang, chosen);
    const isRounded = options?.maximumFractionDigits !== undefined || options?.notation !== undefined;
    if (isRounded || places <= (usual.resolvedOptions().maximumFractionDigits ?? places)) return usual;
    return new Intl.NumberFormat(lang, { ...chosen, maximumFractionDigits: places });
  }).format(value as number);
}

type Item = string | number | bigint | nunjucks.runtime.SafeString;

/** Joins items as the visitor's language does: "A, B and C". Safe markup among them stays markup. */
export function series(
  this: Context,
  items: Iterable<Item> | null | undefined,
  word: 'and' | 'or' = 'and',
): string | nunjucks.runtime.SafeString {
  if (items === null || items === undefined) return '';
  if (
    typeof items !== 'object' ||
    items instanceof nunjucks.runtime.SafeString ||
    !(Symbol.iterator in items)
  )
    throw new TypeError('The filter series needs a list.');
  if (word !== 'and' && word !== 'or')
    throw new RangeError(`The filter series joins with 'and' or 'or', but it got "${String(word)}".`);
  const lang = languageOf(this);
  const type = word === 'and' ? 'conjunction' : 'disjunction';
  const format = formatter(`list ${lang} ${type}`, () => new Intl.ListFormat(lang, { type }));
  const all = [...items];
  const hasMarkup = all.some((item) => item instanceof nunjucks.runtime.SafeString);
  const words = all.map((item) => (hasMarkup ? print(item) : String(item)));
  const joined = format.format(isRightToLeft(this) ? words.map((each) => isolated(each, 'rtl')) : words);
  return hasMarkup ? new nunjucks.runtime.SafeString(joined) : joined;
}

/** Gives JSON that cannot end a `<script>` element, open a comment, or end an attribute in single quotes. */
export function json(value: unknown, spaces?: number): nunjucks.runtime.SafeString {
  const plain = (_: string, item: unknown): unknown =>
    item instanceof nunjucks.runtime.SafeString || typeof item === 'bigint' ? item.toString() : item;
  const text = (JSON.stringify(value, plain, spaces) as string | undefined) ?? 'null';
  const safe = text.replace(
    /[<>&'\u2028\u2029]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return new nunjucks.runtime.SafeString(safe);
}

/** Whether a model's policy lets the visitor read, change or delete a record. */
export function allows(this: Context, record: unknown, action: unknown): boolean {
  const page = this.lookup('haxite:page') as
    { allows: (record: unknown, action: unknown) => boolean } | undefined;
  if (!page) throw new Error('The filter allows works only in a page that answers a request.');
  return page.allows(record, action);
}
