// The children that a new record is given, which its first save writes.
import type { FieldErrors } from '../errors.js';
import { relationNamed, type RelationDefinition } from './definition.js';
import { requireTarget } from './links.js';
import { construct, definitionOfRecord, Tracked, type Row } from './state.js';

export function queueChildren(parent: Row, relation: RelationDefinition, given: unknown): void {
  const { name, kind, target } = relation;
  const isSingle = kind === 'hasOne';
  const list = isSingle ? [given].filter((child) => child !== null) : given;
  const isValues = (child: unknown): boolean =>
    typeof child === 'object' && child !== null && !Array.isArray(child);
  if (!Array.isArray(list) || !Array.from(list).every(isValues))
    throw new TypeError(
      `${definitionOfRecord(parent).name}.${name} takes ${isSingle ? `the values of one ${target.name}` : `a list with the values of each ${target.name}`}.`,
    );
  const children = (list as object[]).map((child) =>
    child instanceof Tracked ? requireTarget(parent, relation, child) : construct(target, child),
  );
  const state = Tracked.state(parent);
  (state.unsavedChildren ??= new Map()).set(name, children);
  state.related.set(name, isSingle ? (children[0] ?? null) : [...children]);
}

export interface WaitingChild {
  child: Row;
  relation: RelationDefinition;
  /** Such as `tickets.1`. */
  path: string;
}

export function waitingChildren(parent: Row): WaitingChild[] {
  return [...(Tracked.state(parent).unsavedChildren ?? [])].flatMap(([name, children]) => {
    const relation = relationNamed(definitionOfRecord(parent), name);
    return children.map((child, at) => ({
      child,
      relation,
      path: relation.kind === 'hasOne' ? name : `${name}.${at}`,
    }));
  });
}

export function errorsAt(path: string, errors: FieldErrors): FieldErrors {
  return Object.fromEntries(Object.entries(errors).map(([name, error]) => [`${path}.${name}`, error]));
}
