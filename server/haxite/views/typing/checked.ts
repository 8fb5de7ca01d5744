// The compiler's view of what translated templates call, as `h`. Nothing here exists at run time.
import type { Loop } from '../runtime/operations.js';
import type { Filters } from './filter-types.js';

type Scalar = string | number | bigint | boolean | null | undefined | void | Haxite.Html;
type Without<T, Keys extends PropertyKey> = T extends unknown ? Omit<T, Keys> : never;
type Merged<Under, Over> = Without<Under, keyof Over> & Over;

/** What a template without a declaration gives, and what `[]` and `{}` may be filled with. */
// oxlint-disable-next-line no-explicit-any -- nothing is known of these values, and nothing is to be refused
export type Unchecked = any;

interface BuiltInGlobals {
  range(stop: number): number[];
  range(start: number, stop: number, step?: number): number[];
  cycler<T>(...items: T[]): { current: T | null; next(): T; reset(): void };
  joiner(separator?: string): () => string;
}

type Setting<Site, Key extends string> = Site extends { views: Record<Key, infer Value> } ? Value : {};

export type FiltersOf<Site> = Merged<Filters, Setting<Site, 'filters'>>;
export type GlobalsOf<Site, Shared> = Merged<Merged<BuiltInGlobals, Setting<Site, 'globals'>>, Shared>;

/** The variables that a template starts with. */
export type Variables<Globals, Data> = Omit<Globals, keyof Data> & Data;

// `haxite check` shows these sentences after the name of the value.
type Refusal<T> = T extends Scalar
  ? never
  : T extends (...args: never[]) => unknown
    ? 'haxite: needs its arguments in brackets before it can be printed'
    : T extends PromiseLike<unknown>
      ? 'haxite: is a promise. Await it in the handler'
      : 'toString' extends keyof T
        ? never
        : 'haxite: is an object, which would print as [object Object]. Print one of its properties';

type Items<T> = T extends readonly (infer Item)[] ? Item : T;

type Printable<T> =
  unknown extends Items<T>
    ? T
    : [T] extends [undefined]
      ? 'haxite: has no value here'
      : [Refusal<Items<T>>] extends [never]
        ? T
        : Refusal<Items<T>>;

export declare function print<T>(value: Printable<T>): string;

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
export declare function list(): Unchecked[];
export declare function dict(): Record<string, Unchecked>;
export declare function contains(item: unknown, container: string | object): boolean;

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
type Needs<Name> = Name extends keyof Haxite.Views
  ? (data: Haxite.Views[Name]) => void
  : Name extends `${infer Bare}.njk`
    ? Needs<Bare>
    : never;

/** Checks a computed name: the variables must suit every template that it can be. */
export declare function giveTo<Name extends ViewName>(
  name: Name,
  variables: (ViewName extends Name
    ? unknown
    : Needs<Name> extends (data: infer Data) => void
      ? Data
      : never) &
    object,
): void;

/** The variables that a block sees at each level of inheritance. */
export declare function offer<Inherited, Own>(inherited: Inherited, own: Own): Inherited & Own;
export declare function inherit<T, Blocks, Name extends string>(
  variables: T,
  blocks: Blocks,
  name: Name,
): Name extends keyof Blocks ? Merged<T, Blocks[Name]> : T;

type Ordered = number | string | bigint | Date;
type Test<Value = unknown> = (value: Value) => boolean;
type Comparison<Value = unknown> = (value: Value, other: Value) => boolean;

export declare const tests: Record<'callable' | 'escaped' | 'mapping' | 'defined' | 'undefined', Test> &
  Record<'null' | 'string' | 'number' | 'truthy' | 'falsy', Test> &
  Record<'even' | 'odd', Test<number>> &
  Record<'lower' | 'upper', Test<string | Haxite.Html>> &
  Record<'equalto' | 'eq' | 'sameas' | 'ne', Comparison> &
  Record<'ge' | 'gt' | 'greaterthan' | 'le' | 'lt' | 'lessthan', Comparison<Ordered>> & {
    iterable: Test<{}>;
    divisibleby: Comparison<number>;
  };
