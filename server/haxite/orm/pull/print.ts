import type { ValueType } from '../fields/value-type.js';
import { quoted, sourceText } from '../source-text.js';
import { kebabCase } from './names.js';
import type { PlannedField, PlannedModel, PlannedRelation } from './plan.js';

const flat = (value: unknown): string => sourceText(value, '', -Infinity);

function factoryCall({
  kind,
  length,
  format,
  min,
  max,
  precision,
  scale,
  values,
  sqlType,
}: ValueType): string {
  if (kind === 'string') return format ? 'uuid()' : `string(${length})`;
  if (kind === 'decimal') return `decimal(${precision}, ${scale})`;
  if (kind === 'enum') return `enumeration(${flat(values)})`;
  if (kind === 'opaque') return `opaque(${flat(sqlType)})`;
  return `${kind}(${max === undefined ? '' : flat({ min, max })})`;
}

function fieldText({ name, column, type, unique, indexed, secret }: PlannedField): string {
  const modifiers = [
    column.name !== name && `column(${quoted(column.name)})`,
    column.nullable && 'nullable()',
    unique ? 'unique()' : indexed && 'index()',
    secret && 'secret()',
    type.kind !== 'opaque' && (column.computed ? 'readOnly()' : column.generated && 'generated()'),
  ];
  return [factoryCall(type), ...modifiers.filter(Boolean)].join('.');
}

function relationText({ kind, target, settings: { nullable, ...settings } }: PlannedRelation): string {
  return `${kind}(() => ${target.name}, ${flat(settings)})${nullable ? '.nullable()' : ''}`;
}

export function printModel(model: PlannedModel): string {
  const members = [
    ...model.fields.map((field) => [field.name, fieldText(field)] as const),
    ...model.relations.map((relation) => [relation.name, relationText(relation)] as const),
  ];
  const factories = new Set(['model', ...members.map(([, text]) => text.slice(0, text.indexOf('(')))]);
  const targets = new Set(model.relations.flatMap(({ target }) => (target === model ? [] : target.name)));
  const key = model.key.map(({ name }) => name);
  return [
    `import { ${[...factories].sort().join(', ')} } from 'haxite/orm';`,
    ...[...targets].sort().map((name) => `import { ${name} } from './${kebabCase(name)}.js';`),
    '',
    `export class ${model.name} extends model(`,
    `  ${quoted(model.table.name)},`,
    '  {',
    ...members.map(([name, text]) => `    ${name}: ${text},`),
    '  },',
    `  ${flat({ key: key.length === 1 ? key[0] : key, timestamps: false, managed: false })},`,
    ') {}',
    '',
  ].join('\n');
}
