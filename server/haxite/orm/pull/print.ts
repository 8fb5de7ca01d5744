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
  native,
  unsigned,
  single,
}: ValueType): string {
  if (kind === 'string') return format ? 'uuid()' : `string(${length})`;
  if (kind === 'decimal') return `decimal(${precision}, ${scale})`;
  if (kind === 'enum') return `enumeration(${flat(values)})`;
  if (kind === 'opaque') return `${native ? 'native' : 'opaque'}(${flat(sqlType)})`;
  if (unsigned || single) return `${kind}(${flat(unsigned ? { unsigned } : { single })})`;
  return `${kind}(${max === undefined ? '' : flat({ min, max })})`;
}

/** Who fills a column that a new record leaves out. */
function fillText(field: PlannedField, { key }: PlannedModel): string | false {
  const { column, type } = field;
  if (type.kind === 'opaque' && !type.native) return false;
  if (column.computed) return 'readOnly()';
  // A key of one number that is generated() counts as a counter, and gets no input in the admin.
  const isNumberKey =
    key.length === 1 && key[0] === field && (type.kind === 'integer' || type.kind === 'bigint');
  const plain = isNumberKey && /^[(']*(-?\d+)[')]*(::\w+)?$/.exec(column.initial ?? '')?.[1];
  if (plain) return `default(${BigInt(plain)}${type.kind === 'bigint' ? 'n' : ''})`;
  return column.generated && 'generated()';
}

function fieldText(field: PlannedField, model: PlannedModel): string {
  const { name, column, type, unique, indexed, secret } = field;
  const modifiers = [
    column.name !== name && `column(${quoted(column.name)})`,
    column.nullable && 'nullable()',
    unique ? 'unique()' : indexed && 'index()',
    secret && 'secret()',
    fillText(field, model),
  ];
  return [factoryCall(type), ...modifiers.filter(Boolean)].join('.');
}

function relationText({ kind, target, settings: { nullable, ...settings } }: PlannedRelation): string {
  return `${kind}(() => ${target.name}, ${flat(settings)})${nullable ? '.nullable()' : ''}`;
}

export function printModel(model: PlannedModel): string {
  const members = [
    ...model.fields.map((field) => [field.name, fieldText(field, model)] as const),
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
    `  ${flat({ key: key.length === 1 ? key[0] : key, timestamps: false, managed: false, readOnly: model.isView || undefined })},`,
    ') {}',
    '',
  ].join('\n');
}
