// The values that a row of the sheet gives a record.
import { Unreadable, type FieldErrors } from '../../internal.js';
import { invalid } from '../changes/writer.js';
import { exactValue } from '../exact-values.js';
import { isText, type Field, type Row, type Table } from '../table.js';
import { clip, toText, withPlainLineEnds } from '../values.js';
import { isErrorText, type CellReader } from './cell-reader.js';
import { cellText } from './export.js';
import type { Notes } from './notes.js';
import { looksRounded } from './numbers.js';
import type { Parents } from './parents.js';
import type { Sheet } from './sheet.js';
import { isBlank, type SheetCell, type SheetRow } from './source.js';

export type Key = Record<string, unknown>;

/** Whether a cell is what an export would write, give or take what a spreadsheet changes unasked. */
function isAsStored(field: Field, cell: SheetCell, stored: unknown): boolean {
  if (cell instanceof Unreadable) return false;
  return withPlainLineEnds(String(cell ?? '')) === withPlainLineEnds(cellText(field, stored) ?? '');
}

/** Whether a cell is a stored code as a spreadsheet spoils it: 4006381333931 as 4.00638E+12, or 00123 as 123. */
function lostDigits(cell: string, stored: string): 'end' | 'start' | undefined {
  if (!/^\d+$/.test(stored)) return undefined;
  if (stored.startsWith('0') && stored.replace(/^0+/, '') === cell) return 'start';
  const ratio = Number(cell.replace(',', '.')) / Number(stored);
  return looksRounded(cell) && Math.abs(ratio - 1) < (cell.includes('E') ? 0.05 : 1e-14) ? 'end' : undefined;
}

export class RowReader {
  constructor(
    private readonly table: Table,
    private readonly sheet: Sheet,
    private readonly cells: CellReader,
    private readonly parents: ReadonlyMap<Field, Parents>,
    private readonly notes: Notes,
  ) {}

  #read(field: Field, cell: SheetCell): unknown {
    const parents = this.parents.get(field);
    return parents ? parents.read(cell) : this.cells.read(field, cell);
  }

  keyOf({ cells }: SheetRow): Key | undefined {
    const key: Key = {};
    for (const field of this.table.key) {
      const value = this.#read(field, cells[this.sheet.columns.indexOf(field)] ?? null);
      if (value === null || value instanceof Unreadable) return undefined;
      key[field.name] = value;
    }
    return this.table.key.length > 0 ? key : undefined;
  }

  get namesOwnRows(): boolean {
    return [...this.parents.values()].some(({ reference }) => reference.target === this.table);
  }

  /** Lets later rows of the file refer to this one by its name. */
  added(row: Row): void {
    for (const parents of this.parents.values())
      if (parents.reference.target === this.table) parents.add(row);
  }

  /** Leaves out the values that the record has already. */
  valuesFor(row: Row, source: SheetRow): { values: Map<Field, unknown>; errors: FieldErrors } {
    const { table, notes } = this;
    const [values, errors] = [new Map<Field, unknown>(), {} as FieldErrors];
    this.#requireAligned(source);
    if (row.isNew) for (const field of table.secrets) notes.add('secret', {}, field);
    for (const [at, field] of this.sheet.columns.entries()) {
      const cell = source.cells[at] ?? null;
      // The database keeps the times of a row that it has.
      if (!field || (field.builtIn && !row.isNew)) continue;
      const stored = exactValue(row, field);
      if (!row.isNew && isAsStored(field, cell, stored)) continue;
      if (field.readOnly) {
        if (cell !== null) notes.add('readOnly', {}, field);
        continue;
      }
      let value = this.#spoilt(field, source.number, cell, stored) ?? this.#read(field, cell);
      if (value === null && !field.nullable) {
        if (row.isNew && (field.generated || stored !== undefined)) continue;
        if (isText(field) && !table.key.includes(field) && !table.parentBy(field)) {
          notes.add('emptyText', { row: source.number }, field);
          value = '';
        }
      }
      if (value instanceof Unreadable) errors[field.name] = value.error;
      else if (field.builtIn || table.isWritable(field, row.isNew)) values.set(field, value);
      else if (toText(field, value) !== toText(field, stored))
        errors[field.name] = { message: 'haxite.model.readOnly' };
    }
    return { values, errors };
  }

  /** A required value may be missing because its whole column is. */
  noteMissingColumns(errors: FieldErrors): void {
    for (const field of this.table.fields) {
      if (errors[field.name]?.message === 'haxite.model.required' && !this.sheet.columns.includes(field))
        this.notes.add('missingColumn', {}, field);
    }
  }

  /** Too few cells, or too many, mean that the rest may stand under the wrong headers. */
  #requireAligned({ cells, width: found = Infinity }: SheetRow): void {
    const { headers } = this.sheet;
    const expected = headers.findLastIndex(Boolean) + 1;
    if (found < expected) throw invalid('', 'haxite.admin.db.import.tooFewCells', { found, expected });
    const stray = cells.findIndex((cell, at) => !headers[at] && !isBlank(cell));
    if (stray >= 0) throw invalid('', 'haxite.admin.db.import.strayCell', { column: stray + 1 });
  }

  /** Refuses a cell that a spreadsheet is known to have spoilt, and notes one that it may have. */
  #spoilt(field: Field, row: number, cell: SheetCell, stored: unknown): Unreadable | undefined {
    if (typeof cell === 'object') return undefined;
    const text = String(cell).trim();
    if (isText(field) && isErrorText(text)) this.notes.add('error', { row, value: clip(text, 60) }, field);
    const lost = stored == null ? undefined : lostDigits(text, toText(field, stored));
    if (!lost && !looksRounded(text)) return undefined;
    const args = { row, value: clip(text, 60), stored: toText(field, stored) };
    // Fifteen digits and a zero may be meant, and so may the loss of leading zeros.
    if (lost === 'end' && text.includes('E'))
      return new Unreadable('haxite.admin.db.import.unreadable.rounded', args);
    this.notes.add(lost === 'start' ? 'zeros' : 'rounded', args, field);
    return undefined;
  }
}
