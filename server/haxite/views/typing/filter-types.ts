import type { DateStyle } from '../runtime/filters.js';

type Html = Haxite.Html;
export type Words = string | Html;
export type Absent = null | undefined;
export type List<T = unknown> = readonly T[];

/** These filters keep safe markup safe, and read a missing value as an empty text. */
type Same<T> = T extends Html ? Html : string;
type Reshape<Options extends unknown[] = []> = <T extends Words | Absent>(
  text: T,
  ...options: Options
) => Same<T>;

type Attribute<T> = (keyof T & (string | number)) | `${keyof T & string}.${string}`;
type End<T> = T extends List<infer Item> ? Item | undefined : string | undefined;
export type Present<T, Test> = Test extends 'truthy'
  ? NonNullable<T>
  : Test extends 'defined'
    ? Exclude<T, undefined>
    : T;
type Having<T, Key extends keyof T> = unknown extends T[Key]
  ? T
  : [T[Key] & Absent] extends [never]
    ? T
    : T & { [Name in Key]-?: NonNullable<T[Name]> };
type Default = <T, Fallback, Falsy extends boolean = false>(
  value: T,
  fallback: Fallback,
  whenFalsy?: Falsy,
) => Exclude<T, Falsy extends true ? Absent | false : undefined> | Fallback;
type Sort<T> = { reverse?: boolean; case_sensitive?: boolean; attribute?: Attribute<T> };

/** The built-in filters. A value may be missing only where Nunjucks' filter copes with that. */
export interface Filters {
  abs: (value: number) => number;
  allows: (record: { '~model': unknown } | Absent, action: 'read' | 'change' | 'delete') => boolean;
  batch: <T, Filler = never>(items: List<T>, size: number, filler?: Filler) => (T | Filler)[][];
  capitalize: Reshape;
  center: Reshape<[width?: number]>;
  d: Default;
  date: (value: Date | number | string | Absent, style?: DateStyle) => string;
  default: Default;
  dictsort: <T extends object>(
    value: T,
    caseSensitive?: boolean,
    by?: 'key' | 'value',
  ) => [keyof T & string, T[keyof T]][];
  dump: (value: unknown, spaces?: number | string) => string;
  e: (value: unknown) => Html;
  escape: (value: unknown) => Html;
  first: <T extends List | string>(items: T) => End<T>;
  float: <Fallback = undefined>(value: unknown, fallback?: Fallback) => number | Fallback;
  forceescape: (value: unknown) => Html;
  groupby: <T>(items: List<T>, attribute: Attribute<T>) => Record<string, T[]>;
  indent: Reshape<[width?: number, first?: boolean]>;
  int: <Fallback extends number | string | Absent = undefined>(
    value: unknown,
    fallback?: Fallback | { default?: Fallback; base?: number },
    base?: number | { base: number },
  ) => number | Fallback;
  join: <T>(items: List<T>, separator?: Words, attribute?: keyof T) => string;
  json: (value: unknown, spaces?: number) => Html;
  last: <T extends List | string>(items: T) => End<T>;
  length: (value: string | object | Absent | false) => number;
  list: <T extends string | object>(
    value: T,
  ) => T extends string
    ? string[]
    : T extends List<infer Item>
      ? Item[]
      : { key: keyof T; value: T[keyof T] }[];
  lower: (text: Words | Absent) => string;
  markdown: (text: string | Absent) => Html;
  money: (
    amount: number | bigint | string | Absent,
    currency: string,
    options?: Intl.NumberFormatOptions,
  ) => string;
  nl2br: Reshape;
  number: (value: number | bigint | string | Absent, options?: Intl.NumberFormatOptions) => string;
  random: <T extends List | string>(items: T) => End<T>;
  reject: <T>(items: List<T>, test?: string, argument?: unknown) => T[];
  rejectattr: <T>(items: List<T>, attribute: keyof T) => T[];
  relative: (value: Date | number | string | Absent, now?: Date | number | string) => string;
  replace: <T extends Words | number | Absent>(
    text: T,
    old: string | number | RegExp,
    replacement: Words | number,
    most?: number,
  ) => T extends Absent ? T : Same<T>;
  reverse: <T extends List | string | Absent>(
    items: T,
  ) => T extends List<infer Item> ? Item[] : T extends string ? string : [];
  round: (value: number, places?: number, method?: 'ceil' | 'floor' | 'common') => number;
  safe: (value: unknown) => Html;
  select: <T, Test extends string = 'truthy'>(
    items: List<T>,
    test?: Test,
    argument?: unknown,
  ) => Present<T, Test>[];
  selectattr: <T, Key extends keyof T>(items: List<T>, attribute: Key) => Having<T, Key>[];
  series: <T>(items: List<T> | ReadonlySet<T> | Absent, word?: 'and' | 'or') => Same<T>;
  slice: <T, Filler = never>(items: List<T>, slices: number, filler?: Filler) => (T | Filler)[][];
  sort: <T>(
    items: List<T> | Absent,
    reverse?: boolean | Sort<T>,
    caseSensitive?: boolean | Sort<T>,
    attribute?: Attribute<T> | Sort<T>,
  ) => T[];
  string: <T extends {}>(value: T) => Same<T>;
  striptags: Reshape<[keepLineBreaks?: boolean]>;
  sum: <T>(items: List<T>, attribute?: keyof T | '' | null, start?: number) => number;
  title: Reshape;
  trim: <T extends Words>(text: T) => Same<T>;
  truncate: Reshape<[length?: number, cutWords?: boolean, end?: string]>;
  upper: (text: Words | Absent) => string;
  urlencode: (value: string | object) => string;
  urlize: (text: Words, length?: number, noFollow?: boolean) => string;
  wordcount: (text: Words | Absent) => number | null;
}

type Ordered = number | string | bigint | Date;
type Test<Value = unknown> = (value: Value) => boolean;
type Comparison<Value = unknown> = (value: Value, other: Value) => boolean;

export type Tests = Record<'callable' | 'escaped' | 'mapping' | 'defined' | 'undefined', Test> &
  Record<'null' | 'string' | 'number' | 'truthy' | 'falsy', Test> &
  Record<'even' | 'odd', Test<number>> &
  Record<'lower' | 'upper', Test<string | Haxite.Html>> &
  Record<'equalto' | 'eq' | 'sameas' | 'ne', Comparison> &
  Record<'ge' | 'gt' | 'greaterthan' | 'le' | 'lt' | 'lessthan', Comparison<Ordered>> & {
    iterable: Test<{}>;
    divisibleby: Comparison<number>;
  };
