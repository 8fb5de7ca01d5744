// The preview's form carries the file itself, so any process can take the confirmation and none keeps anything.
import { Socket } from 'node:net';
import { promisify } from 'node:util';
import { deflateRaw, inflateRaw } from 'node:zlib';
import { adminUrl } from '../../admin-url.js';
import { translate, wantsJson, type Answer, type Context } from '../../internal.js';
import { showChanges, type ShownChange } from '../changes/history.js';
import { fieldLabel, frameOf, tableAnchor } from '../labels.js';
import { named, type Table } from '../table.js';
import type { Tables } from '../tables.js';
import { attemptImport, type Attempt } from './attempt.js';
import type { Conventions } from './conventions.js';
import { centuries } from './dates.js';
import { offeredEncodings } from './encodings.js';
import { fieldFinder } from './headers.js';
import { Notes } from './notes.js';
import { requireRollback } from './rollback.js';
import { readSheet, type Sheet } from './sheet.js';
import { importLimits, SheetError } from './source.js';
import type { Tally } from './tally.js';

export interface Upload extends Conventions {
  file?: Blob | undefined;
  /** The file of an earlier preview, packed. */
  packed?: string | undefined;
  encoding?: string | undefined;
  /** What the preview that is being confirmed said would happen. */
  confirmed?: string | undefined;
}

export interface Preview {
  packed: string;
  /** Undefined while the file has errors. */
  promise: string | undefined;
  counts: Tally['counts'];
  notes: string[];
  errors: { row: number; column: string; message: string }[];
  rows: { row: number; outcome: string; label: string; changes: ShownChange[] }[];
  /** How many errors, or else rows, are not listed. */
  unlisted: number;
}

export interface ImportPage {
  target: string;
  columns: string[];
  limits: { megabytes: number; rows: number };
  encodings: readonly string[];
  centuries: { first: string; last: number }[];
  chosen: Pick<Upload, 'dates' | 'numbers' | 'century' | 'encoding'>;
  problem: string | undefined;
  preview: Preview | undefined;
}

export class Import {
  constructor(
    private readonly c: Context,
    private readonly tables: Tables,
    private readonly table: Table,
    private readonly upload: Upload = {},
  ) {}

  show(problem?: string, preview?: Preview, status = 200): Answer {
    const { c, table } = this;
    if (status !== 200 && wantsJson(c.request)) {
      const errors =
        preview?.errors.map(({ row, column, message }) => [`${row} ${column}`.trim(), message]) ?? [];
      return status === 422
        ? c.invalid({ file: problem ?? '', ...Object.fromEntries(errors) })
        : c.refuse(status, problem);
    }
    const { encoding } = this.upload;
    const page: ImportPage = {
      target: adminUrl(c)('db.import', { _table: table.slug }),
      columns: table.fields.map(({ name }) => name),
      limits: { megabytes: importLimits.bytes / 1e6, rows: importLimits.rows },
      encodings: [...new Set([...offeredEncodings, encoding ?? []].flat())],
      centuries: centuries.map((first) => ({ first, last: Number(first) + 99 })),
      chosen: this.#chosen,
      problem,
      preview,
    };
    const frame = frameOf(c, this.tables, table, [tableAnchor(c, table)]);
    return c.render('admin/db/import', { frame, page }, { status });
  }

  async #bytes(): Promise<Buffer> {
    const { file, packed } = this.upload;
    if (file && file.size > importLimits.bytes)
      throw new SheetError('tooLarge', { limit: importLimits.bytes / 1e6 });
    if (file) return Buffer.from(await file.arrayBuffer());
    const unpacking = promisify(inflateRaw)(Buffer.from(packed ?? '', 'base64url'), {
      maxOutputLength: importLimits.bytes,
    });
    return unpacking.catch(() => Promise.reject(new SheetError('noFile')));
  }

  async submit(): Promise<Answer> {
    const { c, table, upload } = this;
    const words = c.t.haxite.admin.db.import;
    const notes = new Notes(c, table);
    // The server closes a connection on which nothing moves, and a large import can take longer than it allows.
    if (c.request.socket instanceof Socket) c.request.socket.setTimeout(0);
    let bytes: Buffer, sheet: Sheet;
    try {
      await requireRollback(c.app.database, table);
      bytes = await this.#bytes();
      sheet = await readSheet(table, bytes, upload.encoding, fieldFinder(c, table), notes);
    } catch (error) {
      if (!(error instanceof SheetError)) throw error;
      const problem = translate(c, { message: `haxite.admin.db.import.${error.reason}`, args: error.args });
      return this.show(problem, undefined, /tooLarge$/i.test(error.reason) ? 413 : 422);
    }
    if (table.key.length === 0 && (await table.query().exists())) notes.add('noKey');
    const confirmed = upload.file ? undefined : upload.confirmed;
    const attempt = await attemptImport({ c, table, sheet, notes, chosen: this.#chosen }, confirmed);
    const { created, changed } = attempt.tally.counts;
    if (attempt.isKept)
      return c.redirect(tableAnchor(c, table).href, { info: words.done({ created, changed }) });
    const packed = (await promisify(deflateRaw)(bytes)).toString('base64url');
    const preview = { ...this.#report(attempt), packed, notes: notes.all };
    if (attempt.problem) return this.show(attempt.problem, preview, 422);
    return confirmed ? this.show(words.stale, preview, 409) : this.show(undefined, preview);
  }

  get #chosen(): ImportPage['chosen'] {
    const { dates, numbers, century, encoding } = this.upload;
    return { dates, numbers, century, encoding };
  }

  #report({ tally, promise, problem }: Attempt): Omit<Preview, 'packed' | 'notes'> {
    const { c, table } = this;
    const { counts, errors, errorCount } = tally;
    const rows = problem ? [] : tally.written;
    return {
      promise: problem ? undefined : promise,
      counts,
      errors: errors.map(({ row, field: name, message }) => {
        const field = table.allFields.find(named(name));
        return { row, column: field ? fieldLabel(c, table, field) : name, message };
      }),
      rows: rows.map((row) => ({ ...row, changes: showChanges(c, table, row.changes) })),
      unlisted: problem ? errorCount - errors.length : counts.created + counts.changed - rows.length,
    };
  }
}
