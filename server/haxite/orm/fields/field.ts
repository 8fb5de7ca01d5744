import { explain } from '../errors.js';
import { checkValue } from './check.js';
import { isTextual, type ValueType } from './value-type.js';

export interface Rule {
  test: (value: never) => boolean;
  message: string;
}

export interface FieldSettings extends ValueType {
  column?: string;
  nullable?: boolean;
  /** A value, or a function that gives one. */
  default?: unknown;
  unique?: boolean;
  /** Of a unique field. */
  ignoreCase?: boolean;
  index?: boolean;
  secret?: boolean;
  generated?: boolean;
  readOnly?: boolean;
  rules?: readonly Rule[];
  translated?: boolean;
  /** Names the field whose translations this one holds. */
  translates?: string;
}

/** One column of a model. `Traits` tells the compiler what the modifiers said. */
export class Field<Value = unknown, Traits extends string = never> {
  readonly member = 'field';
  // A method's parameter is compared both ways, so a field with a trait fits wherever one without it does.
  declare readonly types: { value: Value; traits(all: Traits): void };

  constructor(readonly settings: FieldSettings) {}

  /** Allows null, which is then the default. */
  nullable(): Field<Value | null, Traits | 'optional'> {
    return new Field({ ...this.settings, nullable: true });
  }

  /** Gives new records this value, or what this function returns. */
  default(value: Value | (() => Value)): Field<Value, Traits | 'optional'> {
    const error = typeof value !== 'function' && value !== null && checkValue(this.settings, value);
    if (error) throw new TypeError(`${explain(`The default of this ${this.settings.kind} field`, error)}.`);
    return new Field({ ...this.settings, default: value });
  }

  /**
   * Refuses a value that another row has. Many rows can be null.
   *
   * @example email: string(200).unique({ ignoreCase: true })
   */
  unique({ ignoreCase }: { ignoreCase?: boolean } = {}): Field<Value, Traits> {
    if (ignoreCase && !isTextual(this.settings))
      throw new TypeError(
        `Only text has a case to ignore, and this field is of the kind ${this.settings.kind}.`,
      );
    return new Field({ ...this.settings, unique: true, ...(ignoreCase && { ignoreCase }) });
  }

  /** Indexes the column. */
  index(): Field<Value, Traits> {
    return new Field({ ...this.settings, index: true });
  }

  /** Leaves the field out of JSON, and makes it write-only in the admin. */
  secret(): Field<Value, Traits | 'secret'> {
    return new Field({ ...this.settings, secret: true });
  }

  /** Refuses values that fail `test`, which never sees null. `message` is a text id or a sentence. */
  validate(test: (value: NonNullable<Value>) => boolean, message: string): Field<Value, Traits> {
    return new Field({ ...this.settings, rules: [...(this.settings.rules ?? []), { test, message }] });
  }

  /** Names the column, when it differs from the field. */
  column<Name extends string>(name: Name): Field<Value, Traits | `column:${Name}`> {
    return new Field({ ...this.settings, column: name });
  }

  /** Lets an existing table's own default or counter fill the column when a new record has no value. */
  generated(): Field<Value, Traits | 'optional'> {
    return new Field({ ...this.settings, generated: true });
  }

  /** Reads the column and never writes it. */
  readOnly(): Field<Value, Traits | 'optional' | 'readOnly'> {
    return new Field({ ...this.settings, generated: true, readOnly: true });
  }
}

/** The value that a new record starts with; undefined when it has none. */
export function initialValue(field: FieldSettings): unknown {
  if (typeof field.default === 'function') return (field.default as () => unknown)();
  if (field.default === undefined) return field.nullable && !field.generated ? null : undefined;
  return typeof field.default === 'object' ? structuredClone(field.default) : field.default;
}
