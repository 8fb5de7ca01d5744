export type RelationKind = 'belongsTo' | 'hasOne' | 'hasMany' | 'manyToMany';

/** What happens to a row when the row it belongs to is deleted. */
export type DeleteRule = 'restrict' | 'cascade' | 'set null';

export interface RelationSettings {
  key?: string;
  otherKey?: string;
  through?: string;
  references?: string;
  onDelete?: DeleteRule;
  nullable?: boolean;
  unique?: boolean;
}

// A function that gives a model class. Were it typed as one, the compiler would look at its result
// while still working out the class that declares the relation, and models could not refer to each other.
type LazyModel = CallableFunction;

export class Relation<Kind extends RelationKind = RelationKind, Target = unknown> {
  readonly member = 'relation';

  constructor(
    readonly kind: Kind,
    readonly target: Target,
    readonly settings: RelationSettings,
  ) {}
}

export class BelongsTo<Target, Key extends string, Missing extends null> extends Relation<
  'belongsTo',
  Target
> {
  declare readonly types: { key: Key; missing: Missing };

  /** Makes the relation optional. */
  nullable(): BelongsTo<Target, Key, null> {
    return new BelongsTo(this.kind, this.target, { ...this.settings, nullable: true });
  }

  /** Lets only one row belong to each target, as the other side of `hasOne`. */
  unique(): BelongsTo<Target, Key, Missing> {
    return new BelongsTo(this.kind, this.target, { ...this.settings, unique: true });
  }
}

/**
 * Refers to one record through a foreign key: `author` is held in the field `authorId`, or in `key`.
 * Deleting the target is refused, or clears an optional relation, unless `onDelete` says otherwise.
 */
export function belongsTo<Target extends LazyModel, const Key extends string = never>(
  target: Target,
  settings: { key?: Key; references?: string; onDelete?: DeleteRule } = {},
): BelongsTo<Target, NoInfer<Key>, never> {
  return new BelongsTo('belongsTo', target, settings);
}

/** The record that belongs to this one, or null. `key` is its foreign key, when it has several to this model. */
export function hasOne<Target extends LazyModel>(
  target: Target,
  settings: { key?: string } = {},
): Relation<'hasOne', Target> {
  return new Relation('hasOne', target, settings);
}

/** The records that belong to this one. `key` is their foreign key, when they have several to this model. */
export function hasMany<Target extends LazyModel>(
  target: Target,
  settings: { key?: string } = {},
): Relation<'hasMany', Target> {
  return new Relation('hasMany', target, settings);
}

/** Records linked in the table `through`, whose column `key` names this record and `otherKey` the other. */
export function manyToMany<Target extends LazyModel>(
  target: Target,
  settings: { through?: string; key?: string; otherKey?: string } = {},
): Relation<'manyToMany', Target> {
  return new Relation('manyToMany', target, settings);
}
