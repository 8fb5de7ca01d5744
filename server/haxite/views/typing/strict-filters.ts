// Narrower types for the filters that would otherwise throw, or print nonsense. See strictness.ts.
import type { DateStyle } from '../runtime/filters.js';
import type { Absent, Filters, List, Present, Tests, Words } from './filter-types.js';
import type { Missing, Unprintable } from './printing.js';
import type { Unless } from './strictness.js';

type Collection = ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>;
type Known<T, Doubt> = unknown extends T ? never : Doubt;

/** These filters read an object's own properties, which a Map or a Set keeps its entries out of. */
type NotPlain<T, Also = never> = Known<
  T,
  T extends Collection | Date | PromiseLike<unknown> | Function | Also
    ? 'is not a plain object, so this filter cannot read it. Convert it in the handler'
    : never
>;

/** `Path` if each of its steps exists, and otherwise the paths that were possible at the step that does not. */
type Existing<T, Path, Before extends string = ''> = unknown extends T
  ? `${Before}${Path & string}`
  : Path extends `${infer Step}.${infer Rest}`
    ? Step extends keyof T | (T extends List ? `${number}` : never)
      ? Existing<NonNullable<T[Step extends keyof T ? Step : number & keyof T]>, Rest, `${Before}${Step}.`>
      : `${Before}${keyof T & string}`
    : Before extends ''
      ? keyof T & (string | number)
      : `${Before}${keyof T & (string | number)}`;
type Attribute<T, Path> = Path extends Existing<T, Path> ? Path : Existing<T, Path>;
type Sort<T, Path> = { reverse?: boolean; case_sensitive?: boolean; attribute?: Attribute<T, Path> };

type Picked<T, Key> = [Key] extends [never]
  ? T
  : Key extends keyof T
    ? T[Key]
    : Key extends '' | null
      ? T
      : never;
/** A wrong key keeps its own type, so that it is blamed, and not the list. */
type Among<Key, Allowed> = Key extends Allowed ? Key : Allowed;
type Unjoinable<T> = [Unprintable<T>] extends [never]
  ? never
  : 'would be joined as [object Object]. Name a property that can be printed, after the separator';
type Unlistable<T> = [Missing<T> | Unprintable<T>] extends [never]
  ? never
  : 'has items that are objects or may be missing. Make a list of texts in the handler';
type Ungroupable<T> = [Missing<T> | Unprintable<T>] extends [never]
  ? never
  : 'would be grouped by a property that is an object or may be missing, which would be spelt out as a name';
type Unsummable<T> = Known<
  T,
  T extends number | boolean | null ? never : 'has items that may not be numbers, so their sum would be wrong'
>;

type Escape = <T>(value: Unless<T, Unprintable<T>>) => Haxite.Html;

type KeptNull<T, Fallback, Falsy> = Known<
  T,
  null extends T
    ? true extends Falsy
      ? never
      : Fallback extends '' | null
        ? never
        : 'may be null, which the filter default leaves as it is. Use `or`, or default(…, true)'
    : never
>;
type Default = <T, Fallback, Falsy extends boolean = false>(
  value: Unless<T, KeptNull<T, Fallback, Falsy>>,
  fallback: Fallback,
  whenFalsy?: Falsy,
) => Exclude<T, Falsy extends true ? Absent | false : undefined> | Fallback;

type Lacks<Options, Style extends string> = Options extends { style: Style }
  ? Style extends keyof Options
    ? never
    : `has the style ${Style}, so it also needs the option ${Style}`
  : never;
type DatePart = 'weekday' | 'era' | 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second' | 'timeZoneName';
type Clash<Style> = Style extends { dateStyle: string } | { timeStyle: string }
  ? Style extends { [Part in DatePart]: Record<Part, string> }[DatePart]
    ? 'mixes dateStyle or timeStyle with single parts of a date, which cannot be combined'
    : never
  : never;
type NotIso<T> = T extends string
  ? string extends T
    ? never
    : T extends '' | `${number}-${number}-${string}`
      ? never
      : 'is not a date in the form 2026-12-31'
  : never;

/** `Options extends never ? Options : …` infers the options, and still has misspelt ones refused. */
export interface StrictFilters {
  d: Default;
  date: <T extends Date | number | string | Absent, Style = 'medium'>(
    value: Unless<T, NotIso<T>>,
    style?: Unless<Style extends never ? Style : DateStyle, Clash<Style>>,
  ) => string;
  default: Default;
  dictsort: <T extends object>(
    value: Unless<T, NotPlain<T, List>>,
    caseSensitive?: boolean,
    by?: 'key' | 'value',
  ) => [keyof T & string, T[keyof T]][];
  e: Escape;
  escape: Escape;
  forceescape: Escape;
  groupby: <T, Path extends string | number>(
    items: Unless<List<T>, Ungroupable<Picked<T, Path>>>,
    attribute: Attribute<T, Path>,
  ) => Record<string, T[]>;
  join: <T, Key extends PropertyKey = never>(
    items: Unless<List<T>, Unjoinable<Picked<T, Key>>>,
    separator?: Words,
    attribute?: Among<Key, keyof T>,
  ) => string;
  length: <T extends string | object | Absent | false>(
    value: Unless<T, NotPlain<Exclude<T, Collection>>>,
  ) => number;
  list: <T extends string | object>(
    value: Unless<T, NotPlain<T>>,
  ) => T extends string
    ? string[]
    : T extends List<infer Item>
      ? Item[]
      : { key: keyof T; value: T[keyof T] }[];
  number: <Options>(
    value: Parameters<Filters['number']>[0],
    options?: Unless<
      Options extends never ? Options : Intl.NumberFormatOptions,
      Lacks<Options, 'currency'> | Lacks<Options, 'unit'>
    >,
  ) => string;
  reject: <T>(items: List<T>, test?: keyof Tests, argument?: unknown) => T[];
  relative: <T extends Date | number | string | Absent>(
    value: Unless<T, NotIso<T>>,
    now?: Date | number | string,
  ) => string;
  safe: Escape;
  select: <T, Test extends keyof Tests = 'truthy'>(
    items: List<T>,
    test?: Test,
    argument?: unknown,
  ) => Present<T, Test>[];
  series: <T>(
    items: Unless<List<T> | ReadonlySet<T> | Absent, Unlistable<T>>,
    word?: 'and' | 'or',
  ) => T extends Haxite.Html ? Haxite.Html : string;
  sort: <T, Path extends string | number = never>(
    items: List<T> | Absent,
    reverse?: boolean | Sort<T, Path>,
    caseSensitive?: boolean | Sort<T, Path>,
    attribute?: Attribute<T, Path> | Sort<T, Path>,
  ) => T[];
  string: <T extends {}>(value: Unless<T, Unprintable<T>>) => T extends Haxite.Html ? Haxite.Html : string;
  sum: <T, Key extends PropertyKey | null = never>(
    items: Unless<List<T>, Unsummable<Picked<T, Key>>>,
    attribute?: Among<Key, keyof T | '' | null>,
    start?: number,
  ) => number;
  urlencode: <T extends string | object>(value: Unless<T, NotPlain<T> | Unencodable<T>>) => string;
}

type Unencodable<T> = T extends string | List
  ? never
  : [Missing<Required<T>[keyof T]> | Unprintable<T[keyof T]>] extends [never]
    ? never
    : 'has a property that is an object or may be missing, and would be spelt out in the address';
