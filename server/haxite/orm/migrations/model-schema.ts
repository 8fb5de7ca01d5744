// The tables that a set of models calls for.
import { SiteError } from '../../problems/problem.js';
import { initialValue } from '../fields/field.js';
import { toJson } from '../fields/json.js';
import { definitionOf } from '../models/define.js';
import {
  fieldNamed,
  type AnyModel,
  type Definition,
  type FieldDefinition,
  type RelationDefinition,
} from '../models/definition.js';
import { tidyColumn, type Schema, type TableSchema } from './schema.js';
import type { Column } from './steps.js';

function typeOf(
  { name: model }: Definition,
  { name, kind, length, precision, scale, values }: FieldDefinition,
): Column {
  if (kind !== 'opaque') return { type: kind, length, precision, scale, values };
  throw new SiteError(`${model}.${name} is opaque(), which only a model with { managed: false } can have.`);
}

function referenceTo(
  definition: Definition,
  field: string,
  onDelete: RelationDefinition['onDelete'],
): Column['references'] {
  return { table: definition.table, column: fieldNamed(definition, field).column, onDelete };
}

function columnOf(definition: Definition, field: FieldDefinition): Column {
  if (definition.options.key === undefined && field.name === 'id') return { type: 'id' };
  const { nullable, unique, index } = field;
  if (field.kind === 'json' && (unique || index))
    throw new SiteError(`${definition.name}.${field.name} holds JSON, which cannot be indexed.`);
  const parent = [...definition.relations.values()].find(
    (relation) => relation.kind === 'belongsTo' && relation.field === field.name,
  );
  return tidyColumn({
    ...typeOf(definition, field),
    nullable,
    default: typeof field.default === 'function' ? undefined : toJson(field.default),
    unique,
    index,
    references: parent && referenceTo(definitionOf(parent.target), parent.targetField, parent.onDelete),
  });
}

function tableOf(definition: Definition): TableSchema {
  const { table: name, fields, key, options } = definition;
  const columns = (names: readonly string[]): string[] =>
    names.map((each) => fieldNamed(definition, each).column);
  return {
    name,
    columns: new Map(fields.map((field) => [field.column, columnOf(definition, field)])),
    primaryKey: key.map(({ column }) => column),
    indexes: [
      ...(options.unique ?? []).map((names) => ({ columns: columns(names), unique: true })),
      ...(options.indexes ?? []).map((names) => ({ columns: columns(names) })),
    ],
  };
}

function linkTableOf(
  owner: Definition,
  { through, field, target, targetField }: RelationDefinition,
): TableSchema[] {
  if (!through) return [];
  const side = (definition: Definition, key: string): Column =>
    tidyColumn({
      ...typeOf(definition, fieldNamed(definition, key)),
      references: referenceTo(definition, key, 'cascade'),
    });
  const sides: [string, Column][] = [
    [through.column, side(owner, field)],
    [through.targetColumn, side(definitionOf(target), targetField)],
  ];
  // Sorted, the table is the same whichever side declares it.
  const columns = new Map(sides.sort(([a], [b]) => (a < b ? -1 : 1)));
  return [{ name: through.table, columns, primaryKey: [...columns.keys()], indexes: [] }];
}

export function schemaOfModels(models: readonly AnyModel[]): Schema {
  const managed = models.map(definitionOf).filter(({ options }) => options.managed !== false);
  const links = managed.flatMap((owner) =>
    [...owner.relations.values()].flatMap((relation) => linkTableOf(owner, relation)),
  );
  const tables = [
    ...managed.map(tableOf),
    ...links.filter(({ name }) => !models.some(({ table }) => table === name)),
  ];
  const schema = new Map(tables.map((table) => [table.name, table]));
  const clash = tables.find(
    ({ name, primaryKey }) => schema.get(name)?.primaryKey.join() !== primaryKey.join(),
  );
  if (clash)
    throw new SiteError(`Two manyToMany() relations use the link table "${clash.name}" with different keys.`);
  return schema;
}

/** The value for rows that exist when a column arrives, where a function rather than the table gives its default. */
export function fillFor(models: readonly AnyModel[], table: string, column: string): unknown {
  const model = models.find((each) => each.table === table);
  const field = model && definitionOf(model).fields.find((each) => each.column === column);
  if (typeof field?.default === 'function') return toJson(initialValue(field)) ?? undefined;
  return field?.generated && field.kind === 'timestamp' ? toJson(new Date()) : undefined;
}
