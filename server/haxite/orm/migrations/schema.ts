import { isDeepStrictEqual } from 'node:util';
import { fromJson } from '../fields/json.js';
import { encode } from '../fields/stored.js';
import { isTextual, type ValueType } from '../fields/value-type.js';
import type { Column, Index } from './steps.js';

export interface TableSchema {
  name: string;
  columns: ReadonlyMap<string, Column>;
  primaryKey: readonly string[];
  /** Those that no column declares by itself. */
  indexes: readonly Index[];
  /** It was not made by Haxite, so its SQL types and options may be any. */
  adopted?: boolean;
}

/** The tables as a run of migrations leaves them. */
export type Schema = ReadonlyMap<string, TableSchema>;

export function valueTypeOf({ type, length, precision, scale, values }: Column): ValueType {
  return { kind: type === 'id' ? 'integer' : type, length, precision, scale, values };
}

/** A default or a fill, as a parameter. */
export function storedValue(column: Column, json: unknown): unknown {
  const type = valueTypeOf(column);
  return encode(type, fromJson(type, json));
}

/** A column with only what says something, so that equal columns look equal. */
export function tidyColumn(column: Column): Column {
  const { type, length, precision, scale, values, nullable, unique, references, original } = column;
  const index = column.index && !unique && !references;
  const all = {
    type,
    length,
    precision,
    scale,
    values,
    nullable: nullable || undefined,
    default: column.default ?? undefined,
    unique: unique || undefined,
    index: index || undefined,
    references,
    original,
  };
  return JSON.parse(JSON.stringify(all)) as Column;
}

export function withColumn(table: TableSchema, name: string, column: Column): TableSchema {
  return { ...table, columns: new Map(table.columns).set(name, column) };
}

export function holdsText({ columns }: TableSchema, name: string): boolean {
  const column = columns.get(name);
  return column !== undefined && isTextual(valueTypeOf(column));
}

export function sameIndex(a: Index, b: Index): boolean {
  // The database does not say in which order such an index has its columns.
  if (a.ignoreCase || b.ignoreCase)
    return a.ignoreCase === b.ignoreCase && isDeepStrictEqual(new Set(a.columns), new Set(b.columns));
  return Boolean(a.unique) === Boolean(b.unique) && isDeepStrictEqual(a.columns, b.columns);
}

export function indexesMissingFrom(others: readonly Index[], indexes: readonly Index[]): Index[] {
  return indexes.filter((index) => !others.some((other) => sameIndex(index, other)));
}

/** Every index of a table but its primary key. Each foreign key has one. */
export function allIndexes({ columns, primaryKey, indexes }: TableSchema): Index[] {
  const own = [...columns].flatMap(([name, { unique, index, references }]): Index[] => {
    if (unique) return [{ columns: [name], unique }];
    return index || (references && name !== primaryKey[0]) ? [{ columns: [name] }] : [];
  });
  return [...own, ...indexesMissingFrom(own, indexes)];
}
