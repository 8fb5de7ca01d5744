// Writes a sheet's rows to a table. The preview does the very same, and rolls back.
import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  newRecord,
  Unreadable,
  ValidationError,
  withoutAfterSave,
  type Context,
  type FieldErrors,
} from '../../internal.js';
import type { Change } from '../changes/audit.js';
import { complaintsOf, invalid, type Complaints, type Writer } from '../changes/writer.js';
import { rowLabel } from '../labels.js';
import { idOf } from '../row-ids.js';
import { fingerprint } from '../submission.js';
import { isText, type Field, type Row, type Table } from '../table.js';
import { toText, withPlainLineEnds } from '../values.js';
import type { CellReader } from './cell-reader.js';
import { cellText } from './export.js';
import type { Sheet, SheetRow } from './sheet.js';

export interface RowResult {
  number: number;
  outcome: 'created' | 'changed' | 'unchanged' | 'refused';
  label: string;
  changes: Change[];
  complaints: Complaints;
  /** A digest of the values that the row replaces. */
  replaces: string;
}

export const importMeans = 'haxite.admin.db.import.title';
const mostPasses = 20;

/** Whether a cell is what an export would write, give or take what a spreadsheet changes unasked. */
function isAsStored(field: Field, cell: string | null, stored: unknown): boolean {
  return withPlainLineEnds(cell ?? '') === withPlainLineEnds(cellText(field, stored) ?? '');
}

export class RowImport {
  readonly #seen = new Map<string, number>();

  constructor(
    private readonly c: Context,
    private readonly table: Table,
    private readonly sheet: Sheet,
    private readonly reader: CellReader,
    private readonly writer: Writer,
    private readonly rehearsal: boolean,
  ) {}

  async run(): Promise<RowResult[]> {
    const { rows } = this.sheet;
    const results = new Map<SheetRow, RowResult>();
    // Rows that bring their key go first, so that the database hands none of those keys to another.
    const keyed = new Set(rows.filter((row) => this.#keyOf(row)));
    for (let waiting of [[...keyed], rows.filter((row) => !keyed.has(row))]) {
      // A row may refer to a later one, or take a unique value that a later one gives up.
      for (let pass = 0, before = Infinity; waiting.length < before && pass < mostPasses; pass++) {
        const again: SheetRow[] = [];
        for (const [at, row] of waiting.entries()) {
          if (at % 100 === 99) await nextTurn();
          const result: RowResult = {
            number: row.number,
            outcome: 'refused',
            label: '',
            changes: [],
            complaints: new Map(),
            replaces: '',
          };
          results.set(row, result);
          await this.#write(row, result).catch((error: unknown) => {
            result.complaints = complaintsOf(this.c, this.table, error);
            if (error instanceof ValidationError && error.cause) again.push(row);
          });
        }
        [before, waiting] = [waiting.length, again.reverse()];
      }
    }
    return rows.map((row) => results.get(row) as RowResult);
  }

  #keyOf({ cells }: SheetRow): Record<string, unknown> | undefined {
    const entries = this.table.key.map((field) => {
      const cell = cells[this.sheet.columns.indexOf(field)] ?? null;
      return [field.name, this.reader.read(field, cell)] as const;
    });
    const isWhole = entries.every(([, value]) => value !== null && !(value instanceof Unreadable));
    return entries.length > 0 && isWhole ? Object.fromEntries(entries) : undefined;
  }

  async #find(source: SheetRow): Promise<Row | null> {
    const key = this.#keyOf(source);
    if (!key) return null;
    const id = idOf(this.table, key);
    const first = this.#seen.get(id) ?? source.number;
    if (first !== source.number)
      throw invalid(this.table.key[0]?.name ?? '', 'haxite.admin.db.import.repeatedKey', { row: first });
    this.#seen.set(id, first);
    return this.table.query().forUpdate().where(key).first();
  }

  /** The values that a row of the sheet gives a record, leaving out those that it has already. */
  #valuesFor(row: Row, { cells }: SheetRow): { values: Map<Field, unknown>; errors: FieldErrors } {
    const { table, sheet } = this;
    const [values, errors] = [new Map<Field, unknown>(), {} as FieldErrors];
    // Too few cells, or too many, mean that the rest may stand under the wrong headers.
    const width = sheet.headers.findLastIndex(Boolean) + 1;
    if (cells.length < width || cells.some((cell, at) => cell?.trim() && !sheet.headers[at]))
      throw invalid('', 'haxite.admin.db.import.ragged', { found: cells.length, expected: width });

    for (const [at, field] of sheet.columns.entries()) {
      const cell = cells[at] ?? null;
      // The database fills computed columns, and keeps the times of a row that it has.
      if (!field || field.readOnly || (field.builtIn && !row.isNew)) continue;
      const stored = row[field.name];
      if (!row.isNew && isAsStored(field, cell, stored)) continue;
      let value = this.reader.read(field, cell);
      if (value === null && !field.nullable) {
        if (row.isNew && (field.generated || stored !== undefined)) continue;
        if (isText(field) && !table.key.includes(field) && !table.parentBy(field)) value = '';
      }
      if (value instanceof Unreadable) errors[field.name] = value.error;
      else if (field.builtIn || table.isWritable(field, row.isNew)) values.set(field, value);
      else if (toText(field, value) !== toText(field, stored))
        errors[field.name] = { message: 'haxite.model.readOnly' };
    }
    return { values, errors };
  }

  async #write(source: SheetRow, result: RowResult): Promise<void> {
    const { table, writer } = this;
    const row = (await this.#find(source)) ?? newRecord(table.model);
    const { isNew } = row;
    const { values, errors } = this.#valuesFor(row, source);
    const old = [...values.keys()].map((field) => toText(field, row[field.name]));
    const differs = [...values].some(([field, value], at) => toText(field, value) !== old[at]);
    const before = isNew || !differs ? undefined : writer.open(table, row);
    for (const [field, value] of values) row[field.name] = value;
    if (Object.keys(errors).length > 0) {
      const others = Object.entries(await row.validate()).filter(([name]) =>
        values.has(table.field(name) as Field),
      );
      throw new ValidationError(table.model.name, { ...Object.fromEntries(others), ...errors });
    }
    const isWritten = isNew || (differs && row.changed());
    // A rollback would not call back the mail that this hook sends.
    if (this.rehearsal) withoutAfterSave(row);
    if (isWritten) result.changes = await writer.save(table, row, before, { means: importMeans });
    result.outcome = isNew ? 'created' : isWritten ? 'changed' : 'unchanged';
    result.label = rowLabel(table, row);
    result.replaces = isNew ? '' : fingerprint(old);
  }
}
