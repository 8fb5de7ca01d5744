import { didYouMean } from '../../problems/suggest.js';
import { definitionOf } from '../models/define.js';
import { fieldNamed, type AnyModel, type Definition } from '../models/definition.js';
import { is } from '../queries/conditions.js';
import type { Condition } from '../queries/types.js';
import { policyOf, type Action, type PolicyUser, type Rules } from './policy.js';

export type Permitted = boolean | Condition;

/** A policy's answer for one user, with nothing left out. A row must be readable to be changed or deleted. */
export interface Permissions extends Readonly<Record<Action, Permitted>> {
  /** The fields and many-to-many relations that may be written; undefined for all. */
  readonly fields: ReadonlySet<string> | undefined;
  readonly defaults: Readonly<Record<string, unknown>>;
}

function both(first: Permitted, second: Permitted): Permitted {
  if (first === false || second === false) return false;
  if (first === true || first === second) return second;
  return second === true ? first : is.and(first, second);
}

function writable(definition: Definition, name: string): string {
  const relation = definition.relations.get(name);
  if (!relation) return fieldNamed(definition, name).name;
  return relation.kind === 'belongsTo' ? relation.field : name;
}

function allButCounters({ fields, key, relations }: Definition): string[] {
  const chosen = fields.filter((field) => !(field.generated && key.includes(field)));
  return [...chosen.map(({ name }) => name), ...relations.keys()];
}

const settings = ['read', 'write', 'add', 'change', 'delete', 'fields', 'defaults'];

export function permissionsOf(model: AnyModel, user: PolicyUser): Permissions {
  const definition = definitionOf(model);
  const policy = policyOf(model);
  const given = policy ? policy(user, is) : true;
  const rules: Rules = given && given !== true ? given : { read: given, write: given };
  const refuse = (problem: string): never => {
    throw new TypeError(`The policy of ${definition.name} ${problem}`);
  };
  if (rules instanceof Promise) refuse('must not be async. State what it needs as a condition.');
  // A misspelt `fields` or `delete` would allow more than was meant.
  for (const name of Object.keys(rules))
    if (!settings.includes(name)) refuse(`has no setting "${name}".${didYouMean(name, settings)}`);
  const rule = (action: Action): Permitted => {
    // `user?.isEditor` may give undefined, which must mean no, and not whatever `write` says.
    const value = (action === 'read' || action in rules ? rules[action] : rules.write) ?? false;
    if (typeof value === 'boolean' || typeof value.test === 'string') return value;
    return refuse(`must give "${action}" true, false or a condition such as is('ownerId', '=', user.id).`);
  };
  const read = rule('read');
  // Whoever chose a row's number could learn which hidden rows exist, or use up the table's counter.
  const names = rules.fields ?? (read === true ? undefined : allButCounters(definition));
  return {
    read,
    add: rule('add'),
    change: both(read, rule('change')),
    delete: both(read, rule('delete')),
    fields: names && new Set(names.map((name) => writable(definition, name))),
    defaults: rules.defaults ?? {},
  };
}

/** The model's own fields and relations that a rule depends on. */
export function fieldsTested(model: AnyModel, rule: Permitted): Set<string> {
  const namesIn = (each: Permitted): string[] => {
    if (typeof each === 'boolean') return [];
    if ('conditions' in each) return each.conditions.flatMap(namesIn);
    if ('relation' in each) return [writable(definitionOf(model), each.relation)];
    if (each.test === 'not') return namesIn(each.condition);
    return 'field' in each ? [each.field] : definitionOf(model).fields.map(({ name }) => name);
  };
  return new Set(namesIn(rule));
}
