import { sql, type SqlBool } from 'kysely';
import { RowInUseError } from '../errors.js';
import { definitionOf } from '../models/define.js';
import { fieldNamed, type AnyModel, type RelationDefinition } from '../models/definition.js';
import { negate, type Sql } from '../queries/comparison.js';
import type { Table } from '../queries/table.js';
import type { Permissions } from './permissions.js';
import { policyOf } from './policy.js';
import { amongKeys, keysWhere, ruleSql } from './row-sets.js';

/** The relations through which deleting a row of `table` deletes or changes other rows. */
function dependants(table: Table): [child: Table, relation: RelationDefinition][] {
  return table.database.models.flatMap((model) =>
    [...definitionOf(model).relations.values()]
      .filter(({ kind, target }) => kind === 'belongsTo' && target.table === table.model.table)
      .filter(({ onDelete }) => onDelete !== 'restrict')
      .map((relation): [Table, RelationDefinition] => [table.other(model), relation]),
  );
}

function leadsToPolicy(table: Table, seen = new Set<Table>()): boolean {
  if (seen.has(table)) return false;
  seen.add(table);
  return dependants(table).some(([child]) => policyOf(child.model) || leadsToPolicy(child, seen));
}

/** Refuses a deletion that the database would carry on to rows which the user may not delete or change. */
export async function refuseCascades(
  root: Table,
  doomed: Sql,
  permissions: (model: AnyModel) => Permissions,
): Promise<void> {
  const seen = new Set<string>();
  const waiting: [Table, Sql][] = [[root, doomed]];
  for (const [table, condition] of waiting) {
    for (const [child, { field, targetField, onDelete }] of dependants(table)) {
      const parentKey = table.column(fieldNamed(table.definition, targetField));
      const parents = sql`select ${parentKey} from ${table.name} where ${condition}`;
      const reached = sql`${child.column(fieldNamed(child.definition, field))} in (${parents})`;
      const rule = permissions(child.model)[onDelete === 'cascade' ? 'delete' : 'change'];
      if (rule !== true) {
        const forbidden = sql<SqlBool>`${reached} and ${negate(ruleSql(child, rule))}`;
        const query = child.from().select(sql`1`.as('one'));
        if ((await child.database.send(query.where(forbidden).limit(1))).rows.length > 0)
          throw new RowInUseError(`This ${root.definition.name} is in use: other records refer to it.`);
      }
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
