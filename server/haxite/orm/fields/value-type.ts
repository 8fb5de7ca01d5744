import type { FileCodec } from './file-codec.js';

export type Kind =
  | 'string'
  | 'text'
  | 'integer'
  | 'bigint'
  | 'float'
  | 'decimal'
  | 'boolean'
  | 'date'
  | 'timestamp'
  | 'enum'
  | 'json'
  | 'bytes'
  | 'file'
  | 'opaque';

/** What a column holds, with the limits that belong to its kind. */
export interface ValueType {
  kind: Kind;
  /** string: the most characters. */
  length?: number;
  format?: 'uuid';
  /** integer: the bounds, both allowed. */
  min?: number;
  max?: number;
  /** bigint: it runs from 0 to 2^64 - 1. */
  unsigned?: boolean;
  /** float: the column has single precision. */
  single?: boolean;
  /** decimal: the digits in all, and those after the point. */
  precision?: number;
  scale?: number;
  /** enum */
  values?: readonly string[];
  /** opaque: the database's name for the type. */
  sqlType?: string;
  /** opaque: it is read and written as the database's own text. */
  native?: boolean;
  /** file */
  file?: FileCodec;
}

export function isTextual({ kind }: ValueType): boolean {
  return kind === 'string' || kind === 'text' || kind === 'enum';
}

export function isNumeric({ kind }: ValueType): boolean {
  return kind === 'integer' || kind === 'bigint' || kind === 'float' || kind === 'decimal';
}

/** Whether the database can compare and sort such values. Many of its own types, such as points, have no order. */
export function isComparable({ kind, native, sqlType = '' }: ValueType): boolean {
  if (kind !== 'opaque') return kind !== 'json' && kind !== 'file';
  return (
    Boolean(native) && /^(time|interval|year|inet\d?|cidr|macaddr8?|money|numeric)\b[^[]*$/i.test(sqlType)
  );
}
