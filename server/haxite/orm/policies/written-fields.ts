import { refusal, ValidationError } from '../errors.js';
import { initialValue } from '../fields/field.js';
import { isStored } from '../fields/stored.js';
import { fieldNamed, relationNamed, type FieldDefinition } from '../models/definition.js';
import { hasChanged, Tracked, type Row } from '../models/state.js';
import { ownValue, setOwnValue } from '../models/translations.js';
import type { Table } from '../queries/table.js';
import type { Permissions } from './permissions.js';

/** Holds a user to the fields that a policy lets them write. What the model's own code sets is not theirs. */
export class WrittenFields {
  readonly #setByModel = new WeakMap<Row, Row>();

  constructor(
    private readonly table: Table,
    private readonly permissions: Permissions,
  ) {}

  #isInitial(record: Row, field: FieldDefinition): boolean {
    const initial = Tracked.state(record).drawn?.[field.name] ?? initialValue(field);
    const value = ownValue(record, field);
    return (
      value === undefined ||
      (initial !== undefined && isStored(field, value, this.table.encode(field, initial)))
    );
  }

  fillDefaults(record: Row): void {
    for (const [name, value] of Object.entries(this.permissions.defaults)) {
      const field = fieldNamed(this.table.definition, name);
      if (this.#isInitial(record, field)) setOwnValue(record, field, value);
    }
  }

  require(names: readonly string[]): void {
    const { fieldsByName } = this.table.definition;
    const meant = names.map((name) => fieldsByName.get(name)?.translates ?? name);
    const forbidden = meant.filter((name) => this.permissions.fields?.has(name) === false);
    if (forbidden.length === 0) return;
    const errors = Object.fromEntries(forbidden.map((name) => [name, refusal('readOnly')]));
    throw new ValidationError(this.table.definition.name, errors);
  }

  #isGiven(record: Row, field: FieldDefinition): boolean {
    const { name } = field;
    const { defaults } = this.permissions;
    const own = this.#setByModel.get(record) ?? {};
    if (!hasChanged(record, field) || (name in own && own[name] === record[name])) return false;
    if (Tracked.stored(record)) return true;
    return name in defaults ? ownValue(record, field) !== defaults[name] : !this.#isInitial(record, field);
  }

  /** Checks what the caller has set, and then runs the model's own code. */
  async requireOf(record: Row, prepare: () => Promise<void>): Promise<void> {
    const { definition } = this.table;
    if (!this.permissions.fields) return prepare();
    const parents = [...Tracked.state(record).unsavedParents.keys()];
    this.require([
      ...definition.fields.filter((field) => this.#isGiven(record, field)).map(({ name }) => name),
      ...parents.map((name) => relationNamed(definition, name).field),
    ]);
    const before = { ...record };
    try {
      await prepare();
    } finally {
      // This save may fail, and be tried again.
      const set = Object.entries(record).filter(([name, value]) => value !== before[name]);
      this.#setByModel.set(record, { ...this.#setByModel.get(record), ...Object.fromEntries(set) });
    }
  }
}
