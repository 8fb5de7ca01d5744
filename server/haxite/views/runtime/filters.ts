import nunjucks from 'nunjucks';

export type DateStyle = 'full' | 'long' | 'medium' | 'short' | Intl.DateTimeFormatOptions;

/** What a filter gets as `this`, from compiled templates and from Nunjucks alike. */
interface Context {
  lookup(name: string): unknown;
  lang?: string;
}

const mostFormatters = 500;
const formatters = new Map<string, unknown>();

/** Making an Intl formatter costs a hundred times as much as using one. */
function formatter<T>(key: string, create: () => T): T {
  let found = formatters.get(key) as T | undefined;
  if (found === undefined) {
    if (formatters.size >= mostFormatters) formatters.clear();
    formatters.set(key, (found = create()));
  }
  return found;
}

function languageOf(context: Context): string {
  const lang = context.lang || context.lookup('lang');
  return typeof lang === 'string' && lang ? lang : 'en';
}

const keyOf = (options: string | object | undefined): string =>
  typeof options === 'object' ? JSON.stringify(options) : String(options);

/** Formats a date, a time in milliseconds or an ISO string in the visitor's language. */
export function date(
  this: Context,
  value: Date | number | string | null | undefined,
  style: DateStyle = 'medium',
): string {
  if (value === null || value === undefined || value === '') return '';
  const isDay = typeof value === 'string' && /^\d{4}-\d\d-\d\d$/.test(value);
  const time = new Date(typeof value === 'string' && !/^\d{4}-\d\d-\d\d/.test(value) ? NaN : value);
  if (Number.isNaN(time.getTime()) || (isDay && !time.toISOString().startsWith(value))) {
    throw new RangeError(`The filter date needs a date, but it got "${String(value)}".`);
  }
  const lang = languageOf(this);
  return formatter(`date ${lang} ${isDay} ${keyOf(style)}`, () => {
    const options = typeof style === 'string' ? { dateStyle: style } : style;
    // A day without a time is read as midnight in UTC, and would be the day before in zones west of it.
    return new Intl.DateTimeFormat(lang, isDay ? { ...options, timeZone: 'UTC' } : options);
  }).format(time);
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
  return formatter(`number ${lang} ${keyOf(chosen)}`, () => new Intl.NumberFormat(lang, chosen)).format(
    value as number,
  );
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
