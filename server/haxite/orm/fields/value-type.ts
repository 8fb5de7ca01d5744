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
  /** decimal: the digits in all, and those after the point. */
  precision?: number;
  scale?: number;
  /** enum */
  values?: readonly string[];
  /** opaque: the database's name for the type. */
  sqlType?: string;
}

export function isTextual({ kind }: ValueType): boolean {
  return kind === 'string' || kind === 'text' || kind === 'enum';
}
