// Counts, sums, averages and extremes, with the same values on every database.
import { sql } from 'kysely';
import type { Dialect } from '../database/driver.js';
import { decimalSortKeyLength, fromUnits, isWideDecimal, maxPrecision } from '../fields/decimal.js';
import { maxScale } from '../fields/kinds.js';
import { isNumeric, isTextual } from '../fields/value-type.js';
import type { FieldDefinition } from '../models/definition.js';
import { always, type Sql, type Term } from './comparison.js';
import { conditionOf, toSql } from './conditions.js';
import type { Table } from './table.js';
import { derived, reach, termAt } from './terms.js';
import type { DynamicFilter } from './types.js';

export type Measure = 'sum' | 'avg' | 'min' | 'max';

/** A total as it was asked for. */
export class Asked {
  constructor(
    readonly measure: Measure | 'count',
    readonly path: string | undefined,
    readonly filter?: DynamicFilter,
  ) {}
}

const asking =
  (measure: Asked['measure']) =>
  (path?: string, filter?: DynamicFilter): Asked =>
    new Asked(measure, path, filter);

const of = {
  count: asking('count'),
  sum: asking('sum'),
  avg: asking('avg'),
  min: asking('min'),
  max: asking('max'),
};

export type AskTotals = (totals: typeof of) => Record<string, unknown>;

export function askedBy(ask: AskTotals): [name: string, asked: Asked][] {
  return Object.entries(ask(of)).map(([name, asked]) => {
    if (asked instanceof Asked) return [name, asked];
    throw new TypeError(`"${name}" must be a total, such as of.count() or of.sum().`);
  });
}

/** The places that the average of decimals has beyond theirs. */
const averagePlaces = 4;

type Total = [type: Omit<FieldDefinition, 'name' | 'position' | 'column'>, value: Sql];

const asFloat = (dialect: Dialect, value: Sql): Sql =>
  sql`cast(${value} as ${sql.raw(dialect === 'mysql' ? 'double' : 'double precision')})`;

function sum(dialect: Dialect, { field: { kind, scale = 0 }, column }: Term): Total {
  if (kind === 'float') return [{ kind }, sql`coalesce(sum(${asFloat(dialect, column)}), 0)`];
  if (kind !== 'decimal') {
    const isWide = dialect === 'sqlite' && kind === 'bigint';
    return [
      { kind },
      sql`coalesce(${isWide ? sql`haxite_whole_sum(${column}, 0)` : sql`sum(${column})`}, 0)`,
    ];
  }
  const zero = fromUnits(0n, scale);
  return [
    { kind, precision: maxPrecision, scale },
    dialect === 'sqlite'
      ? sql`coalesce(haxite_sum(${column}, ${sql.lit(scale)}), ${sql.lit(zero)})`
      : sql`coalesce(sum(${column}), ${sql.raw(zero)})`,
  ];
}

function average(dialect: Dialect, term: Term): Total {
  const { field, column } = term;
  const count = sql`nullif(count(${column}), 0)`;
  // MariaDB's own avg() keeps only four places of whole numbers.
  if (field.kind !== 'decimal')
    return [{ kind: 'float', nullable: true }, sql`(${asFloat(dialect, sum(dialect, term)[1])} / ${count})`];
  const scale = Math.min((field.scale ?? 0) + averagePlaces, maxScale);
  // The zeros make the division keep enough places to be rounded only once.
  const one = sql.raw(`1.${'0'.repeat(dialect === 'postgres' ? 24 : 8)}`);
  return [
    { kind: 'decimal', precision: maxPrecision, scale, nullable: true },
    dialect === 'sqlite'
      ? sql`haxite_avg(${column}, ${sql.lit(field.scale ?? 0)}, ${sql.lit(scale)})`
      : sql`round(sum(${column}) * ${one} / ${count}, ${sql.lit(scale)})`,
  ];
}

function extreme(dialect: Dialect, measure: 'min' | 'max', { field, column }: Term): Total {
  const [type, pick] = [{ ...field, nullable: true }, sql.raw(measure)];
  if (dialect === 'sqlite' && isWideDecimal(field))
    return [
      type,
      sql`substr(${pick}(haxite_decimal(${column}) || ${column}), ${sql.lit(decimalSortKeyLength + 1)})`,
    ];
  // PostgreSQL has no min() for its own uuid type.
  return [
    type,
    sql`${pick}(${dialect === 'postgres' && field.format ? sql`cast(${column} as text)` : column})`,
  ];
}

function measured({ database: { dialect }, definition }: Table, measure: Measure, term: Term): Total {
  const { field } = term;
  const isExtreme = measure === 'min' || measure === 'max';
  const isOrdered = isTextual(field) || field.kind === 'date' || field.kind === 'timestamp';
  if (!isNumeric(field) && !(isExtreme && isOrdered))
    throw new TypeError(
      `${measure}() takes ${isExtreme ? 'numbers, text, dates or times' : 'numbers'}, but ${definition.name}.${field.name} is of the kind ${field.kind}.`,
    );
  return isExtreme ? extreme(dialect, measure, term) : (measure === 'sum' ? sum : average)(dialect, term);
}

/** The total of `term` over the rows of the statement that it is put in. With no term, their number. */
export function totalOf(table: Table, name: string, measure: Asked['measure'], term?: Term): Term {
  const [type, column]: Total =
    measure === 'count' || !term ? [{ kind: 'integer' }, sql`count(*)`] : measured(table, measure, term);
  return { field: derived(name, { ...type, column: name }), column };
}

/** A total over the related rows of each row. */
export function relatedTotal(table: Table, name: string, { measure, path = '', filter }: Asked): Term {
  const relations = path.split('.');
  const fieldName = measure === 'count' ? undefined : relations.pop();
  const { other, rows } = reach(table, relations);
  const term = fieldName === undefined ? undefined : termAt(other, fieldName, relations.length);
  const { field, column } = totalOf(other, name, measure, term);
  const test = filter ? toSql(other, conditionOf(filter), relations.length) : always;
  return { field, column: sql`(select ${column} ${rows} and ${test})` };
}
