import { declarationOf, isModel, type AnyModel, type RelationDefinition } from './definition.js';
import type { DeleteRule, Relation } from './relations.js';

function targetOf(owner: AnyModel, name: string, relation: Relation): AnyModel {
  const target: unknown = isModel(relation.target) ? undefined : (relation.target as () => unknown)();
  if (isModel(target)) return target;
  throw new TypeError(
    `${owner.name}.${name} needs a function that gives a model, as in ${relation.kind}(() => User).`,
  );
}

function singleKey(model: AnyModel, place: string): string {
  const [key, ...rest] = declarationOf(model).key;
  if (key !== undefined && rest.length === 0) return key;
  throw new TypeError(`${place} needs ${model.name} to have a key of one field.`);
}

// Link tables are named by these rules, so they can never change.
const plainName = ({ table }: AnyModel): string => table.replace(/^haxite_/, '');
const singular = (table: string): string => table.replace(/ies$/, 'y').replace(/(?<!s)s$/, '');

function resolveParent(owner: AnyModel, name: string, relation: Relation): RelationDefinition {
  const target = targetOf(owner, name, relation);
  const place = `${owner.name}.${name}`;
  const { key: field = `${name}Id`, references, nullable } = relation.settings;
  const onDelete: DeleteRule = relation.settings.onDelete ?? (nullable ? 'set null' : 'restrict');
  if (onDelete === 'set null' && !nullable)
    throw new TypeError(
      `${place} is set to null when its ${target.name} is deleted, so it must be .nullable().`,
    );
  return {
    name,
    kind: 'belongsTo',
    target,
    field,
    targetField: references ?? singleKey(target, place),
    onDelete,
  };
}

function resolveChildren(owner: AnyModel, name: string, relation: Relation): RelationDefinition {
  const target = targetOf(owner, name, relation);
  const { key } = relation.settings;
  const candidates = Object.entries(declarationOf(target).relations)
    .filter(([, other]) => other.kind === 'belongsTo')
    .map(([otherName, other]) => resolveParent(target, otherName, other))
    .filter((other) => other.target.table === owner.table && (key === undefined || other.field === key));
  const [inverse] = candidates;
  const place = `${owner.name}.${name}`;
  if (!inverse)
    throw new TypeError(
      `${place} needs ${target.name} to have a belongsTo(() => ${owner.name})${key ? ` whose key is "${key}"` : ''}.`,
    );
  if (candidates.length > 1)
    throw new TypeError(
      `${place} could follow several keys. Choose one: ${candidates.map(({ field }) => `{ key: '${field}' }`).join(' or ')}.`,
    );
  const { targetField: field, field: targetField, onDelete } = inverse;
  return { name, kind: relation.kind, target, field, targetField, onDelete };
}

function resolveLinks(owner: AnyModel, name: string, relation: Relation): RelationDefinition {
  const target = targetOf(owner, name, relation);
  const place = `${owner.name}.${name}`;
  const toItself = target.table === owner.table;
  const [own, other] = [plainName(owner), plainName(target)];
  const {
    through: table = toItself ? `${own}_${name}` : [own, other].sort().join('_'),
    key: column = `${singular(own)}Id`,
    otherKey: targetColumn = toItself ? 'otherId' : `${singular(other)}Id`,
  } = relation.settings;
  const [field, targetField] = [singleKey(owner, place), singleKey(target, place)];
  const through = { table, column, targetColumn };
  return { name, kind: 'manyToMany', target, field, targetField, onDelete: 'cascade', through };
}

/** Follows a relation to its target and fills in the conventional keys. */
export function resolveRelation(owner: AnyModel, name: string, relation: Relation): RelationDefinition {
  if (relation.kind === 'belongsTo') return resolveParent(owner, name, relation);
  return (relation.kind === 'manyToMany' ? resolveLinks : resolveChildren)(owner, name, relation);
}
