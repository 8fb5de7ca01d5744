import type { FieldSettings } from '../fields/field.js';
import {
  declarationOf,
  fieldNamed,
  type AnyModel,
  type Definition,
  type FieldDefinition,
  type RelationDefinition,
} from './definition.js';
import { resolveRelation } from './resolve-relation.js';

/** The type of a model's field, following foreign keys to the field that they copy. */
function typeOfField(model: AnyModel, name: string, place: string): FieldSettings {
  const { fields, relations } = declarationOf(model);
  const own = fields[name];
  if (own) {
    const { kind, length, format, precision, scale, values, unsigned } = own;
    return { kind, length, format, precision, scale, values, ...(unsigned && { unsigned }) };
  }
  for (const [relationName, relation] of Object.entries(relations)) {
    const parent = relation.kind === 'belongsTo' && resolveRelation(model, relationName, relation);
    if (parent && parent.field === name) return typeOfField(parent.target, parent.targetField, place);
  }
  throw new TypeError(`${place} refers to ${model.name}.${name}, which is not a field.`);
}

function listFields(model: AnyModel, relations: Map<string, RelationDefinition>): FieldDefinition[] {
  const declared = declarationOf(model);
  const fields = new Map<string, FieldSettings>();
  for (const name of declared.order) {
    const own = declared.fields[name];
    const relation = relations.get(name);
    if (own && !fields.has(name)) fields.set(name, own);
    if (relation?.kind !== 'belongsTo') continue;
    const { nullable, unique } = declared.relations[name]?.settings ?? {};
    const place = `${model.name}.${name}`;
    const key = declared.fields[relation.field] ?? {
      ...typeOfField(relation.target, relation.targetField, place),
      nullable,
    };
    if (Boolean(key.nullable) !== Boolean(nullable))
      throw new TypeError(`${place} and its key ${relation.field} must both be .nullable(), or neither.`);
    fields.set(relation.field, { ...key, index: true, unique: key.unique ?? unique });
  }
  return [...fields].map(([name, field], position) => ({
    ...field,
    name,
    column: field.column ?? name,
    position,
  }));
}

function refuseClashes({ name, fields, relations }: Definition): void {
  const owners = new Map<string, string>();
  const claim = (thing: string, member: string): void => {
    const other = owners.get(thing.toLowerCase());
    if (other)
      throw new TypeError(`${name}.${other} and ${name}.${member} both use ${thing}. Give one another name.`);
    owners.set(thing.toLowerCase(), member);
  };
  for (const field of fields) claim(`the column "${field.column}"`, field.name);
  for (const { through, name: relation } of relations.values())
    if (through) claim(`the link table "${through.table}" (option through) by "${through.column}"`, relation);
}

function define(model: AnyModel): Definition {
  const declared = declarationOf(model);
  const { table, options } = declared;
  const relations = new Map(
    Object.entries(declared.relations).map(([name, relation]) => [
      name,
      resolveRelation(model, name, relation),
    ]),
  );
  const fields = listFields(model, relations);
  const fieldsByName = new Map(fields.map((field) => [field.name, field]));
  const definition: Definition = {
    name: model.name || table,
    table,
    fields,
    fieldsByName,
    key: [],
    relations,
    options,
  };
  definition.key = declared.key.map((name) => fieldNamed(definition, name));
  refuseClashes(definition);
  return definition;
}

const definitions = new WeakMap<AnyModel, Definition>();

export function definitionOf(model: AnyModel): Definition {
  let definition = definitions.get(model);
  if (!definition) definitions.set(model, (definition = define(model)));
  return definition;
}
