import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Database } from '../orm/index.js';
import type { JobTable, NewJob } from './table.js';

/** Together they keep a statement within what every database takes. */
const limits = { rows: 200, payload: 10_000 };

/** Stores the jobs of one turn of the event loop in one statement, since the commit costs far more than the row. */
export class SharedInsert {
  #open: { rows: NewJob[]; stored: Promise<void> } | undefined;

  constructor(
    private readonly database: Database,
    private readonly table: JobTable,
  ) {}

  /** Only for a job that is in no transaction. */
  add(row: NewJob): Promise<void> {
    if (row.payload.length > limits.payload) return this.table.insert(row);
    if (!this.#open || this.#open.rows.length === limits.rows) {
      const rows: NewJob[] = [];
      const stored = nextTurn().then(() => {
        if (this.#open?.rows === rows) this.#open = undefined;
        return this.database.detached(() => this.table.insertAll(rows));
      });
      this.#open = { rows, stored };
    }
    this.#open.rows.push(row);
    return this.#open.stored;
  }
}
