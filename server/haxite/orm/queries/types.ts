import type { Expression, SqlBool } from 'kysely';
import type { Of } from '../models/model-class.js';
import type { Model } from '../models/record.js';
import type {
  FieldName,
  FieldsOf,
  KeyOf,
  Loaded,
  Related,
  RelationName,
  RelationPath,
  Values,
} from '../models/types.js';

export type Direction = 'asc' | 'desc';
export type Operator =
  '=' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not in' | 'like' | 'not like' | 'contains';

/** A condition as plain data, which `Conditions` builds. */
export type Condition =
  | { test: 'compare'; field: string; operator: Operator; value: unknown }
  | { test: 'and' | 'or'; conditions: readonly Condition[] }
  | { test: 'not'; condition: Condition }
  | { test: 'has'; relation: string; condition: Condition | undefined }
  | { test: 'sql'; expression: Expression<SqlBool> };

/** A field of the model, or of a related one: `'author.login'`. */
type FieldPath<R> =
  FieldName<R> | { [Name in RelationName<R>]: `${Name}.${FieldName<Related<R, Name>>}` }[RelationName<R>];

type ValueAt<R, Path> = Path extends `${infer Name}.${infer Rest}`
  ? Related<R, Name>[Rest & keyof Related<R, Name>]
  : R[Path & keyof R];

type Operand<Value, Op> = Op extends 'in' | 'not in'
  ? readonly Value[]
  : Op extends 'like' | 'not like' | 'contains'
    ? NonNullable<Value> extends string
      ? string
      : never
    : Op extends '=' | '!='
      ? Value
      : NonNullable<Value>;

/** Builds conditions: call it to compare a field, and combine the results. */
export interface Conditions<R> {
  <Path extends FieldPath<R>, Op extends Operator>(
    field: Path,
    operator: Op,
    value: Operand<ValueAt<R, Path>, Op>,
  ): Condition;
  and(...conditions: Condition[]): Condition;
  or(...conditions: Condition[]): Condition;
  not(condition: Condition): Condition;
  /** At least one related record exists, and meets `condition` if given. */
  has<Name extends RelationName<R>>(
    relation: Name,
    condition?: (is: Conditions<Related<R, Name>>) => Condition,
  ): Condition;
}

type Filter<R> = Partial<Values<FieldsOf<R>>> | ((is: Conditions<R>) => Condition) | Expression<SqlBool>;

/** One page of a query's records, with the totals. */
export interface Page<R> {
  items: R[];
  /** Counts from 1. */
  page: number;
  pages: number;
  total: number;
}

interface Reading<Item, Self>
  extends Pick<Promise<Item[]>, 'then' | 'catch' | 'finally'>, AsyncIterable<Item> {
  limit(count: number): Self;
  offset(count: number): Self;
  /** Keeps others from changing the rows read until the current transaction ends. */
  forUpdate(): Self;
  first(): Promise<Item | null>;
  /** The number of records that awaiting the query would give. */
  count(): Promise<number>;
  exists(): Promise<boolean>;
  /** One page of records, counting from 1, with the total. */
  page(page: number, size?: number): Promise<Page<Item>>;
  /** Deletes the matching rows without running hooks, and gives their number. */
  delete(): Promise<number>;
}

/** A query, which runs when awaited. Each method gives a new one. */
export interface Query<R, Paths extends string = never> extends Reading<Loaded<R, Paths>, Query<R, Paths>> {
  /** Keeps the records that meet a condition, as well as any earlier ones. */
  where<Path extends FieldPath<R>, Op extends Operator>(
    field: Path,
    operator: Op,
    value: Operand<ValueAt<R, Path>, Op>,
  ): Query<R, Paths>;
  where(filter: Filter<R>): Query<R, Paths>;
  /** Loads relations such as `'author'` or `'comments.author'`, with one query for each. */
  with<Path extends string>(...paths: RelationPath<R, Path>[]): Query<R, Paths | Path>;
  /** Sorts, after any earlier order. Null comes before every value. */
  orderBy(field: FieldName<R>, direction?: Direction): Query<R, Paths>;
  /** Starts after the record that has these values in the sorted fields and the key. */
  after(position: Partial<Values<FieldsOf<R>>>): Query<R, Paths>;
  get(key: KeyOf<R>): Promise<Loaded<R, Paths> | null>;
  /** Checks the values and writes them to the matching rows without running hooks, and gives their number. */
  update(values: Partial<Values<FieldsOf<R>>>): Promise<number>;
}

export interface QueryStart {
  /** Queries the records that meet a condition. */
  where<R, Path extends FieldPath<R>, Op extends Operator>(
    this: Of<R>,
    field: Path,
    operator: Op,
    value: Operand<ValueAt<R, Path>, Op>,
  ): Query<R>;
  where<R>(this: Of<R>, filter: NoInfer<Filter<R>>): Query<R>;
  /** Queries every record, loading these relations. */
  with<R, Path extends string>(this: Of<R>, ...paths: RelationPath<NoInfer<R>, Path>[]): Query<R, Path>;
  /** Queries every record, sorted. */
  orderBy<R>(this: Of<R>, field: FieldName<NoInfer<R>>, direction?: Direction): Query<R>;
}

/** A record of a model that is known only at run time. */
export type DynamicRecord = Model & Record<string, unknown>;

export interface DynamicConditions extends Pick<Conditions<never>, 'and' | 'or' | 'not'> {
  (field: string, operator: Operator, value: unknown): Condition;
  has(relation: string, condition?: (is: DynamicConditions) => Condition): Condition;
}

export type DynamicFilter =
  Record<string, unknown> | ((is: DynamicConditions) => Condition) | Expression<SqlBool>;

/** `Query` for names that are known only at run time, and checked then. */
export interface DynamicQuery extends Reading<DynamicRecord, DynamicQuery> {
  where(field: string, operator: Operator, value: unknown): DynamicQuery;
  where(filter: DynamicFilter): DynamicQuery;
  with(...paths: string[]): DynamicQuery;
  orderBy(field: string, direction?: Direction): DynamicQuery;
  /** @internal */
  readonly isOrdered: boolean;
  after(position: Record<string, unknown>): DynamicQuery;
  get(key: unknown): Promise<DynamicRecord | null>;
  update(values: Record<string, unknown>): Promise<number>;
}
