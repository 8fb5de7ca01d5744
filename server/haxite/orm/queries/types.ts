import type { Expression, SqlBool } from 'kysely';
import type { Of } from '../models/model-class.js';
import type { Model } from '../models/record.js';
import type {
  Changes,
  FieldName,
  FieldsOf,
  KeyOf,
  Loaded,
  OwnInput,
  Related,
  RelationName,
  RelationPath,
  Values,
} from '../models/types.js';
import type { Ends, OwnerAt, PathTo, RecordAt, SinglePath, SingleValue, ValueAt } from './path-types.js';
import type { Average, Computed, Group, GroupTotals, Sum, Total, Totals } from './total-types.js';

export type Direction = 'asc' | 'desc';
/** `a-z` and `z-a` sort text as people expect, whatever its case and accents. */
export type Order = Direction | 'a-z' | 'z-a';
export type Operator =
  '=' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not in' | 'like' | 'not like' | 'contains' | 'matches';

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

// The list of short paths is kept beside the check of long ones, so that generic code can pass one of them.
type AnyPath<R, Path extends string> = (Path & FieldPath<R>) | PathTo<R, Path>;
type SortPath<R, Path extends string> = (Path & FieldName<R>) | SinglePath<R, Path>;

export type Operand<Value, Op> = Op extends 'in' | 'not in'
  ? readonly Value[]
  : Op extends 'like' | 'not like' | 'contains' | 'matches'
    ? NonNullable<Value> extends string
      ? string
      : never
    : Op extends '=' | '!='
      ? Value
      : NonNullable<Value>;

