// The compiler's view of what translated templates call, as `h`. Nothing here exists at run time.
import type { Loop } from '../runtime/operations.js';
import type { Filters, Tests } from './filter-types.js';
import type { Missing, Printable, Unprintable } from './printing.js';
import type { StrictFilters } from './strict-filters.js';
import type { IfStrict, Unless } from './strictness.js';

export type { IfStrict };

export type KeysOf<T> = T extends unknown ? keyof T : never;
type Without<T, Keys extends PropertyKey> = T extends unknown ? Omit<T, Keys> : never;
type Merged<Under, Over> = Without<Under, keyof Over> & Over;

/** What a template without a declaration gives. */
// oxlint-disable-next-line no-explicit-any -- nothing is known of these values, and nothing is to be refused
export type Unchecked = any;

interface BuiltInGlobals {
  range(stop: number): number[];
  range(start: number, stop: number, step?: number): number[];
  cycler<T>(...items: T[]): { current: T | null; next(): T; reset(): void };
  joiner(separator?: string): () => string;
}

type Setting<Site, Key extends string> = Site extends { views: Record<Key, infer Value> } ? Value : {};

export type FiltersOf<Site> = Merged<
  IfStrict<Merged<Filters, StrictFilters>, Filters>,
  Setting<Site, 'filters'>
>;
/** A global of the site's own wins over these. */
type GivingWay = 'timeZone' | 'languageLinks' | 'canonicalLinks';
export type GlobalsOf<Site, Shared> = Merged<
  Merged<BuiltInGlobals, Setting<Site, 'globals'>>,
  Omit<Shared, GivingWay & keyof Setting<Site, 'globals'>>
>;

/** The variables that a template starts with. */
export type Variables<Globals, Data> = Omit<Globals, keyof Data> & Data;

export declare function print<T>(value: Printable<T>): string;

/** The operands of `~`, `+`, `-` and `==`. */
export declare function joined<T>(value: Unless<T, Missing<T>>): T;
export declare function added<T>(value: Unless<T, Missing<T> | Unprintable<T>>): T;
export declare function subtracted<T>(value: T): T extends Date ? number : T;
export declare function loosely<T>(
  value: T,
): T | (string extends T ? number | bigint : T extends number | bigint ? `${T}` : never);

type Collection = ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>;
type Known<T, Doubt> = unknown extends T ? never : Doubt;

export declare function tested<T>(
  value: T,
  verdict: Unless<
    true,
    Known<
      T,
      [T] extends [never]
        ? never
        : [T] extends [readonly unknown[] | Collection]
          ? 'is true even when it is empty. Test it with `| length`'
          : never
    >
  >,
): void;

export declare function contains<T extends string | object>(
  item: unknown,
  container: Unless<
    T,
    Known<
      T,
      T extends Collection ? 'is a Map or a Set, which `in` cannot search. Use its method has()' : never
    >
  >,
): boolean;

type Holders<T, Key extends string> = Extract<T, Record<Key, unknown>>;
type Others<T, Key extends string> = Exclude<T, Record<Key, unknown>>;
type IsToldApart<T, Key extends string> = [Extract<T, string | readonly unknown[]>] extends [never]
  ? [Holders<T, Key>] extends [never]
    ? false
    : [Others<T, Key>] extends [never]
      ? false
      : Key extends KeysOf<Others<T, Key>>
        ? false
        : true
  : false;

/** `'key' in value` narrows a union of objects, of which only some have that key. */
export declare function has<T, Key extends string>(
  value: T,
  key: IsToldApart<T, Key> extends true ? Key : never,
): value is Holders<T, Key>;
export declare function has(value: unknown, key: string): boolean;

export declare function passedOn<T>(value: T): T extends string | string[] ? never : T;

type Absent = null | undefined | false;
type Entry<T> =
  T extends Iterable<infer Item> ? Item : [key: `${keyof T & (string | number)}`, value: T[keyof T]];
