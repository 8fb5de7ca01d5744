import { isStored } from '../fields/stored.js';
import { definitionOf } from './define.js';
import type { AnyModel, Definition, FieldDefinition } from './definition.js';
import { ownValue } from './translations.js';

/** A record whose model is known only at run time. */
export type Row = Record<string, unknown>;

/** The policy that a record was read or made under. */
export interface RecordPolicy {
  /** Runs `prepare`, which is the model's own code, if the user may make this write. */
  beforeWrite(record: Row, action: 'save' | 'delete', prepare: () => Promise<void>): Promise<void>;
}

export interface RecordState {
  policy?: RecordPolicy;
  /** The values that defaults which are functions gave a new record. */
  drawn?: Row;
  /** Loaded or assigned relations. */
  related: Map<string, unknown>;
  /** Parents that were assigned before they had a key. */
  unsavedParents: Map<string, Row>;
  /** Many-to-many links waiting for the first save. */
  unsavedLinks: Map<string, Row[]>;
  /** What its query read besides its fields, as the driver gave it: totals, and parents' fields. */
  derived?: ReadonlyMap<string, unknown> | undefined;
  /** The names of the totals that compute() gave it. */
  computed?: readonly string[];
  /** Children waiting for the first save. */
  unsavedChildren?: Map<string, Row[]> | undefined;
  /** Its insert may meet another of the same key, which it will then update. */
  isUpsert?: boolean;
  revived: boolean;
  /** In a browser, the record's JSON as the server last gave it. */
  source?: Row;
  deleted: boolean;
  skipsAfterSave: boolean;
  skipsRestoring: boolean;
}

/** Keeps what a record knows besides its values out of its properties, and so out of copies and logs. */
export class Tracked {
  // The driver's own row: reading costs no copy, and changes are worked out only when asked for.
  #stored: unknown[] | undefined;
  #state: RecordState | undefined;

  static stored(record: object): unknown[] | undefined {
    return (record as Tracked).#stored;
  }

  static store(this: void, record: object, row: unknown[] | undefined): void {
    (record as Tracked).#stored = row;
  }

  static state(record: object): RecordState {
    return ((record as Tracked).#state ??= {
      related: new Map(),
      unsavedParents: new Map(),
      unsavedLinks: new Map(),
      revived: false,
      deleted: false,
      skipsAfterSave: false,
      skipsRestoring: false,
    });
  }
}

/** Given to a model's constructor by code that fills in the values itself. */
export const blank = Object.freeze({});

export function construct(model: AnyModel, values: object): Row {
  return new (model as unknown as new (values: object) => Row)(values);
}

export function modelOf(record: object): AnyModel {
  return record.constructor as unknown as AnyModel;
}

export function definitionOfRecord(record: object): Definition {
  return definitionOf(modelOf(record));
}

export function hasChanged(record: Row, field: FieldDefinition): boolean {
  const stored = Tracked.stored(record);
  const value = ownValue(record, field);
  return stored ? !isStored(field, value, stored[field.position]) : value !== undefined;
}

/** A field as the driver gave it. Undefined if it has been changed since, or `record` is no saved record. */
export function storedValue(record: object, name: string): unknown {
  const stored = record instanceof Tracked ? Tracked.stored(record) : undefined;
  const field = stored && definitionOfRecord(record).fieldsByName.get(name);
  return field && !hasChanged(record as Row, field) ? stored[field.position] : undefined;
}
