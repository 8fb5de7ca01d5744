// A column of a relation may name its rows as people do: "Acme" in place of 7.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Unreadable, type Context } from '../../internal.js';
import { mayUse } from '../access.js';
import { tableLabel } from '../labels.js';
import { isText, type Reference, type Row } from '../table.js';
import { toText } from '../values.js';
import { batchesOf } from './batches.js';
import { foldValue, refusal, type CellReader } from './cell-reader.js';
import { plainText } from './conventions.js';
import type { Sheet } from './sheet.js';
import { isBlank, type SheetCell } from './source.js';

const nameOf = (text: string): string => foldValue(text).replace(/\s+/g, ' ').trim();
const textOf = (cell: string | number): string => plainText(String(cell));

/** The rows that the cells of one column name, by their key, their label or a unique text. */
export class Parents {
  /** For each name in the file, the keys of up to two rows: enough to tell that it is ambiguous. */
  readonly #keys = new Map<string, Map<string, unknown>>();
  /** For each cell that is looked up, whether it is some row's key. */
  readonly #isKey = new Map<string, boolean>();

  private constructor(
    private readonly c: Context,
    readonly reference: Reference,
    private readonly reader: CellReader,
  ) {}

  /** Gives undefined for a column that holds keys alone, as an export's does. */
  static async find(
    c: Context,
    reference: Reference,
    { columns, rows }: Sheet,
    reader: CellReader,
  ): Promise<Parents | undefined> {
    const { field, target } = reference;
    const at = columns.indexOf(field);
    const cells = new Set(rows.map((row) => row.cells[at]).filter(isName));
    // A key of the file's own rows is never taken for a name, though the table may not have it yet.
    const keyAt = target === reference.table ? columns.indexOf(reference.targetField) : -1;
    for (const row of keyAt < 0 ? [] : rows) cells.delete(row.cells[keyAt] as string);
    const parents = new Parents(c, reference, reader);
    if (!(await parents.#hasNames([...cells]))) return undefined;
    // Whoever may not see the table must not learn which names it has.
    if (!mayUse(c, target)) return isText(field) ? undefined : parents;
    for (const cell of cells) {
      parents.#keys.set(nameOf(textOf(cell)), new Map());
      parents.#isKey.set(textOf(cell), false);
    }
    // One pass over the table, since a label has no index and may be made of several fields.
    let count = 0;
    for await (const row of target.query()) {
      parents.add(row);
      if (++count % 1000 === 0) await nextTurn();
    }
    return parents;
  }

  async #hasNames(cells: (string | number)[]): Promise<boolean> {
    const { field, target, targetField } = this.reference;
    for await (const batch of batchesOf(cells)) {
      const keys = batch.map((cell) => this.reader.read(field, cell));
      if (keys.some((key) => key instanceof Unreadable)) return true;
      if (isText(field) && (await target.query().where(targetField.name, 'in', keys).count()) < keys.length)
        return true;
    }
    return false;
  }

  add(row: Row): void {
    const { target, targetField } = this.reference;
    const [key, id] = [row[targetField.name], toText(targetField, row[targetField.name])];
    if (key == null) return;
    if (this.#isKey.has(id)) this.#isKey.set(id, true);
    const label = target.labelFields.map((field) => toText(field, row[field.name])).join(' ');
    const unique = target.fields.filter((field) => field.unique && isText(field));
    for (const name of [id, `#${id}`, label, ...unique.map((field) => toText(field, row[field.name]))]) {
      const keys = this.#keys.get(nameOf(name));
      if (keys && keys.size < 2) keys.set(id, key);
    }
  }

  /** Changes when a name comes to mean another row. */
  get meanings(): string[] {
    return [...this.#keys.values()].map((keys) => [...keys.keys()].join());
  }

  read(cell: SheetCell): unknown {
    const { field, target } = this.reference;
    const key = this.reader.read(field, cell);
    if (!isName(cell) || (isText(field) && this.#isKey.get(textOf(cell)))) return key;
    const [text, table] = [textOf(cell), tableLabel(this.c, target)];
    const found = this.#isKey.has(text) ? this.#keys.get(nameOf(text)) : undefined;
    if (found && found.size > 1) return refusal('ambiguous.parent', text, { table });
    if (found?.size === 1) return [...found.values()][0];
    // The database has the last word on a key, which may be that of a later row of the file.
    if (!(key instanceof Unreadable)) return key;
    return refusal(found ? 'unreadable.parent' : 'unreadable.parentKey', text, { table });
  }
}

function isName(cell: SheetCell | undefined): cell is string | number {
  return !isBlank(cell) && !(cell instanceof Unreadable);
}
