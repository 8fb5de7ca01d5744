import { initialValue } from '../fields/field.js';
import type { ValueType } from '../fields/value-type.js';
import { definitionOf } from './define.js';
import type { AnyModel, RelationDefinition, TableOptions } from './definition.js';

export interface FieldDescription extends ValueType {
  name: string;
  column: string;
  nullable: boolean;
  unique: boolean;
  indexed: boolean;
  secret: boolean;
  readOnly: boolean;
  /** A new record may leave it out, for the database or the model to fill. */
  generated: boolean;
  /** One of `id`, `created` and `modified`. */
  builtIn: boolean;
  /** What a new record starts with; undefined when there is nothing. */
  default: unknown;
  translated?: boolean;
  /** Names the field whose translations this one holds. */
  translates?: string;
}

export interface ModelDescription {
  name: string;
  table: string;
  /** The fields that identify a row. With none, rows can be read and added, but not changed one by one. */
  key: string[];
  managed: boolean;
  fields: FieldDescription[];
  relations: RelationDefinition[];
  options: TableOptions & Haxite.ModelOptions<Record<string, unknown>>;
}

/** Describes a model as plain data. */
export function describeModel(model: AnyModel): ModelDescription {
  const { name, table, key, fields, relations, options } = definitionOf(model);
  const builtIn = [
    options.key === undefined ? ['id'] : [],
    options.timestamps === false ? [] : ['created', 'modified'],
  ].flat();
  return {
    name,
    table,
    key: key.map((field) => field.name),
    managed: options.managed !== false,
    fields: fields.map((field) => {
      const { rules: _rules, position: _position, index, ...plain } = field;
      return {
        ...plain,
        nullable: Boolean(field.nullable),
        unique: Boolean(field.unique),
        indexed: Boolean(index) || Boolean(field.unique) || field === key[0],
        secret: Boolean(field.secret),
        readOnly: Boolean(field.readOnly),
        generated: Boolean(field.generated),
        builtIn: builtIn.includes(field.name),
        default: initialValue(field),
      };
    }),
    relations: [...relations.values()],
    options,
  };
}