type Element<T> = T extends Iterable<infer Item> ? Item : T extends ArrayLike<infer Item> ? Item : never;

export declare function each<T extends Iterable<unknown> | ArrayLike<unknown> | Absent>(
  items: T,
): 0 extends 1 & T ? Unchecked[] : Element<T>[];
export declare function pairs<T extends object | Absent>(
  items: T,
): 0 extends 1 & T ? Unchecked[] : Entry<Exclude<T, Absent>>[];
export declare function fromObject<T, Value>(
  items: T,
  value: Value,
): Exclude<T, Absent> extends Iterable<unknown> ? undefined : Value;
export declare function loop(): Loop;
export declare function maybe(): boolean;

export declare function value<T>(): T;
export declare function html(): Haxite.Html;
export declare function list(): IfStrict<never, Unchecked>[];
export declare function dict(): Record<string, IfStrict<never, Unchecked>>;
export declare function row<Cells extends unknown[]>(
  ...cells: Cells
): Cells[number][] & { [Index in keyof Cells & `${number}`]: Cells[Index] };

type Grown<List, Item> = IfStrict<(Element<List> | Item)[], Unchecked[]>;
export declare function pushed<List, Items extends unknown[]>(
  list: List,
  ...items: Items
): Grown<List, Items[number]>;
export declare function concatenated<List, Items extends unknown[]>(
  list: List,
  ...items: Items
): Grown<List, FlatArray<Items, 1>>;

/** A macro's parameter that has a default and no declaration: what it is inside, and what it may be given. */
export type Taken<Kind> = IfStrict<Kind, Unchecked>;
export type Given<Kind> = IfStrict<
  Kind | null | undefined | (Kind extends string ? number | Haxite.Html : never),
  Unchecked
>;

export type NeedsBody = Unless<
  unknown,
  'uses caller(), so it needs a body. Write {% call … %}…{% endcall %}'
>;
type Dropping = (
  this: Unless<unknown, 'never uses caller(), so the body of this call is lost'>,
  ...args: unknown[]
) => Haxite.Html;
export type DropsBody = IfStrict<Dropping & Record<`named${number}`, Dropping>, unknown>;

/** A macro as `{% call %}` sees it. */
export declare function withBody<Macro>(
  macro: Macro,
): unknown extends Macro
  ? Macro
  : Macro extends { '~withBody': infer Called extends object }
    ? Called
    : Macro;

export declare function typesBody<Macro>(
  macro: Macro,
  verdict: Unless<
    true,
    Known<
      Macro,
      Macro extends { '~untyped': true }
        ? 'does not say what it gives its body, so this is not checked. Add `caller: (…) => unknown` to its @params'
        : never
    >
  >,
): void;

/** What a name means before it is assigned. */
export declare function initial<T, Name extends string>(
  variables: T,
  name: Name,
): T extends unknown ? (Name extends keyof T ? T[Name] : undefined) : never;

export declare function fallback<T, Default extends T | null>(
  given: T,
  value: Default,
): Exclude<T, undefined> | (null extends Default ? null : never);

/** What the body of a `call` is given: a macro declares it, and the result of `form()` or `rows()` carries it. */
export declare function callerArguments<Macro, Result = unknown>(
  macro: Macro,
  result?: Result,
): 0 extends 1 & (Macro | Result)
  ? Unchecked[]
  : Macro extends { body: (...args: infer Given) => unknown }
    ? Given
    : Result extends { '~body': infer Fields }
      ? [Fields]
      : Unchecked[];

export declare function formFunction<Own, Variables extends { 'haxite:form'?: unknown }>(
  own: Own,
  variables: Variables,
): [Extract<Own, Function>] extends [never] ? NonNullable<Variables['haxite:form']> : Extract<Own, Function>;

type Uncovered<Result, Names extends string> = 0 extends 1 & Result
  ? never
  : Result extends { '~needed': infer Needed extends string }
    ? Exclude<Needed, Names | `${Names}.${string}`>
    : never;

