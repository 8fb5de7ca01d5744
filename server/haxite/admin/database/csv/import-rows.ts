// Writes a sheet's rows to a table. The preview does the very same, and rolls back.
import {
  keepCounters,
  newRecord,
  ValidationError,
  withoutAfterSave,
  withoutRestoring,
  type Context,
} from '../../internal.js';
import { AuditEntry, type Change, type Snapshot } from '../changes/audit.js';
import { complaintsOf, invalid, type Writer } from '../changes/writer.js';
import { exactValue } from '../exact-values.js';
import { rowLabel } from '../labels.js';
import { idOf } from '../row-ids.js';
import type { Field, Row, Table } from '../table.js';
import { toText } from '../values.js';
import { batchesOf } from './batches.js';
import type { Key, RowReader } from './row-reader.js';
import type { SheetRow } from './source.js';
import { findingAll, findingEach, type RowFinder } from './stored-rows.js';
import type { Outcome, Tally } from './tally.js';

export const importMeans = 'haxite.admin.db.import.title';
const mostPasses = 20;
/** Finding which value is taken costs several queries, so a file of nothing else must not be tried to its end. */
const mostTaken = 10_000;
const hooks = ['save', 'validate', 'check', 'beforeSave', 'afterSave'] as const;

/** `AuditEntry` stands for any model that has no code of its own. */
export const hasHook = (table: Table, name: (typeof hooks)[number]): boolean =>
  newRecord(table.model)[name] !== AuditEntry.prototype[name];

export class RowImport {
  /** The first row of the file that has each key. */
  readonly #seen = new Map<string, number>();
  /** Whether rows can be taken together, since neither the model's code nor a name needs the row before. */
  readonly #isPlain: boolean;
  /** New rows that wait to be inserted together. */
  readonly #pending = new Map<SheetRow, Row>();
  /** Rows that a later one may make good, while another pass is to come. */
  #again: SheetRow[] | undefined;

  constructor(
    private readonly c: Context,
    private readonly table: Table,
    private readonly reader: RowReader,
    private readonly writer: Writer,
    private readonly tally: Tally,
    private readonly isRehearsal: boolean,
  ) {
    this.#isPlain = !table.isUsers && !reader.namesOwnRows && !hooks.some((name) => hasHook(table, name));
  }

  async run(rows: SheetRow[]): Promise<void> {
    // Rows that bring their key go first, so that the database hands none of those keys to another.
    const [keyed, others]: [SheetRow[], SheetRow[]] = [[], []];
    for await (const batch of batchesOf(rows))
      for (const row of batch) (this.reader.keyOf(row) ? keyed : others).push(row);
    if (this.isRehearsal && others.length === 0) keepCounters(this.c.app.database);
    await this.#writeInPasses(keyed, mostPasses);
    const refersToItself = this.table.parents.some(({ target }) => target === this.table);
    await this.#writeInPasses(others, refersToItself ? mostPasses : 1);
  }