/** Builds conditions: call it to compare a field, and combine the results. */
export interface Conditions<R> {
  <Path extends string, Op extends Operator>(
    field: AnyPath<R, Path>,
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

interface Refining<R, Item, Self> extends Reading<Item, Self> {
  /** Keeps the records that meet a condition, as well as any earlier ones. */
  where<Path extends string, Op extends Operator>(
    field: AnyPath<R, Path>,
    operator: Op,
    value: Operand<ValueAt<R, Path>, Op>,
  ): Self;
  where(filter: Filter<R>): Self;
  /**
   * Keeps the records that have each word of `text` in one of the fields, whatever its case and accents.
   *
   * @example Book.all().search('eluard', ['title', 'author.name'])
   */
  search<Path extends string>(
    text: string | null | undefined,
    fields: readonly PathTo<R, Path, 'text'>[],
  ): Self;
  /** Sorts by a field or a parent's field, after any earlier order. Null comes before every value. */
  orderBy<Path extends string>(field: SortPath<R, Path>, direction?: OrderOf<R, Path>): Self;
  /** Starts after the record that has these values in the sorted fields and the key. */
  after(position: Partial<Values<FieldsOf<R>>>): Self;
  get(key: KeyOf<R>): Promise<Item | null>;
}

type OrderOf<R, Path> = Direction | (NonNullable<ValueAt<R, Path>> extends string ? Order : never);

/** A query that gives plain objects with only the chosen values. */
export interface Selection<R, Item> extends Refining<R, Item, Selection<R, Item>> {}

type Chosen<R, Paths extends string, Path extends string> = {
  [Name in Path | (Paths extends `${infer Head}.${string}` ? Head : Paths)]: Name extends Path
    ? SingleValue<R, Name>
    : Loaded<R, Paths>[Name & keyof Loaded<R, Paths>];
};

/** `R`, where the relation `Name` holds records with totals of their own. */
type WithTarget<R, Name extends string, Target> = [Related<R, Name>] extends [Target]
  ? R
  : R & { readonly '~model': { fields: Record<Name, { target: () => { prototype: Target } }> } };

type Amounts<R> = {
  [Name in Ends<R>['number'] & keyof Changes<FieldsOf<R>> & keyof R]?: NonNullable<R[Name]>;
};

// `Own` is always `R`. As a parameter of the method, it lets a query of a subclass pass for one of its base class.
/** A query, which runs when awaited. Each method gives a new one. */
export interface Query<R, Paths extends string = never> extends Refining<
  R,
  Loaded<R, Paths>,
  Query<R, Paths>
> {
  /**
   * Loads some of a relation's records, in one query. The order and the limit apply for each parent.
   *
   * @example Post.all().with('comments', (comments) => comments.orderBy('created', 'desc').limit(3))
   */
  with<Name extends RelationName<R>, Target, Deeper extends string = never>(
    relation: Name,
    refine: (query: Query<Related<R, Name>>) => Query<Target, Deeper>,
  ): Query<WithTarget<R, Name, Target>, Paths | Name | `${Name}.${Deeper}`>;
  /** Loads relations such as `'author'` or `'comments.author'`, with one query for each. */
  with<Path extends string>(...paths: RelationPath<R, Path>[]): Query<R, Paths | Path>;
  /**
   * Gives each record totals of its related records, in the same query. They can be sorted and filtered on.
   *
   * @example Post.all().compute((of) => ({ replies: of.count('comments') })).orderBy('replies', 'desc')
   */
  compute<Named extends Totals, Own extends R = R>(
    totals: (of: RelatedTotals<Own>) => Named,
  ): Query<Computed<R, Named>, Paths>;
  /**
   * Reads only these fields, and gives plain objects that have them and the loaded relations.
   *
   * @example await Post.all().select('id', 'title', 'author.login')
   */
  select<Path extends string>(...fields: SinglePath<R, Path>[]): Selection<R, Chosen<R, Paths, Path>>;
  /**
   * Gives a row for each set of values that the fields have, with its totals.
   *
   * @example await Order.all().groupBy('eventId', (of) => ({ orders: of.count(), takings: of.sum('total') }))
   */
  groupBy<Path extends string = never, Named extends Totals = Record<never, never>, Own extends R = R>(
    fields: SinglePath<R, Path> | readonly SinglePath<R, Path>[],
    totals?: (of: GroupTotals<Own>) => Named,
  ): Groups<Group<R, string extends Path ? never : Path, Named>>;
  /** Adds up a field. With no rows it gives zero. */
  sum<Path extends string>(field: SinglePath<R, Path, 'number'>): Promise<Sum<ValueAt<R, Path>>>;
  /** The average of a field, or null. That of decimals is a decimal with four more places. */
  avg<Path extends string>(field: SinglePath<R, Path, 'number'>): Promise<Average<ValueAt<R, Path>>>;
  min<Path extends string>(field: SinglePath<R, Path, 'ordered'>): Promise<ValueAt<R, Path> | null>;
  max<Path extends string>(field: SinglePath<R, Path, 'ordered'>): Promise<ValueAt<R, Path> | null>;
  /** Checks the values and writes them to the matching rows without running hooks, and gives their number. */
  update(values: Partial<Values<FieldsOf<R>>>): Promise<number>;
  /**
   * Adds to fields of the matching rows in one atomic statement, sets any `values`, and gives the number of rows.
   *
   * @example const sold = await Ticket.where({ id }).where('left', '>=', 2).increment({ left: -2 });
   */
  increment(amounts: Amounts<R>, values?: Partial<Values<FieldsOf<R>>>): Promise<number>;
  /**
   * Updates the record that has these values in the unique fields `by`, or else creates it. `update` names the only
   * fields to change in a record that exists.
   *
   * @example await Setting.all().upsert({ name: 'theme', value: 'dark' }, { by: 'name' });
   */
  upsert(
    values: OwnInput<FieldsOf<R>>,
    options: { by: FieldName<R> | readonly FieldName<R>[]; update?: readonly FieldName<R>[] },
  ): Promise<R>;
}

/** Groups of rows, as plain objects. The query runs when awaited. */
export interface Groups<Row> extends Pick<Promise<Row[]>, 'then' | 'catch' | 'finally'> {
  /** Keeps the groups whose key or total meets a condition. */
  where<Name extends keyof Row & string, Op extends Operator>(
    name: Name,
    operator: Op,
    value: Operand<Row[Name], Op>,
  ): Groups<Row>;
  /** Sorts by a key or a total. The keys break ties. */
  orderBy<Name extends keyof Row & string>(
    name: Name,
    direction?: NonNullable<Row[Name]> extends string ? Order : Direction,
  ): Groups<Row>;
  limit(count: number): Groups<Row>;
  offset(count: number): Groups<Row>;
  first(): Promise<Row | null>;
  count(): Promise<number>;
  page(page: number, size?: number): Promise<Page<Row>>;
}

type RelatedFilter<R> = Partial<Values<FieldsOf<R>>> | ((is: Conditions<R>) => Condition);

/** Totals over the records that a path leads to, and that meet `filter`. */
interface RelatedTotals<R> {
  count<Path extends string>(
    relation: RelationPath<R, Path>,
    filter?: RelatedFilter<RecordAt<R, NoInfer<Path>>>,
  ): Total<number>;
  sum<Path extends string>(
    field: PathTo<R, Path, 'number'> & Dotted,
    filter?: RelatedFilter<OwnerAt<R, NoInfer<Path>>>,
  ): Total<Sum<ValueAt<R, Path>>>;
  avg<Path extends string>(
    field: PathTo<R, Path, 'number'> & Dotted,
    filter?: RelatedFilter<OwnerAt<R, NoInfer<Path>>>,
  ): Total<Average<ValueAt<R, Path>>>;
  min<Path extends string>(
    field: PathTo<R, Path, 'ordered'> & Dotted,
    filter?: RelatedFilter<OwnerAt<R, NoInfer<Path>>>,
  ): Total<ValueAt<R, Path> | null>;
  max<Path extends string>(
    field: PathTo<R, Path, 'ordered'> & Dotted,
    filter?: RelatedFilter<OwnerAt<R, NoInfer<Path>>>,
  ): Total<ValueAt<R, Path> | null>;
}

type Dotted = `${string}.${string}`;

export interface QueryStart {
  /** Queries the records that meet a condition. */
  where<R, Path extends string, Op extends Operator>(
    this: Of<R>,
    field: AnyPath<R, Path>,
    operator: Op,
    value: Operand<ValueAt<R, Path>, Op>,
  ): Query<R>;
  where<R>(this: Of<R>, filter: NoInfer<Filter<R>>): Query<R>;
  /** Queries every record, loading some of a relation's records. */
  with<R, Name extends RelationName<R>, Target, Deeper extends string = never>(
    this: Of<R>,
    relation: Name,
    refine: (query: Query<Related<R, Name>>) => Query<Target, Deeper>,
  ): Query<WithTarget<R, Name, Target>, Name | `${Name}.${Deeper}`>;
  /** Queries every record, loading these relations. */
  with<R, Path extends string>(this: Of<R>, ...paths: RelationPath<NoInfer<R>, Path>[]): Query<R, Path>;
  /** Queries every record, sorted. */
  orderBy<R, Path extends string = FieldName<R>>(
    this: Of<R>,
    field: SortPath<NoInfer<R>, Path>,
    direction?: OrderOf<NoInfer<R>, Path>,
  ): Query<R>;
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
  orderBy(field: string, direction?: Order): DynamicQuery;
  /** @internal */
  readonly isOrdered: boolean;
  after(position: Record<string, unknown>): DynamicQuery;
  get(key: unknown): Promise<DynamicRecord | null>;
  update(values: Record<string, unknown>): Promise<number>;
}
