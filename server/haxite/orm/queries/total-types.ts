// The types of totals, and of the records and groups that have them.
import type { Field } from '../fields/field.js';
import type { SinglePath, SingleValue, ValueAt } from './path-types.js';

/** A total that has been asked for, and will have this value. */
export interface Total<Value> {
  readonly '~total': Value;
}

export type Totals = Record<string, Total<unknown>>;
export type Sum<Value> = NonNullable<Value>;
export type Average<Value> = (NonNullable<Value> extends string ? string : number) | null;

/** A record with totals. They count as fields that cannot be written, so that a query can name them. */
export type Computed<R, Named extends Totals> = R & {
  readonly [Name in keyof Named]: Named[Name]['~total'];
} & {
  readonly '~model': {
    fields: {
      [Name in keyof Named]: Field<
        Named[Name]['~total'],
        'optional' | 'readOnly' | (string extends Named[Name]['~total'] ? 'decimal' : never)
      >;
    };
  };
};

/** Totals over the rows of a group. */
export interface GroupTotals<R> {
  count(): Total<number>;
  sum<Path extends string>(field: SinglePath<R, Path, 'number'>): Total<Sum<ValueAt<R, Path>>>;
  avg<Path extends string>(field: SinglePath<R, Path, 'number'>): Total<Average<ValueAt<R, Path>>>;
  min<Path extends string>(field: SinglePath<R, Path, 'ordered'>): Total<ValueAt<R, Path> | null>;
  max<Path extends string>(field: SinglePath<R, Path, 'ordered'>): Total<ValueAt<R, Path> | null>;
}

export type Group<R, Path extends string, Named extends Totals> = {
  [Name in Path | keyof Named]: Name extends Path
    ? SingleValue<R, Name>
    : Named[Name & keyof Named]['~total'];
};
