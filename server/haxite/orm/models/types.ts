// How a model's declaration becomes the types of its records. Nothing here may look at a relation's
// target to decide which properties exist, only to type them: that keeps circular models typed.
import type { Field } from '../fields/field.js';
import type { Links } from './links.js';
import type { Translations } from './translations.js';

export type Members = Record<string, { readonly member: 'field' | 'relation' }>;

/** Carries a model's declaration in the type of its records. It does not exist at run time. */
export interface Declared<Fields = unknown, Table = string, Key = unknown> {
  readonly '~model': { fields: Fields; table: Table; key: Key };
}

export type FieldsOf<R> = R extends { '~model': { fields: infer Fields } } ? Fields : never;
export type TargetOf<M> = M extends { target: () => { prototype: infer R } } ? R : never;
export type TraitsOf<M> = M extends { types: { traits(all: infer Traits): void } } ? Traits : never;
type ValueOf<M> = M extends { types: { value: infer Value } } ? Value : never;
export type GivenValue<M> = 'translated' extends TraitsOf<M> ? ValueOf<M> | Translations : ValueOf<M>;
type MissingOf<M> = M extends { types: { missing: infer Missing } } ? Missing : never;
type Names<F, Shape> = { [K in keyof F]: F[K] extends Shape ? K : never }[keyof F] & string;
type WithTrait<F, Trait> = { [K in keyof F]: Trait extends TraitsOf<F[K]> ? K : never }[keyof F];

type KeyName<K, M> = M extends { kind: 'belongsTo'; types: { key: infer Key extends string } }
  ? [Key] extends [never]
    ? `${K & string}Id`
    : Key
  : never;

/** What `get` takes: the key's value, or a list of them for a composite key. */
export type KeyOf<R> = R extends { '~model': { key: infer Key } }
  ? Key extends readonly unknown[]
    ? { [I in keyof Key]: R[Key[I] & keyof R] }
    : R[Key & keyof R]
  : never;

type ForeignKeys<F> = {
  -readonly [K in keyof F as Exclude<KeyName<K, F[K]>, keyof F>]: KeyOf<TargetOf<F[K]>> | MissingOf<F[K]>;
};

/** The values of a record whose model declares `F`. */
export type Values<F> = {
  -readonly [K in keyof F as F[K] extends { member: 'field' } ? K : never]: ValueOf<F[K]>;
} & ForeignKeys<F>;

export type Properties<F> = Values<F> & {
  readonly [K in keyof F as F[K] extends { kind: 'manyToMany' } ? K : never]: Links<TargetOf<F[K]>>;
};

export type BuiltIn<Key, Timestamps> = ([Key] extends [never] ? { id: Field<number, 'optional'> } : unknown) &
  (Timestamps extends false
    ? unknown
    : { created: Field<Date, 'optional'>; modified: Field<Date, 'optional'> });

export type FieldName<R> = keyof Values<FieldsOf<R>> & keyof R & string;
export type RelationName<R> = Names<FieldsOf<R>, { member: 'relation' }>;

/** Any of the values and relations that can be given to a record. */
export type Changes<F> = Partial<Omit<Values<F>, WithTrait<F, 'readOnly'> | WithTrait<F, 'translated'>>> & {
  [K in WithTrait<F, 'translated'>]?: GivenValue<F[K]>;
} & {
  [K in Names<F, { kind: 'belongsTo' }>]?: TargetOf<F[K]> | MissingOf<F[K]>;
};

type ParentKeys<F> = { [K in keyof F]: KeyName<K, F[K]> }[keyof F];
type RequiredFields<F> = Exclude<Names<F, { member: 'field' }>, WithTrait<F, 'optional'> | ParentKeys<F>>;

// Each required parent is given as a record or as a key. Parameters turn the union into an intersection.
type RequiredParents<F> = {
  [K in Names<F, { kind: 'belongsTo' }>]: (
    parent: null extends MissingOf<F[K]> ? unknown : Record<K, object> | Record<KeyName<K, F[K]>, unknown>,
  ) => void;
}[Names<F, { kind: 'belongsTo' }>] extends (parent: infer All) => void
  ? All
  : unknown;

/** What a new record needs, apart from its links and children. */
export type OwnInput<F> = Changes<F> & { [K in RequiredFields<F>]: GivenValue<F[K]> } & RequiredParents<F>;

export type TableOf<R> = R extends { '~model': { table: infer Table } } ? Table : never;

/** A child's relations to its parent's table. It is given one of them by being saved with the parent. */
type Backwards<F, Table> = {
  [K in Names<F, { kind: 'belongsTo' }>]: TableOf<TargetOf<F[K]>> extends Table ? K : never;
}[Names<F, { kind: 'belongsTo' }>];

type Child<R, Table, F = FieldsOf<R>, Back extends keyof F = Backwards<F, Table> & keyof F> =
  R | (Input<Omit<F, Back | ParentKeys<Pick<F, Back>>>, TableOf<R>> & Changes<F>);

/** What a new record of the table `Table` needs, and the links and children that it can be given. */
export type Input<F, Table = never> = OwnInput<F> & {
  [K in Names<F, { kind: 'manyToMany' }>]?: readonly TargetOf<F[K]>[];
} & {
  [K in Names<F, { kind: 'hasMany' | 'hasOne' }> as [Table] extends [never] ? never : K]?: F[K] extends {
    kind: 'hasOne';
  }
    ? Child<TargetOf<F[K]>, Table> | null
    : readonly Child<TargetOf<F[K]>, Table>[];
};

type Head<Path> = Path extends `${infer Name}.${string}` ? Name : Path;
type Tail<Path, Name extends string> = Path extends `${Name}.${infer Rest}` ? Rest : never;
export type Related<R, Name> = TargetOf<FieldsOf<R>[Name & keyof FieldsOf<R>]>;

type Holding<M, R> = M extends { kind: 'belongsTo' }
  ? R | MissingOf<M>
  : M extends { kind: 'hasOne' }
    ? R | null
    : readonly R[];

/** A record with the relations on `Path` loaded, such as `Loaded<Post, 'author' | 'comments.author'>`. */
export type Loaded<R, Path extends string> = [Path] extends [never]
  ? R
  : R & {
      [Name in Head<Path> & keyof FieldsOf<R> & string]: Holding<
        FieldsOf<R>[Name],
        Loaded<Related<R, Name>, Tail<Path, Name>>
      >;
    };

type Corrected<R, Path> = Path extends `${infer Name extends RelationName<R>}.${infer Rest}`
  ? `${Name}.${Corrected<Related<R, Name>, Rest>}`
  : Path extends RelationName<R>
    ? Path
    : RelationName<R>;

/** `Path` when it follows relations, or else the paths that it could have been. */
export type RelationPath<R, Path extends string> =
  Path extends Corrected<R, Path> ? Path : Corrected<R, NoInfer<Path>>;

type Serialised<Value> = Value extends Date | bigint | Uint8Array ? string : Value;

/** A record as JSON: no secret fields, and text for timestamps, bigints and bytes. */
export type Json<R> = {
  [K in Exclude<FieldName<R>, WithTrait<FieldsOf<R>, 'secret'>>]: Serialised<R[K]>;
};
