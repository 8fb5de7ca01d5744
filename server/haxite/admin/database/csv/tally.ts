// What became of a sheet's rows. It keeps only what a page lists, so that its size does not depend on the file's.
import { createHash } from 'node:crypto';
import type { Change } from '../changes/audit.js';
import type { Complaints } from '../changes/writer.js';

export type Outcome = 'created' | 'changed' | 'unchanged';

export interface WrittenRow {
  row: number;
  outcome: Outcome;
  label: string;
  changes: Change[];
}

export interface RowError {
  row: number;
  field: string;
  message: string;
}

const listed = 100;
/** Each refusal costs several queries, and nobody reads more. */
const mostRefused = 1000;

/** Rows are not written in the order of the file. */
function keepFirst<T extends { row: number }>(list: T[], entry: T): void {
  const at = list.findLastIndex(({ row }) => row <= entry.row) + 1;
  list.splice(at, 0, entry);
  if (list.length > listed) list.pop();
}

export class Tally {
  readonly counts = { created: 0, changed: 0, unchanged: 0, refused: 0 };
  readonly written: WrittenRow[] = [];
  readonly errors: RowError[] = [];
  errorCount = 0;
  readonly #hash = createHash('sha256');

  /** `replaced` holds the values that the row had. */
  add(written: WrittenRow, replaced: string[]): void {
    this.counts[written.outcome]++;
    this.#hash.update(JSON.stringify([written.row, written.outcome, replaced]));
    if (written.outcome !== 'unchanged') keepFirst(this.written, written);
  }

  refuse(row: number, complaints: Complaints): void {
    this.counts.refused++;
    this.errorCount += complaints.size;
    for (const [field, message] of complaints) keepFirst(this.errors, { row, field, message });
  }

  get hasGivenUp(): boolean {
    return this.counts.refused >= mostRefused;
  }

  /** The same for two runs that do the same to the same rows. */
  get digest(): string {
    return this.#hash.copy().digest('base64url');
  }
}
