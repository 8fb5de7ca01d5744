// How the chosen fields of a model become the type of a form's values.
import type { z } from 'zod';
import type { Context } from '../dispatch/index.js';
import type { FieldsOf, Input, PolicyUser, TargetOf, TraitsOf, Translations } from '../orm/index.js';
import type { RecordOptions } from './record-of.js';

/** What a form says of a field. Labels and hints are text ids, or the words themselves. */
export interface FieldSettings {
  label?: string;
  hint?: string;
  control?: string;
  autocomplete?: string;
  /** The zone that a time is typed in, or a function of the request that gives it. The default is the site's, or UTC. */
  timeZone?: string | ((c: Context) => string);
}

type Writable<F> = string &
  keyof {
    [
      K in keyof F as F[K] extends { kind: 'hasOne' | 'hasMany' }
        ? never
        : 'readOnly' extends TraitsOf<F[K]>
          ? never
          : K
    ]: 1;
  };

type SettingsFor<Member> = Member extends { kind: 'hasMany' }
  ? readonly Choice<TargetOf<Member>>[]
  : Member extends { member: 'relation' }
    ? FieldSettings &
        Omit<RecordOptions<TargetOf<Member>>, 'by' | 'label'> & {
          recordLabel?: (record: TargetOf<Member>) => string;
        }
    : FieldSettings;

/** A field by its name, or some fields with their settings. Child rows take the list of their own fields. */
export type Choice<R, F = FieldsOf<R>> =
  | Writable<F>
  | { readonly [K in keyof F as F[K] extends { kind: 'hasOne' } ? never : K]?: SettingsFor<F[K]> };

type NamesIn<Chosen> = Chosen extends string ? Chosen : keyof Chosen;
type Given<Chosen, Name> = Chosen extends string ? never : Chosen[Name & keyof Chosen];

type ValueOf<R, Name, Chosen, Member = FieldsOf<R>[Name & keyof FieldsOf<R>]> = Member extends {
  kind: 'hasMany';
}
  ? Chosen extends readonly (infer Each)[]
    ? (Values<TargetOf<Member>, Each> &
        Partial<Pick<TargetOf<Member>, KeyName<TargetOf<Member>> & keyof TargetOf<Member>>>)[]
    : never
  : Member extends { kind: 'manyToMany' }
    ? TargetOf<Member>[]
    : Member extends { types: { missing: infer Missing } }
      ? TargetOf<Member> | Missing
      : 'translated' extends TraitsOf<Member>
        ? R[Name & keyof R] | Translations
        : R[Name & keyof R];

type KeyName<R> = R extends { '~model': { key: infer Key } } ? Key : never;

type IsOptional<Member> = Member extends { kind: 'hasMany' | 'manyToMany' } | { types: { value: Uint8Array } }
  ? true
  : Member extends { types: { missing: infer Missing } }
    ? [Missing] extends [never]
      ? false
      : true
    : [TraitsOf<Member> & ('optional' | 'secret' | 'file')] extends [never]
      ? false
      : true;

type Optional<R, Names> = Names extends keyof FieldsOf<R>
  ? IsOptional<FieldsOf<R>[Names]> extends true
    ? Names
    : never
  : never;

export type Values<R, Chosen, Names = NamesIn<Chosen> & keyof FieldsOf<R>> = {
  [K in Exclude<Names, Optional<R, Names>> & string]: ValueOf<R, K, Given<Chosen, K>>;
} & { [K in Optional<R, Names> & string]?: ValueOf<R, K, Given<Chosen, K>> | undefined };

type ShapeOf<V> = {
  [K in keyof V]-?: {} extends Pick<V, K>
    ? z.ZodOptional<z.ZodType<Exclude<V[K], undefined>>>
    : z.ZodType<V[K]>;
};

type Rest<R, Chosen> = Input<Omit<FieldsOf<R>, NamesIn<Chosen>>>;

/** A Zod object, which can also save what it has read. */
export type ModelForm<R, Chosen> = z.ZodObject<ShapeOf<Values<R, Chosen>>> & {
  /** Makes a record from the chosen fields of `values`, with its child rows. `rest` gives its other fields. */
  create(
    values: Values<R, Chosen>,
    ...rest: object extends Rest<R, Chosen> ? [rest?: Rest<R, Chosen>] : [rest: Rest<R, Chosen>]
  ): Promise<R>;
  /** Like `create`, under the policies that apply to `user`. */
  createAs(user: PolicyUser, values: Values<R, Chosen>, rest?: Partial<Rest<R, Chosen>>): Promise<R>;
  /** Saves the chosen fields of `values` to a record, and adds, changes and removes its child rows. */
  update<Record extends R>(record: Record, values: Partial<Values<R, Chosen>>): Promise<Record>;
};
