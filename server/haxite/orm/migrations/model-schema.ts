// The tables that a set of models calls for.
import { SiteError } from '../../problems/problem.js';
import { toJson } from '../fields/json.js';
import { definitionOf } from '../models/define.js';
import {
  declaredSetsOf,
  fieldNamed,
  type AnyModel,
  type Definition,
  type FieldDefinition,
  type RelationDefinition,
} from '../models/definition.js';
import { tidyColumn, type Schema, type TableSchema } from './schema.js';
import type { Column } from './steps.js';

function typeOf({ kind, length, precision, scale, values }: FieldDefinition): Column {
  return { type: kind === 'file' ? 'string' : kind, length, precision, scale, values };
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
    ...typeOf(field),
    nullable,
    default: typeof field.default === 'function' ? undefined : toJson(field.default),
    unique,
    index,
    references: parent && referenceTo(definitionOf(parent.target), parent.targetField, parent.onDelete),
  });
}

export function tableOf(
  definition: Definition,
  complete = (_: FieldDefinition, column: Column): Column => column,
): TableSchema {
  const { table: name, fields, key, options } = definition;
  const columns = (names: readonly string[]): string[] =>
    names.map((each) => fieldNamed(definition, each).column);
  return {
    name,
    columns: new Map(fields.map((field) => [field.column, complete(field, columnOf(definition, field))])),
    primaryKey: key.map(({ column }) => column),
    indexes: [
      ...declaredSetsOf(definition).map(({ fields: names, ignoreCase }) => ({
        columns: columns(names),
        unique: true,
        ...(ignoreCase && { ignoreCase }),
      })),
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
      ...typeOf(fieldNamed(definition, key)),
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

/** With `current`, the tables as the migrations leave them, adopted columns keep what no model can say. */
export function schemaOfModels(models: readonly AnyModel[], current?: Schema): Schema {
  const managed = models.map(definitionOf).filter(({ options }) => options.managed !== false);
  const links = managed.flatMap((owner) =>
    [...owner.relations.values()].flatMap((relation) => linkTableOf(owner, relation)),
  );
  const tables = [
    ...managed.map((definition) =>
      tableOf(
        definition,
        current &&
          ((field, column) =>
            withOriginal(
              definition,
              field,
              column,
              current.get(definition.table)?.columns.get(field.column),
            )),
      ),
    ),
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

export function fieldOf(
  models: readonly AnyModel[],
  table: string,
  column: string,
): FieldDefinition | undefined {
  const model = models.find((each) => each.table === table);
  return model && definitionOf(model).fields.find((each) => each.column === column);
}

/** Whether a field is a key that the database numbers. */
export function isCounter({ key }: Definition, field: FieldDefinition): boolean {
  const isWhole = field.kind === 'integer' || field.kind === 'bigint';
  return isWhole && field.generated === true && key.length === 1 && key[0] === field;
}

/** A model's column, with what its field leaves to the database taken from the column of an adopted table. */
function withOriginal(
  definition: Definition,
  field: FieldDefinition,
  wanted: Column,
  current?: Column,
): Column {
  if (current?.type === 'id' && isCounter(definition, field)) return current;
  if (wanted.type === 'opaque' && current?.type !== 'opaque')
    throw new SiteError(
      `${definition.name}.${field.name} has a type of the database's own, which migrations cannot make. Only a column that "haxite db adopt" found, or a model with { managed: false }, can have one.`,
    );
  const { dialect, type, computed, default: initial } = current?.original ?? {};
  const keptDefault = field.generated ? initial : undefined;
  const original =
    dialect && (type ?? computed ?? keptDefault) !== undefined
      ? { dialect, type, default: keptDefault, computed }
      : undefined;
  return tidyColumn({ ...wanted, original });
}
