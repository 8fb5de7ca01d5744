import type { Database, OpenDatabase } from '../database/database.js';
import type { Statement } from '../database/driver.js';
import type { AnyModel, FieldDefinition } from '../models/definition.js';
import { tableOf, type Table } from './table.js';

const mostKeys = 64;

/** For each table, the statements that take 1, 2, 4 … keys. A few fixed sizes can all stay prepared. */
const statements = new WeakMap<Table, Statement[]>();

function statementFor(table: Table, key: FieldDefinition, size: number): Statement {
  const bySize = statements.get(table) ?? [];
  statements.set(table, bySize);
  const select = (): string =>
    table.select().where(table.column(key), 'in', Array(size).fill(0)).compile().sql;
  return (bySize[size] ??= table.database.reusable(select(), true));
}

/** Like `get` for each key, in few queries. A key that is given twice gets two records. The key is one text or integer. */
export async function getEach<R>(
  database: Database,
  model: AnyModel & { prototype: R },
  keys: readonly (string | number)[],
): Promise<(R | undefined)[]> {
  const table = tableOf(model, database as OpenDatabase);
  const key = table.definition.key[0] as FieldDefinition;
  const rows = new Map<unknown, unknown[]>();
  for (let from = 0; from < keys.length; from += mostKeys) {
    const some = keys.slice(from, from + mostKeys);
    const size = 2 ** Math.ceil(Math.log2(some.length));
    while (some.length < size) some.push(keys[from] as string | number);
    const result = await table.database.execute(statementFor(table, key, size), some);
    for (const row of result.rows) rows.set(row[key.position], row);
  }
  return keys.map((wanted) => {
    const row = rows.get(wanted);
    return row && (table.read(row) as R);
  });
}
