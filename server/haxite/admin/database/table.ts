import {
  adminLevel,
  describeModel,
  didYouMean,
  isComparable,
  newRecord,
  queryModel,
  SiteError,
  User,
  usualLabelFields,
  type Actor,
  type AnyModel,
  type Permissions,
  type Dialect,
  type DynamicQuery,
  type DynamicRecord,
  type FieldDescription,
  type RelationDefinition,
} from '../internal.js';
import type { AdminSettings } from './settings.js';

export interface Field extends FieldDescription {
  /** Set in a table that migrations did not make, which may hold any value that this database has. */
  existingIn?: Dialect;
}

export type Row = DynamicRecord;
export type Settings = AdminSettings<Row, Record<string, unknown>>;

/** A foreign key: rows of `table` hold, in `field`, the `targetField` of a row of `target`. */
export interface Reference extends Pick<RelationDefinition, 'name' | 'onDelete'> {
  table: Table;
  field: Field;
  target: Table;
  targetField: Field;
}

/** A many-to-many relation, seen from `table`, whether or not that side declares it. */
export interface Link extends Omit<Reference, 'onDelete'> {
  through: NonNullable<RelationDefinition['through']>;
  declared: boolean;
  /** Whether the target declares it, which makes the links part of the target's rows too. */
  targetDeclares: boolean;
  /** The link table, when it has a model of its own. */
  own: Table | undefined;
}

/** What `User` keeps for itself. The form has a password input in their place. */
const accountFields = new Set(['loginKey', 'passwordHash', 'revocations']);
const defaultColumns = 7;
const everything: Permissions = {
  read: true,
  add: true,
  change: true,
  delete: true,
  fields: undefined,
  defaults: {},
};

export const isText = ({ kind }: Field): boolean => kind === 'string' || kind === 'text';
export const isSortable = (field: Field): boolean => field.kind !== 'bytes' && isComparable(field);

/** What the database manager knows of one model. */
export class Table {
  readonly name: string;
  /** Its name in addresses. */
  slug: string;
  readonly settings: Settings;
  readonly level: number;
  readonly isUsers: boolean;
  readonly readOnly: boolean;
  readonly allFields: Field[];
  /** The fields that can be shown, searched, sorted and exported. */
  readonly fields: Field[];
  /** The fields that can be written and never read. */
  readonly secrets: Field[];
  /** Empty when rows cannot be told apart, or only by a secret, which an address would give away. */
  readonly key: Field[];
  readonly relations: RelationDefinition[];
  readonly parents: Reference[] = [];
  readonly children: Reference[] = [];
  readonly links: Link[] = [];
  /** The children that are edited on this table's form, by the name of their relation. */
  readonly inline = new Map<string, Reference>();
  readonly permissions: Permissions;

  constructor(
    readonly model: AnyModel,
    userSettings: Settings | undefined,
    dialect: Dialect,
    isAdopted: boolean,
    /** The user, on a site that has policies. */
    private readonly actor?: Actor,
  ) {
    const { table, key, managed, fields, relations, options } = describeModel(model);
    if (!managed || isAdopted) for (const field of fields as Field[]) field.existingIn = dialect;
    // A foreign key that copies a secret is as secret.
    for (const { kind, field, target, targetField } of relations) {
      const copied = kind === 'belongsTo' && describeModel(target).fields.find(named(targetField));
      if (copied && copied.secret) (fields.find(named(field)) as Field).secret = true;
    }
    this.name = this.slug = table;
    this.isUsers = table === User.table;
    this.settings = (this.isUsers ? userSettings : (options.admin as Settings | undefined)) ?? {};
    this.level = this.settings.level ?? adminLevel;
    this.readOnly = Boolean(options.readOnly);
    this.permissions = actor?.permissions(model) ?? everything;
    this.relations = relations;
    this.allFields = fields;
    this.fields = fields.filter(({ secret }) => !secret);
    this.secrets = fields.filter(({ secret, name }) => secret && !(this.isUsers && accountFields.has(name)));
    const keyFields = key.flatMap((name) => this.fields.find(named(name)) ?? []);
    this.key = keyFields.length === key.length ? keyFields : [];
  }

  /** The rows that the user may read. */
  query(): DynamicQuery {
    return this.actor?.query(this.model) ?? this.everyRow();
  }

  /** With the rows that a policy hides, which must never be shown. */
  everyRow(): DynamicQuery {
    return queryModel(this.model);
  }

  newRow(): Row {
    return this.actor?.newRecord(this.model) ?? newRecord(this.model);
  }

  get hidesRows(): boolean {
    return this.permissions.read !== true;
  }

  /** Whether the user may do this to any row at all. */
  may(action: 'add' | 'change' | 'delete'): boolean {
    return !this.readOnly && this.permissions[action] !== false;
  }

  async permitted(action: 'read' | 'change' | 'delete', rows: readonly Row[]): Promise<readonly Row[]> {
    return this.actor?.permitted(action, rows) ?? rows;
  }

  async permitsAll(action: 'read' | 'change' | 'delete', rows: readonly Row[]): Promise<boolean> {
    return (await this.permitted(action, rows)).length === rows.length;
  }

  /** Whether the policy lets the user write a field or a link. */
  permitsField(name: string): boolean {
    return this.permissions.fields?.has(name) ?? true;
  }

  parentBy(field: Field): Reference | undefined {
    return this.parents.find((parent) => parent.field === field);
  }

  /** A field that can be shown, by its name or by that of its `belongsTo`. */
  field(name: string): Field | undefined {
    const key = this.relations.find((each) => each.kind === 'belongsTo' && each.name === name)?.field;
    return this.fields.find(named(key ?? name));
  }

  /** Whether people may set this field, on a new row or on one that exists. */
  isWritable(field: Field, isNew: boolean): boolean {
    if (field.translates) return this.isWritable(this.field(field.translates) as Field, isNew);
    const fixed = field.readOnly || field.builtIn || (field.generated && this.key.includes(field) && !isNew);
    return (
      !fixed &&
      this.permitsField(field.name) &&
      !this.settings.readOnly?.some((name) => this.field(name) === field)
    );
  }

  get labelFields(): Field[] {
    return this.#listed('rowLabel') ?? usualLabelFields(this.fields.filter((field) => !this.parentBy(field)));
  }

  get searchFields(): Field[] {
    return this.#listed('search') ?? this.fields.filter(isText);
  }

  get columns(): Field[] {
    // Where no text has a length, as is usual in SQLite, nothing says which texts are long.
    const hasShortText = this.fields.some(({ kind }) => kind === 'string');
    const brief = (field: Field): boolean =>
      (isSortable(field) || Boolean(field.native)) &&
      !(field.kind === 'text' && hasShortText) &&
      !(field.builtIn && field.name === 'modified');
    const all = new Set([...this.key, ...this.labelFields, ...this.fields.filter(brief)]);
    return this.#listed('columns') ?? (all.size > 0 ? [...all] : this.fields).slice(0, defaultColumns);
  }

  #listed(setting: 'rowLabel' | 'search' | 'columns'): Field[] | undefined {
    return this.settings[setting]?.map((name) => {
      const field = this.field(name);
      if (field) return field;
      const hint = didYouMean(
        name,
        this.fields.map((each) => each.name),
      );
      throw new SiteError(
        `admin.${setting} of ${this.model.name} names "${name}". It takes fields that are not secret, and belongsTo relations.${hint}`,
      );
    });
  }
}

export const named =
  (name: string) =>
  (member: { name: string }): boolean =>
    member.name === name;
