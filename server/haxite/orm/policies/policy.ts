import type { AnyModel } from '../models/definition.js';
import type { FieldName, RelationName } from '../models/types.js';
import type { Condition, Conditions, DynamicConditions } from '../queries/types.js';

declare global {
  namespace Haxite {
    interface Models {}
  }
}

/** The site's own kind of user, or null for a guest. */
export type PolicyUser =
  | (Haxite.Models extends { user: infer U } ? U : Haxite.Models extends { baseUser: infer U } ? U : object)
  | null;

export type Action = 'read' | 'add' | 'change' | 'delete';

/** Every row, no row, or the rows that meet a condition. */
type Rule = boolean | Condition | null | undefined;

/** What one user may do with a model. */
export interface Rules<Name = string, Defaults = Record<string, unknown>> {
  read: Rule;
  /** Stands for each of `add`, `change` and `delete` that is left out. */
  write?: Rule;
  add?: Rule;
  change?: Rule;
  delete?: Rule;
  /** The fields and relations that may be written. The default is all. */
  fields?: readonly Name[];
  /** The values that a new record starts with. They need not be among `fields`. */
  defaults?: Defaults;
}

type RulesFor<R> = Rules<FieldName<R> | RelationName<R>, Partial<Pick<R, FieldName<R>>>>;
type DynamicPolicy = (user: PolicyUser, is: DynamicConditions) => Rules | boolean | null | undefined;

const stated = Symbol('policy');

// A decorator, since among a model's options the types of related models would depend on themselves.
/**
 * States which rows of a model a user may read and write. `true` allows everything, and `false` or null nothing.
 *
 * @example
 * \@policy((user, is) => ({ read: true, write: user && is('authorId', '=', user.id) }))
 * class Note extends model('notes', { author: belongsTo(() => User) }) {}
 */
export function policy<R>(
  rules: (user: PolicyUser, is: Conditions<R>) => NoInfer<RulesFor<R>> | boolean | null,
): (model: AnyModel & { prototype: R }, context?: unknown) => void {
  return (model) => void Object.defineProperty(model, stated, { value: rules });
}

export function policyOf(model: AnyModel): DynamicPolicy | undefined {
  return (model as { [stated]?: DynamicPolicy })[stated];
}
