// Dotted paths through relations. A path is checked a step at a time, as a list of all paths would have no end.
import type { FieldName, FieldsOf, Related, RelationName, TraitsOf } from '../models/types.js';

type SingleRelation<R> = {
  [Name in RelationName<R>]: FieldsOf<R>[Name] extends { kind: 'belongsTo' | 'hasOne' } ? Name : never;
}[RelationName<R>];

type Traits<R, Name> = TraitsOf<FieldsOf<R>[Name & keyof FieldsOf<R>]>;

type Holding<R, Value, Trait = never> = {
  [Name in FieldName<R>]: 'json' extends Traits<R, Name>
    ? never
    : [Trait & Traits<R, Name>] extends [never]
      ? NonNullable<R[Name]> extends Value
        ? Name
        : never
      : Name;
}[FieldName<R>];

/** The fields of a record that suit each use. */
export interface Ends<R> {
  any: FieldName<R>;
  number: Holding<R, number | bigint, 'decimal'>;
  ordered: Holding<R, number | bigint | string | Date>;
  text: Exclude<Holding<R, string>, Holding<R, never, 'decimal'>>;
}

type End = keyof Ends<unknown>;
type Step<R, Via> = Via extends 'single' ? SingleRelation<R> : RelationName<R>;

type Corrected<R, Path, To extends End, Via> = Path extends `${infer Name}.${infer Rest}`
  ? Name extends Step<R, Via>
    ? `${Name}.${Corrected<Related<R, Name>, Rest, To, Via>}`
    : Ends<R>[To]
  : Path extends Ends<R>[To]
    ? Path
    : Ends<R>[To];

/** `Path` when it leads to a suitable field, or else the paths that it could have been. */
export type PathTo<R, Path extends string, To extends End = 'any', Via = 'any'> =
  Path extends Corrected<R, Path, To, Via> ? Path : Corrected<R, NoInfer<Path>, To, Via>;

/** A path that gives one value for each record. */
export type SinglePath<R, Path extends string, To extends End = 'any'> = PathTo<R, Path, To, 'single'>;

export type ValueAt<R, Path> = Path extends `${infer Name}.${infer Rest}`
  ? ValueAt<Related<R, Name>, Rest>
  : R[Path & keyof R];

/** Null too where a relation leads nowhere. */
export type SingleValue<R, Path> = ValueAt<R, Path> | (Path extends `${string}.${string}` ? null : never);

export type RecordAt<R, Path> = Path extends `${infer Name}.${infer Rest}`
  ? RecordAt<Related<R, Name>, Rest>
  : Related<R, Path>;

/** The record that has the field at the end of `Path`. */
export type OwnerAt<R, Path> = Path extends `${infer Name}.${infer Rest}`
  ? OwnerAt<Related<R, Name>, Rest>
  : R;
