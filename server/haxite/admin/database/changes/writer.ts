// Every change goes through here, whether a form, an action or an import makes it: one set of rules, one log.
import {
  adminLevel,
  importTransaction,
  insertTogether,
  MissingRowError,
  NotAllowedError,
  Refusal,
  RowInUseError,
  translate,
  User,
  ValidationError,
  type Context,
  type Query,
} from '../../internal.js';
import { outranks } from '../access.js';
import { rowLabel } from '../labels.js';
import { idOf } from '../row-ids.js';
import type { Row, Table } from '../table.js';
import { AuditEntry, changesBetween, loggedId, snapshotOf } from './audit.js';
import type { Change, ChangeKind, Snapshot } from './audit.js';

/** Messages by field; under '' for the row as a whole. */
export type Complaints = Map<string, string>;

export const invalid = (field: string, message: string, args?: Record<string, unknown>): ValidationError =>
  new ValidationError('The row', { [field]: { message, args } });

export const activeAdmins = (): Query<User> =>
  User.where('level', '>=', adminLevel).where('disabled', '=', false);

/** A check, a trigger or a column type that the model does not know of. */
function isRefusedByDatabase(error: unknown): error is Error {
  const { code = '', sqlState = code } = Object(error) as { code?: string; sqlState?: string };
  return String(code).startsWith('SQLITE_CONSTRAINT') || /^(2[23]\w{3}|54000|P0001|45000)$/.test(sqlState);
}

/** Why a change was refused, in the user's language. Any other error is thrown on. */
export function complaintsOf(c: Context, table: Table, error: unknown): Complaints {
  const words = c.t.haxite.admin.db;
  if (error instanceof ValidationError) {
    const errors = Object.entries(error.errors);
    return new Map(errors.map(([name, said]) => [table.field(name)?.name ?? name, translate(c, said)]));
  }
  if (error instanceof RowInUseError) return new Map([['', words.inUse]]);
  if (error instanceof NotAllowedError) return new Map([['', words.notAllowed]]);
  if (error instanceof MissingRowError) return new Map([['', words.gone]]);
  if (!isRefusedByDatabase(error)) throw error;
  // The database's own words may quote the row.
  const reason = table.fields.length < table.allFields.length ? '' : error.message;
  return new Map([['', words.refusedByDatabase({ reason }).trim()]]);
}

export class Writer {
  readonly #entries: Parameters<typeof AuditEntry.create<AuditEntry>>[0][] = [];
  #hadAdmin = false;

  private constructor(private readonly c: Context) {}

  /** Runs `work` in a transaction, which writes its audit entries too. */
  static run<T>(c: Context, work: (writer: Writer) => Promise<T>): Promise<T> {
    return c.app.database.transaction(() => new Writer(c).#complete(work, true));
  }

  /** Locks the admins only for an import of users, since that would hold up whatever refers to an admin. */
  static runImport<T>(c: Context, table: Table, work: (writer: Writer) => Promise<T>): Promise<T> {
    return importTransaction(c.app.database, () => new Writer(c).#complete(work, table.isUsers));
  }

  async #complete<T>(work: (writer: Writer) => Promise<T>, locksAdmins: boolean): Promise<T> {
    await this.#takeTurn(locksAdmins);
    const result = await work(this);
    await this.requireAdminLeft();
    await this.storeLog();
    return result;
  }

  /** Writes the audit entries so far. */
  async storeLog(): Promise<void> {
    if (this.#entries.length > 0) await AuditEntry.insertMany(this.#entries.splice(0));
  }

  /** Drops the audit entries so far, for work that will be rolled back. */
  dropLog(): void {
    this.#entries.length = 0;
  }

  /**
   * Locking the admins makes writers take turns, so that each sees what the one before did: of two
   * admins who demote each other at once, the second is no longer one.
   */
  async #takeTurn(locksAdmins: boolean): Promise<void> {
    const { c } = this;
    const ids = [c.member.id, ...(await activeAdmins()).map(({ id }) => id)];
    const query = User.where('id', 'in', ids).orderBy('id');
    const users = await (locksAdmins ? query.forUpdate() : query);
    const self = users.find(({ id }) => id === c.member.id);
    if (!self || self.disabled || self.level < c.member.level) throw new Refusal(c.refuse(403));
    this.#hadAdmin = users.some(({ level, disabled }) => level >= adminLevel && !disabled);
  }

  async requireAdminLeft(): Promise<void> {
    if (this.#hadAdmin && !(await activeAdmins().exists())) throw invalid('', 'haxite.admin.db.lastAdmin');
  }

  /** Call before changing a row. Gives what `save` compares it with. */
  open(table: Table, row: Row): Snapshot {
    if (outranks(this.c, table, row)) throw invalid('', 'haxite.admin.db.outranked');
    return snapshotOf(table, row);
  }

  /** Saves a row through its model. `links` runs once the row has its key. */
  async save(
    table: Table,
    row: Row,
    before: Snapshot | undefined,
    { means = '', links }: { means?: string; links?: () => Promise<Change[]> } = {},
  ): Promise<Change[]> {
    const requireWithinLevel = (): void => {
      if (outranks(this.c, table, row))
        throw invalid('level', 'haxite.admin.db.levelTooHigh', { level: this.c.member.level });
    };
    requireWithinLevel();
    if (row.isNew || row.changed()) await row.save();
    // A hook may have set the level.
    requireWithinLevel();
    const changes = [...changesBetween(table, before, snapshotOf(table, row)), ...((await links?.()) ?? [])];
    if (!before || changes.length > 0) this.log(table, row, before ? 'changed' : 'created', changes, means);
    return changes;
  }

  /** Adds valid rows of a model that has no hooks, all or none, and gives the changes of each. */
  async addTogether(table: Table, rows: readonly Row[], means: string): Promise<Change[][]> {
    await insertTogether(table.model, rows);
    return rows.map((row) => {
      const changes = changesBetween(table, undefined, snapshotOf(table, row));
      this.log(table, row, 'created', changes, means);
      return changes;
    });
  }

  log(table: Table, row: Row, kind: ChangeKind, changes: Change[], means = ''): void {
    const { id: userId, login } = this.c.member;
    const [rowId, label] = [loggedId(idOf(table, row)), rowLabel(table, row)];
    this.#entries.push({
      time: new Date(),
      userId,
      login,
      kind,
      means,
      tableName: table.name,
      rowId,
      label,
      changes,
    });
  }
}
