// Decides the fields and relations of the models for existing tables.
import type { CatalogColumn, CatalogForeignKey, CatalogTable } from '../catalog/types.js';
import type { OpenDatabase } from '../database/database.js';
import { isComparable, type ValueType } from '../fields/value-type.js';
import { isReservedName } from '../models/model.js';
import type { RelationKind, RelationSettings } from '../models/relations.js';
import { typeOfColumn } from './column-types.js';
import { camelCase, freeName, pascalCase, plural } from './names.js';
import { looksSecret } from './secrets.js';

export interface PlannedField {
  name: string;
  column: CatalogColumn;
  type: ValueType;
  unique: boolean;
  indexed: boolean;
  secret: boolean;
}

export interface PlannedRelation {
  name: string;
  kind: RelationKind;
  target: PlannedModel;
  settings: RelationSettings;
}

export interface PlannedModel {
  name: string;
  table: CatalogTable;
  isView: boolean;
  fields: PlannedField[];
  key: PlannedField[];
  relations: PlannedRelation[];
}

interface Link {
  field: PlannedField;
  parent: PlannedModel;
  parentField: PlannedField;
  onDelete: string;
}

function memberName({ fields, relations }: PlannedModel, ...choices: string[]): string {
  return freeName(
    choices,
    (name) => isReservedName(name) || [...fields, ...relations].some((member) => member.name === name),
  );
}

export async function planModel(
  database: OpenDatabase,
  table: CatalogTable,
  { name, isView }: Pick<PlannedModel, 'name' | 'isView'>,
  notes: string[],
): Promise<PlannedModel> {
  const model: PlannedModel = { name, table, isView, fields: [], key: [], relations: [] };
  for (const column of table.columns) {
    const { type, remark } = await typeOfColumn(database, table, {
      ...column,
      computed: column.computed || isView,
    });
    const indexes = table.indexes.filter(({ columns, primary }) => !primary && columns[0] === column.name);
    if (remark && !isView) notes.push(`${table.name}.${column.name} ${remark}.`);
    model.fields.push({
      name: memberName(model, camelCase(column.name), `${camelCase(column.name)}Value`),
      column,
      type,
      unique: indexes.some(({ unique, columns }) => unique && columns.length === 1),
      indexed: indexes.length > 0,
      secret: false,
    });
  }
  const candidates = table.indexes
    .filter(({ unique }) => unique)
    .sort((a, b) => Number(b.primary) - Number(a.primary));
  const keys = candidates.map(({ columns }) =>
    columns.flatMap((each) => model.fields.filter(({ column }) => column.name === each)),
  );
  model.key =
    keys.find((fields) => fields.every((field) => !field.column.nullable && isComparable(field.type))) ?? [];
  if (isView) notes.push(`${table.name} is a view, so its model is read-only.`);
  else if (model.key.length === 0)
    notes.push(
      `${table.name} has no usable key, so its rows can be read and added, but not edited one by one.`,
    );
  for (const field of model.fields) {
    const isKey = model.key.includes(field);
    field.secret = looksSecret(field.column.name, field.type, isKey);
    const effect = isKey ? ' It is in the key, so the admin cannot open single rows.' : '';
    if (field.secret)
      notes.push(
        `${table.name}.${field.column.name} looks like a secret, so it is marked .secret().${effect}`,
      );
  }
  return model;
}

function linkOf(
  model: PlannedModel,
  foreignKey: CatalogForeignKey,
  models: readonly PlannedModel[],
): Link | string {
  const parent = models.find(({ table }) => table.name === foreignKey.table);
  const field = model.fields.find(({ column }) => column.name === foreignKey.columns[0]);
  const parentField = parent?.fields.find(({ column }) => column.name === foreignKey.targetColumns[0]);
  if (foreignKey.columns.length > 1) return 'it has several columns';
  if (!parent || !field || !parentField) return 'that table is not among those pulled';
  const kinds = [field, parentField].map(({ type }) => type.kind);
  const alike = [
    ['integer', 'bigint'],
    ['string', 'text'],
  ].find((family) => kinds.every((kind) => family.includes(kind)));
  if (!isComparable(field.type) || (kinds[0] !== kinds[1] && !alike))
    return 'the types of the two columns do not match';
  // A key and its copies must be the same kind of JavaScript value.
  if (kinds.includes('bigint'))
    for (const each of [field, parentField]) each.type = { kind: 'bigint', unsigned: each.type.unsigned };
  return { field, parent, parentField, onDelete: foreignKey.onDelete };
}

function addParent(
  model: PlannedModel,
  { field, parent, parentField, onDelete }: Link,
  isOnlyLink: boolean,
): void {
  const stem = field.name.replace(/(?<=.)(Id|Code|Key)$/, '');
  const name = memberName(model, stem, stem + parent.name);
  const { nullable } = field.column;
  const rule = onDelete === 'cascade' || (onDelete === 'set null' && nullable) ? onDelete : 'restrict';
  const references = parent.key.length === 1 && parent.key[0] === parentField ? undefined : parentField.name;
  model.relations.push({
    name,
    kind: 'belongsTo',
    target: parent,
    settings: { key: field.name, references, onDelete: rule, nullable },
  });

  const single = field.unique || (model.key.length === 1 && model.key[0] === field);
  const plain = single ? camelCase(model.name) : plural(camelCase(model.name));
  const qualified = `${plain}By${pascalCase(stem, '')}`;
  const inverse =
    isOnlyLink && parent !== model ? memberName(parent, plain, qualified) : memberName(parent, qualified);
  parent.relations.push({
    name: inverse,
    kind: single ? 'hasOne' : 'hasMany',
    target: model,
    settings: { key: field.name },
  });
}

/** A table that holds nothing but two foreign keys links their tables. */
function addManyToMany(model: PlannedModel, links: readonly Link[]): void {
  const [first, second] = links;
  const toKeys = links.every(
    ({ parent, parentField }) => parent.key.length === 1 && parent.key[0] === parentField,
  );
  if (!first || !second || links.length > 2 || first.field === second.field || !toKeys) return;
  const extras = model.fields.filter((field) => field !== first.field && field !== second.field);
  const isCounter = (field: PlannedField): boolean => field.column.generated && model.key.includes(field);
  if (!extras.every(isCounter) || (extras.length === 0 && model.key.length === 1)) return;
  for (const [own, other] of [
    [first, second],
    [second, first],
  ] as const) {
    const byColumn = plural(other.field.name.replace(/(?<=.)Id$/, ''));
    const plain = own.parent === other.parent ? byColumn : plural(camelCase(other.parent.name));
    own.parent.relations.push({
      name: memberName(own.parent, plain, `${plain}Through${model.name}`),
      kind: 'manyToMany',
      target: other.parent,
      settings: { through: model.table.name, key: own.field.column.name, otherKey: other.field.column.name },
    });
  }
}

export function planRelations(models: readonly PlannedModel[], notes: string[]): void {
  for (const model of models) {
    const links: Link[] = [];
    for (const foreignKey of model.table.foreignKeys) {
      const link = linkOf(model, foreignKey, models);
      if (typeof link === 'string')
        notes.push(
          `The foreign key of ${model.table.name} (${foreignKey.columns.join(', ')}) to ${foreignKey.table} gets no relation: ${link}.`,
        );
      else if (!links.some(({ field }) => field === link.field)) links.push(link);
    }
    links.sort((a, b) => model.fields.indexOf(a.field) - model.fields.indexOf(b.field));
    for (const link of links)
      addParent(model, link, links.filter(({ parent }) => parent === link.parent).length === 1);
    addManyToMany(model, links);
  }
}
