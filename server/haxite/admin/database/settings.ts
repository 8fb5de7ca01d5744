import type { Context, Model, Values } from '../internal.js';

/** Something that can be done to the rows that are ticked in a list. */
export interface BulkAction<R> {
  /** A text id, or the words themselves. */
  label: string;
  /** Changes one record, which is then saved. A `ValidationError` undoes the action on every row. */
  run(record: R, c: Context): unknown;
}

/** How the database manager shows one model. Labels are text ids, or the words themselves. */
export interface AdminSettings<R, Fields> {
  label?: string;
  /** The labels of fields and relations. */
  labels?: { readonly [K in Shown<Fields>]?: string };
  /** The fields that name a row, wherever it is linked to. */
  rowLabel?: readonly Listed<Fields>[];
  columns?: readonly Listed<Fields>[];
  search?: readonly Listed<Fields>[];
  readOnly?: readonly Shown<Fields>[];
  /** The `hasMany` relations whose rows are edited on this model's form. */
  children?: readonly Many<Fields>[];
  /** The level that is needed to see or change the rows; 10 unless set. */
  level?: number;
  actions?: Readonly<Record<string, BulkAction<R>>>;
}

type Traits<Member> = Member extends { types: { traits(all: infer All): void } } ? All : never;

/** The names of a model's fields and relations, without its secrets. */
type Shown<Fields> = string &
  keyof { [K in keyof Fields as 'secret' extends Traits<Fields[K]> ? never : K]: 1 };

/** Those that have one value in each row. */
type Listed<Fields> = Shown<{
  [
    K in keyof Fields as Fields[K] extends { kind: 'hasOne' | 'hasMany' | 'manyToMany' } ? never : K
  ]: Fields[K];
}>;

type Many<Fields> = string &
  keyof { [K in keyof Fields as Fields[K] extends { kind: 'hasMany' } ? K : never]: 1 };

export type SettingsOf<R extends { '~model': { fields: unknown } }> = AdminSettings<R, R['~model']['fields']>;

type RecordOf<Fields> = Model & Values<Fields> & { readonly '~model': { fields: Fields } };

declare global {
  namespace Haxite {
    interface ModelOptions<Fields> {
      /** How the database manager shows this model. */
      admin?: AdminSettings<RecordOf<Fields>, Fields>;
    }
  }
}
