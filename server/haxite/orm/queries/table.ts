import { sql, type AliasedRawBuilder, type RawBuilder, type SelectQueryBuilder, type SqlBool } from 'kysely';
import type { OpenDatabase } from '../database/database.js';
import type { Dialect, Statement } from '../database/driver.js';
import type { AnyTables } from '../database/kysely.js';
import { currentDatabase } from '../database/scope.js';
import { decoders, encode } from '../fields/stored.js';
import type { ValueType } from '../fields/value-type.js';
import { definitionOf } from '../models/define.js';
import type { AnyModel, Definition, FieldDefinition, RelationDefinition } from '../models/definition.js';
import { blank, modelOf, Tracked, type RecordPolicy, type Row } from '../models/state.js';
import { setOwnValue } from '../models/translations.js';
import { always, type Sql } from './comparison.js';
import type { DynamicRecord } from './types.js';

export type Select = SelectQueryBuilder<AnyTables, string, unknown>;
type Reader = (row: unknown[]) => DynamicRecord;

/** Generates straight-line code for one model, which V8 runs several times faster than a loop over fields. */
function generateReader(model: AnyModel, fields: FieldDefinition[]): Reader {
  const assignments = fields.map(({ name, kind, translated, position: at }) => {
    if (translated) return `setOwnValue(record, fields[${at}], row[${at}]);`;
    const value = decoders[kind]
      ? `row[${at}] === null ? null : decoders.${kind}(row[${at}], fields[${at}])`
      : `row[${at}]`;
    return `record[${JSON.stringify(name)}] = ${value};`;
  });
  const body = `return (row) => { const record = new Model(blank); ${assignments.join(' ')} store(record, row); return record; };`;
  // oxlint-disable-next-line no-implied-eval
  const generate = new Function('Model', 'blank', 'store', 'decoders', 'fields', 'setOwnValue', body) as (
    ...parts: unknown[]
  ) => Reader;
  return generate(model, blank, Tracked.store, decoders, fields, setOwnValue);
}

/** A column as it is read. SQLite's driver would round a 64-bit integer, and MariaDB a float to six digits. */
export function exactly(
  dialect: Dialect,
  field: ValueType,
  column: RawBuilder<unknown>,
): RawBuilder<unknown> {
  if (dialect === 'mysql' && field.single) return sql`cast(${column} as double)`;
  if (dialect === 'mysql' && field.native) return sql`cast(${column} as char)`;
  if (dialect !== 'sqlite') return column;
  if (field.kind === 'bigint') return sql`cast(${column} as text)`;
  if (field.kind !== 'opaque') return column;
  const isLong = sql`typeof(${column}) = 'integer' and abs(${column} + 0.0) > ${sql.lit(Number.MAX_SAFE_INTEGER)}`;
  return sql`iif(${isLong}, cast(${column} as text), ${column})`;
}

/** What one user's reads and writes of a table must pass. Each write is a function that runs once it is allowed. */
export interface TablePolicy extends RecordPolicy {
  other(model: AnyModel): Table;
  visible(depth: number): Sql;
  /** Like `visible(0)`, for one query that may go through many rows. */
  listed(): Promise<Sql>;
  adopt(record: Row): void;
  add<T>(records: readonly Row[], insert: () => Promise<T>): Promise<T>;
  change<T>(record: Row, update: () => Promise<T>): Promise<T>;
  changeWhere(condition: Sql, values: Row, update: (rows: Sql) => Promise<number>): Promise<number>;
  deleteWhere(condition: Sql, remove: (rows: Sql) => Promise<number>): Promise<number>;
  changeLinks(owner: Row, relation: RelationDefinition, change: () => Promise<void>): Promise<void>;
}

/** A model on one database, with what is worked out once for the pair. */
export class Table {
  readonly definition: Definition;
  readonly read: Reader;
  readonly all: Statement;
  readonly byKey: Statement;
  readonly hasNativeKey: boolean;
  /** The table's name as an identifier: in a plain string, Kysely would read a dot as syntax. */
  readonly name: RawBuilder<unknown>;
  /** When set, `all` and `byKey` must not be used: they read every row. */
  readonly policy: TablePolicy | undefined;

  constructor(
    readonly database: OpenDatabase,
    readonly model: AnyModel,
  ) {
    this.definition = definitionOf(model);
    this.read = generateReader(model, this.definition.fields);
    this.name = sql.id(model.table);
    this.hasNativeKey = this.definition.key.some(({ native }) => native);
    const select = this.select();
    const byKey = this.definition.key.reduce(
      (query, field) => query.where(this.column(field), '=', 0),
      select,
    );
    this.all = database.reusable(select.compile().sql, true);
    this.byKey = database.reusable(byKey.compile().sql, true);
  }

  /** This table as one user has it. It inherits the rest, so it is cheap to make for each request. */
  under(policy: TablePolicy): Table {
    const table = Object.create(this) as Table;
    return Object.assign(table, { policy, read: (row: unknown[]) => table.adopt(this.read(row)) });
  }

  /** This table for one query that may go through many rows. */
  async forList(): Promise<Table> {
    const listed = await this.policy?.listed();
    const visible = (depth: number): Sql => (listed && depth === 0 ? listed : this.visible(depth));
    return Object.assign(Object.create(this) as Table, { visible });
  }

  /** Another model's table, for the same user. */
  other(model: AnyModel): Table {
    return this.policy?.other(model) ?? tableOf(model, this.database);
  }

  /** The condition that a row may be read, where the table has the alias of this depth. */
  visible(depth: number): Sql {
    return this.policy?.visible(depth) ?? always;
  }

  /** Makes a record's own reads and writes obey this table's policy. */
  adopt<R extends Row>(record: R): R {
    this.policy?.adopt(record);
    return record;
  }

  column(field: FieldDefinition, alias = this.model.table): RawBuilder<unknown> {
    return sql.id(alias, field.column);
  }

  readable(field: FieldDefinition, column: RawBuilder<unknown>): AliasedRawBuilder<unknown, string> {
    return exactly(this.database.dialect, field, column).as(field.name);
  }

  /** The parameter that writes a value, in place of `stored` if there is one. */
  encode(field: FieldDefinition, value: unknown, stored?: unknown): unknown {
    // PostgreSQL pads a decimal to its column's scale, and keeps every zero where the column has none.
    const asGiven =
      field.kind === 'decimal' && this.database.dialect === 'postgres' && typeof value === 'string';
    return asGiven ? value : encode(field, value, stored);
  }

  from(): Select {
    const all = this.database.builder.selectFrom(this.name.as(this.model.table)) as unknown as Select;
    return this.policy ? all.where(this.visible(0).$castTo<SqlBool>()) : all;
  }

  select(): Select {
    return this.from().select(
      this.definition.fields.map((field) => this.readable(field, this.column(field))),
    );
  }
}

export function tableOf(model: AnyModel, database = currentDatabase() as OpenDatabase): Table {
  let table = database.tables.get(model) as Table | undefined;
  if (!table) database.tables.set(model, (table = new Table(database, database.effectiveModel(model))));
  return table;
}

/** A record's table, under the policy that the record was read or made with. */
export function tableOfRecord(record: Row): Table {
  const policy = Tracked.state(record).policy as TablePolicy | undefined;
  return policy?.other(modelOf(record)) ?? tableOf(modelOf(record));
}
