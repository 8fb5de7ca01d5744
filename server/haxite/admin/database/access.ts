import { Refusal, type Context } from '../internal.js';
import { keyOf } from './row-ids.js';
import type { Link, Row, Table } from './table.js';

export function mayUse(c: Context, table: Table): boolean {
  return c.member.level >= table.level && table.permissions.read !== false;
}

export function usableLinks(c: Context, table: Table): Link[] {
  return table.links.filter(({ target, own }) => mayUse(c, target) && (!own || mayUse(c, own)));
}

/** Whether a row is a user of a higher level than the one who is signed in. */
export function outranks(c: Context, table: Table, row: Row): boolean {
  return table.isUsers && (row['level'] as number) > c.member.level;
}

export async function findRow(table: Table, id: string, { lock = false } = {}): Promise<Row | null> {
  const key = keyOf(table, id);
  return key ? rowWithKey(table, key, lock) : null;
}

export function rowWithKey(table: Table, key: Record<string, unknown>, lock: boolean): Promise<Row | null> {
  const values = table.key.map(({ name }) => key[name]);
  return (lock ? table.query().forUpdate() : table.query()).get(values.length === 1 ? values[0] : values);
}

/** The row, or else the request is answered with 404. */
export async function requireRow(c: Context, table: Table, id: string): Promise<Row> {
  const row = await findRow(table, id);
  if (row) return row;
  throw new Refusal(c.refuse(404, c.t.haxite.admin.db.gone));
}
