import { Verbatim } from '../../internal.js';
import { rowWithKey } from '../access.js';
import { idOf } from '../row-ids.js';
import type { Row, Table } from '../table.js';
import type { Key } from './row-reader.js';

export type RowFinder = (key: Key) => Promise<Row | null>;

/** Finds and locks each row as it is asked for. */
export const findingEach =
  (table: Table): RowFinder =>
  (key) =>
    rowWithKey(table, key, true);

/** Finds and locks the rows of all these keys in one query. */
export async function findingAll(table: Table, keys: Key[]): Promise<RowFinder> {
  // One value that the database cannot read would spoil the query for all.
  const isUnchecked = (key: Key): boolean =>
    table.key.some(({ name, native }) => native || key[name] instanceof Verbatim);
  if (keys.some(isUnchecked)) return findingEach(table);
  const names = table.key.map(({ name }) => name);
  const [first = '', second] = names;
  const query = table.query().forUpdate();
  const found = await (second === undefined
    ? query.where(
        first,
        'in',
        keys.map((key) => key[first]),
      )
    : query.where((is) =>
        is.or(...keys.map((key) => is.and(...names.map((name) => is(name, '=', key[name]))))),
      ));
  const rows = new Map(found.map((row) => [idOf(table, row), row]));
  const ids = new Set(keys.map((key) => idOf(table, key)));
  // The database may take two spellings for one key, as when it ignores case.
  if ([...rows.keys()].some((id) => !ids.has(id))) return findingEach(table);
  return async (key) => rows.get(idOf(table, key)) ?? null;
}