  async #writeInPasses(rows: SheetRow[], passes: number): Promise<void> {
    for (let [waiting, left] = [rows, passes]; waiting.length > 0;) {
      this.#again = left > 1 ? [] : undefined;
      for await (const batch of batchesOf(waiting)) {
        if (this.tally.hasGivenUp) return;
        await this.#writeBatch(batch);
      }
      const again = this.#again ?? [];
      // After a pass that got nowhere, the last one reports the errors.
      [waiting, left] = again.length < waiting.length ? [again.reverse(), left - 1] : [again, 1];
    }
  }

  async #writeBatch(batch: SheetRow[]): Promise<void> {
    const { table, writer } = this;
    const keys = batch.map((source) => this.reader.keyOf(source));
    const given = keys.filter((key) => key !== undefined);
    const find = this.#isPlain && given.length > 0 ? await findingAll(table, given) : findingEach(table);
    for (const [at, source] of batch.entries()) {
      await this.#write(source, keys[at], find).catch((error: unknown) => this.#refuse(source, error));
    }
    await this.#addPending();
    if (this.isRehearsal) writer.dropLog();
    else await writer.storeLog();
  }

  #refuse(source: SheetRow, error: unknown): void {
    const complaints = complaintsOf(this.c, this.table, error);
    if (error instanceof ValidationError) this.reader.noteMissingColumns(error.errors);
    if (this.#again && this.#mayPass(error, this.#again.length)) this.#again.push(source);
    else this.tally.refuse(source.number, complaints);
  }

  /** A row may refer to a later one, or take a unique value that a later one gives up. */
  #mayPass(error: unknown, waiting: number): boolean {
    if (!(error instanceof ValidationError)) return false;
    return Object.entries(error.errors).some(([name, { message }]) => {
      if (message === 'haxite.model.taken') return waiting < mostTaken;
      const isMissing = error.cause !== undefined || message.endsWith('.unreadable.parent');
      return (
        isMissing &&
        this.table.parents.some(({ field, target }) => field.name === name && target === this.table)
      );
    });
  }

  #requireFirstWith(key: Key, { number }: SheetRow): void {
    const id = idOf(this.table, key);
    const first = this.#seen.get(id) ?? number;
    if (first !== number)
      throw invalid(this.table.key[0]?.name ?? '', 'haxite.admin.db.import.repeatedKey', { row: first });
    this.#seen.set(id, first);
  }

  async #write(source: SheetRow, key: Key | undefined, find: RowFinder): Promise<void> {
    const { table, writer } = this;
    if (key) this.#requireFirstWith(key, source);
    const row = (key && (await find(key))) ?? table.newRow();
    const { isNew } = row;
    const { values, errors } = this.reader.valuesFor(row, source);
    const old = isNew ? [] : [...values.keys()].map((field) => toText(field, exactValue(row, field)));
    const differs = !isNew && [...values].some(([field, value], at) => toText(field, value) !== old[at]);
    const before = differs ? writer.open(table, row) : undefined;
    for (const [field, value] of values) row[field.name] = value;
    if (Object.keys(errors).length > 0) {
      const others = Object.entries(await row.validate()).filter(([name]) =>
        values.has(table.field(name) as Field),
      );
      throw new ValidationError(table.model.name, { ...Object.fromEntries(others), ...errors });
    }
    if (isNew && this.#isPlain && Object.keys(await row.validate()).length === 0)
      return void this.#pending.set(source, row);
    if (!isNew && !(differs && row.changed())) return this.#count(source, row, 'unchanged', [], old);
    await this.#addPending();
    this.#count(source, row, isNew ? 'created' : 'changed', await this.#save(row, before), old);
  }

  #save(row: Row, before?: Snapshot): Promise<Change[]> {
    withoutRestoring(row);
    // A rollback would not call back the mail that this hook sends.
    if (this.isRehearsal) withoutAfterSave(row);
    return this.writer.save(this.table, row, before, { means: importMeans });
  }

  async #addPending(): Promise<void> {
    const pending = [...this.#pending];
    if (pending.length === 0) return;
    this.#pending.clear();
    const rows = pending.map(([, row]) => row);
    // Whatever goes wrong here goes wrong again below, where it is known for which row.
    const changes = await this.writer.addTogether(this.table, rows, importMeans).catch(() => undefined);
    for (const [at, [source, row]] of pending.entries()) {
      try {
        this.#count(source, row, 'created', changes?.[at] ?? (await this.#save(row)), []);
      } catch (error) {
        this.#refuse(source, error);
      }
    }
  }

  #count({ number }: SheetRow, row: Row, outcome: Outcome, changes: Change[], replaced: string[]): void {
    if (outcome !== 'unchanged') this.reader.added(row);
    this.tally.add({ row: number, outcome, label: rowLabel(this.table, row), changes }, replaced);
  }
}
