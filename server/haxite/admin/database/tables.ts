import { SiteError, User, type Actor, type AnyModel, type Dialect } from '../internal.js';
import { named, Table, type Field, type Link, type Settings } from './table.js';

export type Tables = ReadonlyMap<string, Table>;

/** Sessions, the audit log and the like stay out of reach, even if a site gives them a model. */
export const isInternal = (name: string): boolean => /^haxite_/i.test(name) && name !== User.table;

function reversed(link: Link): Link {
  const { table, column, targetColumn } = link.through;
  return {
    name: link.table === link.target ? `${link.name}Of` : link.table.slug,
    table: link.target,
    field: link.targetField,
    target: link.table,
    targetField: link.field,
    through: { table, column: targetColumn, targetColumn: column },
    declared: false,
    targetDeclares: true,
    own: link.own,
  };
}

/** The other side of a many-to-many relation. */
export function inverseOf({ target, through }: Link): Link | undefined {
  return target.links.find(
    (other) => other.through.table === through.table && other.through.column === through.targetColumn,
  );
}

function findInline(table: Table): void {
  for (const name of (table.settings.children ?? []) as readonly string[]) {
    const relation = table.relations.find((each) => each.name === name && each.kind === 'hasMany');
    const reference = table.children.find(
      (child) => child.table.name === relation?.target.table && child.field.name === relation.targetField,
    );
    if (!reference || reference.table.key.length === 0 || reference.field.secret)
      throw new SiteError(
        `admin.children of ${table.model.name} names "${name}". It takes hasMany relations to models that have a key.`,
      );
    table.inline.set(name, reference);
  }
}

/** Describes the models, with each relation known from both of its ends. */
export function tablesOf(
  models: readonly AnyModel[],
  userSettings: Settings | undefined,
  dialect: Dialect,
  adopted: readonly string[],
  actor?: Actor,
): Tables {
  const tables = new Map(
    models
      .filter(({ table }) => !isInternal(table))
      .map((model) => [
        model.table,
        new Table(model, userSettings, dialect, adopted.includes(model.table), actor),
      ]),
  );
  for (const table of tables.values()) {
    if (table.isUsers && !tables.has('users')) table.slug = 'users';
    for (const { name, kind, onDelete, through, ...relation } of table.relations) {
      const target = tables.get(relation.target.table);
      if (!target) continue;
      const field = table.allFields.find(named(relation.field)) as Field;
      const targetField = target.allFields.find(named(relation.targetField)) as Field;
      const ends = { name, table, field, target, targetField };
      if (kind === 'belongsTo') {
        const reference = { ...ends, onDelete };
        if (!field.secret) table.parents.push(reference);
        target.children.push(reference);
      } else if (through && !field.secret && !targetField.secret) {
        const own = tables.get(through.table);
        table.links.push({ ...ends, through, declared: true, targetDeclares: false, own });
      }
    }
  }
  for (const link of [...tables.values()].flatMap(({ links }) => links)) {
    if (inverseOf(link)) link.targetDeclares = true;
    else link.target.links.push(reversed(link));
  }
  for (const table of tables.values()) findInline(table);
  return tables;
}