export declare function cover<Result, Names extends string = never>(
  result: Result,
  names: Names[],
  verdict: [Uncovered<Result, Names>] extends [never]
    ? true
    : `haxite: has no control for its required field '${Uncovered<Result, Names>}'`,
): Result;

export declare function visible<T, Locals>(variables: T, locals: Locals): Merged<T, Locals>;

/** With `object`, data that is all optional accepts variables of which it knows none. */
export declare function give<Data>(variables: Data & object): void;

type ViewName = keyof Haxite.Views | `${keyof Haxite.Views}.njk`;
type DataOf<Name> = Name extends keyof Haxite.Views
  ? Haxite.Views[Name]
  : Name extends `${infer Bare}.njk`
    ? DataOf<Bare>
    : never;
/** The globals that `Unhiding` has added to a template's data. */
type GlobalsIn<Data> = Data extends unknown
  ? keyof { [Key in keyof Data as Required<Data>[Key] extends `haxite warns: ${string}` ? Key : never]: 0 } &
      keyof Haxite.ViewGlobals
  : never;
type Declared<Data> = { [Key in keyof Data as Exclude<Key, GlobalsIn<Data>>]: Data[Key] };
type Needs<Name> = Name extends unknown
  ? (data: IfStrict<Declared<DataOf<Name>>, DataOf<Name>>) => void
  : never;

/** Checks a computed name: the variables must suit every template that it can be, and hide none of their globals. */
export declare function giveTo<Name extends ViewName, Own>(
  name: Name,
  variables: (ViewName extends Name
    ? unknown
    : Needs<Name> extends (data: infer Data) => void
      ? Data
      : never) &
    object,
  own: Own,
  verdict: Unless<true, ViewName extends Name ? never : Hiding<GlobalsIn<DataOf<Name>> & Own>>,
): void;

/** The variables that a block sees at each level of inheritance. */
export declare function offer<Inherited, Own>(inherited: Inherited, own: Own): Inherited & Own;
export declare function inherit<T, Blocks, Name extends string>(
  variables: T,
  blocks: Blocks,
  name: Name,
): Name extends keyof Blocks ? Merged<T, Blocks[Name]> : T;

export declare const tests: Tests;

type Hiding<Name> =
  `reads the global '${Name & string}', which a variable of this template hides. Rename the variable`;

export declare function unhidden<Expected, Globals, Own>(
  verdict: Unless<true, Hiding<Expected & keyof Globals & Own>>,
): void;

/** The data that a handler may give: it must not carry a property that hides a global which the page reads. */
export type Unhiding<Data, Expected> = IfStrict<
  Data & {
    [
      Name in Exclude<Expected & keyof Haxite.ViewGlobals, KeysOf<Data>>
    ]?: `haxite warns: has the property '${Name}', which hides the global that the page reads`;
  } & ([keyof Data] extends [never] ? Record<string, Unchecked> : object),
  Data
>;

export type NamedKeys<T> = T extends unknown
  ? keyof { [Key in keyof T as string extends Key ? never : Key]: 0 }
  : never;
type Fields<Route> = [Route] extends [never]
  ? unknown extends Haxite.Routes[keyof Haxite.Routes]
    ? string
    : NamedKeys<Haxite.Routes[keyof Haxite.Routes]>
  : Route extends keyof Haxite.Routes
    ? keyof Haxite.Routes[Route]
    : string;

/** Checks a key of `errors` against the routes of the template's forms, or else against all routes. */
export declare function field<Data, Route>(
  name: IfStrict<'errors' extends keyof Data ? string : Fields<Route>, string>,
): void;

/** For the editor: the variables that no tag of the template makes, in any of its blocks. */
export type Visible<Variables, Blocks> = Without<Variables, 'haxite:form'> &
  Record<KeysOf<Blocks[keyof Blocks]>, unknown>;

/** For the editor: only compiles if `T` has no such property. */
export declare function lacks<T, Name extends string>(verdict: Name extends KeysOf<T> ? false : true): void;
