// Which values make sense as text. `haxite check` shows these sentences after the name of the value.
type Scalar = string | number | bigint | boolean | null | undefined | void | Haxite.Html;

type Refusal<T> = T extends Scalar
  ? never
  : T extends (...args: never[]) => unknown
    ? 'needs its arguments in brackets before it can be printed'
    : T extends PromiseLike<unknown>
      ? 'is a promise. Await it in the handler'
      : 'toString' extends keyof T
        ? never
        : 'is an object, which would print as [object Object]. Print one of its properties';

type Items<T> = T extends readonly (infer Item)[] ? Item : T;

export type Unprintable<T> = unknown extends Items<T> ? never : Refusal<Items<T>>;

export type Printable<T> =
  unknown extends Items<T>
    ? T
    : [T] extends [undefined]
      ? 'haxite: has no value here'
      : [Refusal<Items<T>>] extends [never]
        ? T
        : `haxite: ${Refusal<Items<T>>}`;

/** For a value that is joined to a text, where a missing one is spelt out. */
export type Missing<T> = unknown extends T
  ? never
  : null extends T
    ? 'may be null, which would be joined as the word null. Test it first, or give a fallback with `or`'
    : undefined extends T
      ? 'may be missing, and would be joined as the word undefined. Test it first, or give a fallback with `or`'
      : never;
