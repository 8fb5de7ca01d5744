import type { ColumnType, Kysely } from 'kysely';
import { engine } from './engine.js';
import type { Of } from './model-class.js';
import type { Declared, FieldName, FieldsOf, TraitsOf } from './types.js';

type Traits<R, Name> = Name extends keyof FieldsOf<R> ? TraitsOf<FieldsOf<R>[Name]> : never;
type Renamed<T> = T extends `column:${infer Column}` ? Column : never;
type ColumnName<R, Name> = [Renamed<Traits<R, Name>>] extends [never]
  ? Name & string
  : Renamed<Traits<R, Name>>;

// Without a model to say which is wanted, a 64-bit integer is a number whenever that is exact.
type Read<Value> = Value extends bigint ? number | bigint : Value;
type Written<Value, T> = 'json' extends T ? string | Extract<Value, null> : Value;
type Column<Value, T> = ColumnType<
  Read<Value>,
  Written<Value, T> | ('optional' extends T ? undefined : never),
  Written<Value, T>
>;

export type Tables<Records extends Declared> = {
  [R in Records as R['~model']['table']]: {
    [Name in FieldName<R> as ColumnName<R, Name>]: Column<
      'file' extends Traits<R, Name> ? string | Extract<R[Name], null> : R[Name],
      Traits<R, Name>
    >;
  };
};

/**
 * Gives Kysely, typed with the tables of these models. Its queries join the current transaction.
 *
 * @example await kysely(Post).selectFrom('posts').select('authorId').distinct().execute();
 */
export function kysely<Models extends Of<Declared>[]>(
  ..._models: Models
): Kysely<Tables<Models[number]['prototype']>> {
  return engine().kysely() as Kysely<Tables<Models[number]['prototype']>>;
}
