import type { Query, QueryStart } from '../queries/types.js';
import type { Model } from './record.js';
import type { Declared, FieldsOf, Input, KeyOf, Members, Properties, TableOf } from './types.js';

/** A class whose records are `R`. Static methods take it as `this`, so a subclass gets its own type back. */
export interface Of<R> {
  prototype: R;
}

type Constructor<Fields, Table, R> = new (
  ...values: object extends Input<Fields> ? [values?: Input<Fields, Table>] : [values: Input<Fields, Table>]
) => R;

/** The static methods of every model. */
export interface ModelStatics extends QueryStart {
  readonly table: string;
  /** The record with this key, or null. */
  get<R>(this: Of<R>, key: KeyOf<R>): Promise<R | null>;
  /** Every record: await it, refine it, or walk it with `for await`. */
  all<R>(this: Of<R>): Query<R>;
  /** The number of rows. */
  count(): Promise<number>;
  /** Makes a record and saves it, with any children, all or nothing. */
  create<R>(this: Of<R>, values: Input<FieldsOf<R>, TableOf<R>>): Promise<R>;
  /** Validates and inserts many rows, all or none, without running hooks. */
  insertMany<R>(this: Of<R>, rows: Iterable<Input<FieldsOf<R>>>): Promise<void>;
  /** Makes a record from the JSON of one, to read and validate where there is no database. */
  revive<R>(this: Of<R>, json: unknown): R;
  /**
   * Adds fields to this model's table. The class that extends the result takes this one's place.
   *
   * @example class Member extends User.extend({ bio: text().nullable() }) {}
   */
  extend<Base extends Of<object>, Added extends Members>(this: Base, fields: Added): Extended<Base, Added>;
}

export type Extended<Base extends Of<object>, Added> = Omit<Base, 'prototype'> &
  Constructor<
    FieldsOf<Base['prototype']> & Added,
    TableOf<Base['prototype']>,
    Base['prototype'] & Properties<Added> & { readonly '~model': { fields: Added } }
  >;

export interface ModelClass<Table, Fields, Key> extends ModelStatics {
  new (
    ...values: object extends Input<Fields> ? [values?: Input<Fields, Table>] : [values: Input<Fields, Table>]
  ): Model & Properties<Fields> & Declared<Fields, Table, Key>;
}
