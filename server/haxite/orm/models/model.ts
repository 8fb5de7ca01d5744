import { Field } from '../fields/field.js';
import type { DynamicQuery, Order } from '../queries/types.js';
import {
  declaration,
  declarationOf,
  type AnyModel,
  type Declaration,
  type TableOptions,
  type UniqueSet,
} from './definition.js';
import { engine, remote } from './engine.js';
import type { ModelClass } from './model-class.js';
import { Model } from './record.js';
import { relationProperty } from './related.js';
import { Relation } from './relations.js';
import { revive } from './serialise.js';
import { construct, type Row } from './state.js';
import { translationsField, translationsName } from './translations.js';
import type { BuiltIn, Members, Values } from './types.js';

declare global {
  namespace Haxite {
    /** Options of `model()` that other parts add. `Fields` holds its fields and relations by name. */
    // oxlint-disable-next-line no-unused-vars
    interface ModelOptions<Fields> {}
  }
}

type Options<Fields, Key, Timestamps> = Pick<TableOptions, 'managed' | 'readOnly'> & {
  key?: Key;
  timestamps?: Timestamps;
  /** Indexes over several fields. */
  indexes?: readonly (readonly NoInfer<keyof Values<Fields>>[])[];
  /** Sets of fields whose values no two rows may share. */
  unique?: readonly (readonly NoInfer<keyof Values<Fields>>[] | UniqueSet<NoInfer<keyof Values<Fields>>>)[];
} & Haxite.ModelOptions<NoInfer<Fields>>;

/** Whether a field of this name would hide a method of records, or make them look like promises. */
export function isReservedName(name: string): boolean {
  return name in Model.prototype || name === 'then';
}

class Queryable extends Model {
  static table = '';

  static get(key: unknown): Promise<Row | null> {
    return (remote ?? engine()).get(this, key);
  }
  static all(): DynamicQuery {
    return engine().query(this);
  }
  static where(...condition: [never]): DynamicQuery {
    return this.all().where(...condition);
  }
  static with(...paths: string[]): DynamicQuery {
    return this.all().with(...paths);
  }
  static orderBy(field: string, direction?: Order): DynamicQuery {
    return this.all().orderBy(field, direction);
  }
  static count(): Promise<number> {
    return this.all().count();
  }
  static async create(values: object): Promise<Model> {
    return (construct(remote ? this : engine().effectiveModel(this), values) as object as Model).save();
  }
  static async insertMany(rows: Iterable<object>): Promise<void> {
    const effective = engine().effectiveModel(this);
    await engine().insertMany(
      effective,
      Array.from(rows, (values) => construct(effective, values)),
    );
  }
  static revive(json: unknown): Row {
    return revive(this, json);
  }
  static extend(members: Members): AnyModel {
    for (const [name, member] of Object.entries(members)) {
      if (isRequired(member))
        throw new TypeError(
          `"${name}" must be .nullable() or have a .default(): code that knows only ${this.name} also makes these records.`,
        );
    }
    return declare(this, declarationOf(this), members);
  }
}

function isRequired(member: unknown): boolean {
  if (member instanceof Field) return !member.settings.nullable && member.settings.default === undefined;
  return member instanceof Relation && member.kind === 'belongsTo' && !member.settings.nullable;
}

function withTranslations(given: Members, { table, key }: Declaration): Members {
  const entries = Object.entries(given).flatMap(([name, member]): [string, Members[string]][] => {
    if (!(member instanceof Field && member.settings.translated)) return [[name, member]];
    const other = translationsName(name);
    if (other in given)
      throw new TypeError(
        `The model of "${table}" needs the name "${other}" for the translations of "${name}".`,
      );
    return [
      [name, member],
      [other, translationsField(name, member.settings, key.includes(name))],
    ];
  });
  return Object.fromEntries(entries);
}

function declare(base: typeof Queryable, inherited: Declaration, given: Members): AnyModel {
  const { table } = inherited;
  const members = withTranslations(given, inherited);
  const fields = { ...inherited.fields };
  const relations = { ...inherited.relations };
  const declared = class extends base {};
  for (const [name, member] of Object.entries(members)) {
    if (isReservedName(name) || name in base.prototype || name in fields)
      throw new TypeError(
        `The model of "${table}" already has a "${name}". Name the field otherwise; .column('${name}') keeps the column's name.`,
      );
    if (member instanceof Field) fields[name] = member.settings;
    else if (member instanceof Relation) {
      relations[name] = member as Relation;
      Object.defineProperty(declared.prototype, name, relationProperty(name));
    } else
      throw new TypeError(
        `"${name}" in the model of "${table}" must be a field such as text(), or a relation.`,
      );
  }
  const order = [...inherited.order, ...Object.keys(members)];
  Object.defineProperty(declared, 'name', { value: table });
  return Object.assign(declared, { table, [declaration]: { ...inherited, fields, relations, order } });
}

/**
 * Declares a table and gives the class to extend. `id`, `created` and `modified` are built in.
 *
 * @example class Tag extends model('tags', { name: string(40).unique() }) {}
 */
export function model<
  const Table extends string,
  Fields extends Members,
  const Key extends string | readonly string[] = never,
  Timestamps extends boolean = true,
>(
  table: Table,
  fields: Fields,
  options?: Options<Fields & BuiltIn<Key, Timestamps>, Key, Timestamps>,
): ModelClass<Table, Fields & BuiltIn<Key, Timestamps>, [Key] extends [never] ? 'id' : Key>;
export function model(table: string, members: Members, given: object = {}): unknown {
  const options = given as TableOptions;
  const id = new Field({ kind: 'integer', generated: true });
  const time = new Field({ kind: 'timestamp', generated: true });
  const before: Members = options.key === undefined ? { id } : {};
  const after: Members = options.timestamps === false ? {} : { created: time, modified: time };
  for (const name of Object.keys({ ...before, ...after })) {
    if (name in members)
      throw new TypeError(
        `"${name}" is built into the model of "${table}". To declare your own, pass { ${name === 'id' ? "key: 'id'" : 'timestamps: false'} }.`,
      );
  }
  const key = [options.key ?? 'id'].flat();
  const empty = { table, fields: {}, relations: {}, order: [], key, options };
  return declare(Queryable, empty, { ...before, ...members, ...after });
}
