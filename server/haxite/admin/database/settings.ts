import type { Context } from '../../dispatch/index.js';
import type { Model, Values } from '../../orm/index.js';

/** Something that can be done to the rows that are ticked in a list. */
export interface BulkAction<R> {
  /** A text id, or the words themselves. */
  label: string;
  /** Changes one record, which is then saved. A `ValidationError` undoes the action on every row. */
  run(record: R, c: Context): unknown;
}

/** How the database manager shows one model. Labels are text ids, or the words themselves. */
export interface AdminSettings<R, Name extends PropertyKey> {
  label?: string;
  /** The labels of fields and relations. */
  labels?: { readonly [K in Name]?: string };
  /** The fields that name a row, wherever it is linked to. */
  rowLabel?: readonly Name[];
  columns?: readonly Name[];
  search?: readonly Name[];
  readOnly?: readonly Name[];
  /** The level that is needed to see or change the rows; 10 unless set. */
  level?: number;
  actions?: Readonly<Record<string, BulkAction<R>>>;
}

type Traits<Member> = Member extends { types: { traits: infer All } } ? All : never;

/** The fields and relations of a model, without its secrets. */
type Shown<Fields> = keyof {
  [K in keyof Fields as 'secret' extends Traits<Fields[K]> ? never : K]: true;
};

export type ShownOf<R> = R extends { '~model': { fields: infer Fields } } ? Shown<Fields> : never;

type RecordOf<Fields> = Model & Values<Fields> & { readonly '~model': { fields: Fields } };

declare global {
  namespace Haxite {
    interface ModelOptions<Fields> {
      /** How the database manager shows this model. */
      admin?: AdminSettings<RecordOf<Fields>, Shown<Fields>>;
    }
  }
}
