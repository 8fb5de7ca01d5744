import { sql, type SqlBool } from 'kysely';
import { RowInUseError } from '../errors.js';
import { definitionOf } from '../models/define.js';
import { fieldNamed, type AnyModel, type RelationDefinition } from '../models/definition.js';
import { negate, type Sql } from '../queries/comparison.js';
import type { Table } from '../queries/table.js';
import type { Permissions, Permitted } from './permissions.js';
import { policyOf } from './policy.js';
import { amongKeys, keysWhere, ruleSql } from './row-sets.js';

/** The site's models. A database that was opened with no site knows none, so there they are found through relations. */
export function modelsAround({ database, model }: Table): readonly AnyModel[] {
  if (database.models.length > 0) return database.models;
  const found = new Set([model]);
  for (const each of found) for (const { target } of definitionOf(each).relations.values()) found.add(target);
  return [...found];
}

function relationsTo(table: Table): [from: Table, relation: RelationDefinition][] {
  return modelsAround(table).flatMap((model) =>
    [...definitionOf(model).relations.values()]
      .filter(({ target }) => target.table === table.model.table)
      .map((relation): [Table, RelationDefinition] => [table.other(model), relation]),
  );
}

/** The relations through which deleting a row of `table` deletes or changes other rows. */
function dependants(table: Table): [child: Table, relation: RelationDefinition][] {
  return relationsTo(table).filter(
    ([, { kind, onDelete }]) => kind === 'belongsTo' && onDelete !== 'restrict',
  );
}

/** The relations through which other rows hold links to rows of `table`. */
function holders(table: Table): [holder: Table, relation: RelationDefinition][] {
  return relationsTo(table).filter(([, { through }]) => through);
}

function leadsToPolicy(table: Table, seen = new Set<Table>()): boolean {
  if (seen.has(table)) return false;
  seen.add(table);
  if (holders(table).some(([holder]) => policyOf(holder.model))) return true;
  return dependants(table).some(([child]) => policyOf(child.model) || leadsToPolicy(child, seen));
}

/** Refuses a deletion that the database would carry on to rows which the user may not delete or change, or to the links of hidden rows. */
export async function refuseCascades(
  root: Table,
  doomed: Sql,
  permissions: (model: AnyModel) => Permissions,
): Promise<void> {
  const seen = new Set<string>();
  const waiting: [Table, Sql][] = [[root, doomed]];
  const refuseUnless = async (table: Table, reached: Sql, rule: Permitted): Promise<void> => {
    if (rule === true) return;
    const forbidden = sql<SqlBool>`${reached} and ${negate(ruleSql(table, rule))}`;
    const query = table.from().select(sql`1`.as('one'));
    if ((await table.database.send(query.where(forbidden).limit(1))).rows.length > 0)
      throw new RowInUseError(`This ${root.definition.name} is in use: other records refer to it.`);
  };
  for (const [table, condition] of waiting) {
    const columnOf = (of: Table, name: string): Sql => of.column(fieldNamed(of.definition, name));
    const keysIn = (name: string): Sql =>
      sql`select ${columnOf(table, name)} from ${table.name} where ${condition}`;
    for (const [holder, { field, targetField, through }] of holders(table)) {
      const { table: links, column, targetColumn } = through as NonNullable<typeof through>;
      const linked = sql`select ${sql.id(links, column)} from ${sql.id(links)} where ${sql.id(links, targetColumn)} in (${keysIn(targetField)})`;
      await refuseUnless(
        holder,
        sql`${columnOf(holder, field)} in (${linked})`,
        permissions(holder.model).read,
      );
    }
    for (const [child, { field, targetField, onDelete }] of dependants(table)) {
      const reached = sql`${columnOf(child, field)} in (${keysIn(targetField)})`;
      await refuseUnless(
        child,
        reached,
        permissions(child.model)[onDelete === 'cascade' ? 'delete' : 'change'],
      );
      if (onDelete !== 'cascade' || !leadsToPolicy(child)) continue;
      // Rows may refer to each other in a ring, so each is followed once.
      const fresh = (await keysWhere(child, reached, true)).filter((key) => {
        const name = JSON.stringify([child.model.table, key]);
        return !seen.has(name) && seen.add(name);
      });
      for (const among of amongKeys(child, fresh)) waiting.push([child, among]);
    }
  }
}
