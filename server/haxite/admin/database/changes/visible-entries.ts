// Which audit entries a user may read, where a policy shows them only some of a table's rows.
import { fieldsTested, type Context } from '../../internal.js';
import { rowWithKey } from '../access.js';
import { idOf, keyOf } from '../row-ids.js';
import type { Row, Table } from '../table.js';
import { AuditEntry } from './audit.js';

async function rowsWith(table: Table, ids: readonly string[]): Promise<Row[]> {
  const keys = ids.flatMap((id) => [keyOf(table, id)]).filter((key) => key !== undefined);
  const [first, second] = table.key;
  if (!first) return [];
  if (!second && ['integer', 'bigint', 'string'].includes(first.kind) && !first.native) {
    const values = keys.map((key) => key[first.name]);
    return table.query().where(first.name, 'in', values);
  }
  const rows: Row[] = [];
  for (const key of keys) rows.push(...[(await rowWithKey(table, key, false)) ?? []].flat());
  return rows;
}

/**
 * For each row, the latest entry that is not the user's to read. Before it, the key was another row's, or the row may
 * have been somebody else's.
 */
async function boundaries(table: Table, rows: Map<string, Row>, from: number): Promise<Map<string, number>> {
  const tested = fieldsTested(table.model, table.permissions.read);
  const found = new Map<string, number>();
  const later = AuditEntry.where({ tableName: table.name }).where('rowId', 'in', [...rows.keys()]);
  for await (const { id, rowId, kind, time, changes } of later.where('id', '>=', from)) {
    const created =
      table.fields.some(({ name, builtIn }) => builtIn && name === 'created') && rows.get(rowId)?.['created'];
    const isMoved = kind === 'changed' && changes.some(({ name }) => tested.has(name));
    if (kind === 'deleted' || isMoved || (created instanceof Date && time < created)) found.set(rowId, id);
    else if (kind === 'created') found.set(rowId, id - 1);
  }
  return found;
}

/** Of one table's entries, which are newest first, the user's own and those about the rows that they can see. */
export async function visibleEntries(c: Context, table: Table, entries: AuditEntry[]): Promise<AuditEntry[]> {
  const oldest = entries.at(-1);
  if (!oldest || !table.hidesRows) return entries;
  const found = await rowsWith(table, [...new Set(entries.map(({ rowId }) => rowId))]);
  const rows = new Map(found.map((row) => [idOf(table, row), row]));
  const hiddenUpTo = await boundaries(table, rows, oldest.id);
  return entries.filter(
    ({ id, rowId, userId }) =>
      userId === c.member.id || (rows.has(rowId) && id > (hiddenUpTo.get(rowId) ?? 0)),
  );
}
