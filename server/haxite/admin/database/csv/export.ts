import { Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { stringify } from 'csv-stringify/sync';
import type { Database } from '../../internal.js';
import { isNumeric } from '../cells.js';
import { exactValue } from '../exact-values.js';
import { rowsAfter, rowsFrom } from '../list/paging.js';
import { alphabetised, type Selection } from '../list/selection.js';
import type { Field, Row, Table } from '../table.js';
import { toText } from '../values.js';
import { disarm } from './formulas.js';

const batch = { first: 50, most: 500, characters: 2_000_000 };

// Null is an empty cell, and empty text is a pair of quotes. Spreadsheets of some countries split at semicolons.
const format = { record_delimiter: 'windows', quoted_match: /^$|[\r\n;\t]/ } as const;

export function cellText(field: Field, value: unknown): string | null {
  if (value == null) return null;
  const text = toText(field, value);
  return isNumeric(field) && !Number.isNaN(Number(text)) ? text : disarm(text);
}

async function* lines(database: Database, table: Table, asked: Selection): AsyncGenerator<string> {
  const selection = await database.run(() => alphabetised(table, asked));
  const { fields } = table;
  yield stringify([fields.map(({ name }) => name)], { ...format, bom: true });
  let last: Row | undefined;
  for (let [sent, size] = [0, batch.first]; ;) {
    // The stream is read after the request's own scope has ended.
    const rows = await database.run(() =>
      table.key.length > 0 ? rowsAfter(table, selection, last, size) : rowsFrom(selection, sent, size),
    );
    const text = stringify(
      rows.map((row) => fields.map((field) => cellText(field, exactValue(row, field)))),
      format,
    );
    if (text) yield text;
    if (rows.length < size) return;
    last = rows.at(-1);
    sent += size;
    size = Math.min(batch.most, Math.ceil((size * batch.characters) / text.length));
    // SQLite answers at once, so a fast client would otherwise keep every other request waiting.
    await nextTurn();
  }
}

/** A list as CSV, read from the database only as fast as the client takes it. */
export function exportOf(database: Database, table: Table, selection: Selection): Readable {
  return Readable.from(lines(database, table, selection), { objectMode: false });
}
