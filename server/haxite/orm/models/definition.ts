import { didYouMean } from '../../problems/suggest.js';
import type { FieldSettings } from '../fields/field.js';
import type { DeleteRule, Relation, RelationKind } from './relations.js';

/** Any model class. */
export interface AnyModel {
  readonly name: string;
  readonly table: string;
  readonly prototype: object;
}

export interface TableOptions {
  /** The fields that identify a row, in place of the built-in `id`. */
  key?: string | readonly string[];
  /** False leaves out `created` and `modified`. */
  timestamps?: boolean;
  /** False for a table that exists already, which migrations leave alone. */
  managed?: boolean;
  /** True for a view, or a table that the site must never write to. */
  readOnly?: boolean;
  indexes?: readonly (readonly string[])[];
  unique?: readonly (readonly string[] | UniqueSet)[];
}

/** Fields whose values no two rows may share. */
export interface UniqueSet<Name = string> {
  fields: readonly Name[];
  /** Text that differs only in case counts as the same. */
  ignoreCase?: boolean | undefined;
}

/** What `model()` was given, with the built-in fields added. */
export interface Declaration {
  table: string;
  fields: Record<string, FieldSettings>;
  relations: Record<string, Relation>;
  /** Fields and relations, in the order written. */
  order: string[];
  key: readonly string[];
  options: TableOptions;
}

export interface FieldDefinition extends FieldSettings {
  name: string;
  column: string;
  /** Its place in a stored row. */
  position: number;
}

export interface RelationDefinition {
  name: string;
  kind: RelationKind;
  target: AnyModel;
  /** The field of this model and the field of the target that match, directly or through the link table. */
  field: string;
  targetField: string;
  onDelete: DeleteRule;
  through?: { table: string; column: string; targetColumn: string };
}

/** A declaration with its relations followed, which can only be done once every model's file has loaded. */
export interface Definition {
  name: string;
  table: string;
  fields: FieldDefinition[];
  fieldsByName: Map<string, FieldDefinition>;
  key: FieldDefinition[];
  relations: Map<string, RelationDefinition>;
  options: TableOptions;
}

export const declaration = Symbol('declaration');

export function declarationOf(model: AnyModel): Declaration {
  return (model as unknown as { [declaration]: Declaration })[declaration];
}

/** Whether `value` is a model class. */
export function isModel(value: unknown): value is AnyModel {
  return typeof value === 'function' && declaration in value;
}

export function fieldNamed({ name: model, fieldsByName }: Definition, name: string): FieldDefinition {
  const field = fieldsByName.get(name);
  if (field) return field;
  throw new TypeError(`${model} has no field "${name}".${didYouMean(name, fieldsByName.keys())}`);
}

export function relationNamed({ name: model, relations }: Definition, name: string): RelationDefinition {
  const relation = relations.get(name);
  if (relation) return relation;
  throw new TypeError(`${model} has no relation "${name}".${didYouMean(name, relations.keys())}`);
}

/** The unique sets that take an index of their own, which a field's plain `unique()` does not. */
export function declaredSetsOf({ fields, options }: Definition): UniqueSet[] {
  return [
    ...(options.unique ?? []).map((set) => ('fields' in set ? set : { fields: set })),
    ...fields
      .filter(({ ignoreCase }) => ignoreCase)
      .map(({ name }) => ({ fields: [name], ignoreCase: true })),
  ];
}

/** Every set of fields that identifies a row. */
export function uniqueSetsOf(definition: Definition): UniqueSet[] {
  return [
    { fields: definition.key.map(({ name }) => name) },
    ...definition.fields.filter(({ unique }) => unique).map(({ name }) => ({ fields: [name] })),
    ...declaredSetsOf(definition),
  ];
}
