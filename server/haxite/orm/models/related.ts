// Reading and assigning the relations of one record.
import { toJson } from '../fields/json.js';
import { fieldNamed, relationNamed, type RelationDefinition } from './definition.js';
import { linksOf, notLoaded, requireTarget } from './links.js';
import { definitionOfRecord, hasChanged, Tracked, type Row } from './state.js';

/** A loaded relation, or undefined. A parent no longer counts once its key has been changed. */
export function loadedRelation(record: Row, relation: RelationDefinition): unknown {
  const { related, unsavedParents } = Tracked.state(record);
  const value = related.get(relation.name);
  if (relation.kind !== 'belongsTo' || value === undefined) return value;
  const key = record[relation.field];
  if (value === null)
    return key == null || !hasChanged(record, fieldNamed(definitionOfRecord(record), relation.field))
      ? null
      : undefined;
  if (key === undefined && unsavedParents.has(relation.name)) return value;
  return String(toJson(key)) === String(toJson((value as Row)[relation.targetField])) ? value : undefined;
}

export function assignParent(record: Row, relation: RelationDefinition, value: unknown): void {
  const { related, unsavedParents } = Tracked.state(record);
  const parent = value === null ? null : requireTarget(record, relation, value);
  record[relation.field] = parent && parent[relation.targetField];
  related.set(relation.name, parent);
  if (parent && !Tracked.stored(parent)) unsavedParents.set(relation.name, parent);
  else unsavedParents.delete(relation.name);
}

export function relationProperty(name: string): PropertyDescriptor {
  return {
    configurable: true,
    get(this: Row): unknown {
      const relation = relationNamed(definitionOfRecord(this), name);
      if (relation.kind === 'manyToMany') return linksOf(this, relation);
      const value = loadedRelation(this, relation);
      if (value === undefined) throw notLoaded(this, name);
      return value;
    },
    set(this: Row, value: unknown): void {
      const definition = definitionOfRecord(this);
      const relation = relationNamed(definition, name);
      if (relation.kind === 'belongsTo') return assignParent(this, relation, value);
      const advice = relation.through
        ? `Use ${name}.set([...])`
        : `Set ${relation.targetField} on the ${relation.target.name}`;
      throw new TypeError(`${definition.name}.${name} cannot be assigned. ${advice}.`);
    },
  };
}
