// The preview's form carries the file itself, so any process can take the confirmation and none keeps anything.
import { promisify } from 'node:util';
import { deflateRaw, inflateRaw } from 'node:zlib';
import { adminUrl } from '../../admin-url.js';
import { translate, wantsJson, type Answer, type Context } from '../../internal.js';
import { AuditEntry } from '../changes/audit.js';
import { showChanges, type ShownChange } from '../changes/history.js';
import { complaintsOf, Writer } from '../changes/writer.js';
import { fieldLabel, frameOf, tableAnchor } from '../labels.js';
import { fingerprint } from '../submission.js';
import { named, type Table } from '../table.js';
import type { Tables } from '../tables.js';
import { CellReader, type Conventions } from './cell-reader.js';
import { importMeans, RowImport, type RowResult } from './import-rows.js';
import { encodings, importLimits, readSheet, SheetError, type Sheet } from './sheet.js';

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
  counts: Record<RowResult['outcome'], number>;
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
  chosen: Pick<Upload, 'dates' | 'numbers' | 'encoding'>;
  problem: string | undefined;
  preview: Preview | undefined;
}

interface Attempt {
  results: RowResult[];
  promise: string;
  problem: string | undefined;
}

/** Rolls an import back, and carries out what it found. */
class Undone extends Error {
  constructor(readonly attempt: Attempt) {
    super('The import was rolled back.');
  }
}

const listed = 100;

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
    const { dates, numbers, encoding } = this.upload;
    const page: ImportPage = {
      target: adminUrl(c)('db.import', { _table: table.slug }),
      columns: table.fields.map(({ name }) => name),
      limits: { megabytes: importLimits.bytes / 1e6, rows: importLimits.rows },
      encodings,
      chosen: { dates, numbers, encoding },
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
    let bytes: Buffer, sheet: Sheet;
    try {
      bytes = await this.#bytes();
      sheet = readSheet(table, bytes, (field) => fieldLabel(c, table, field), upload.encoding);
    } catch (error) {
      if (!(error instanceof SheetError)) throw error;
      const problem = translate(c, { message: `haxite.admin.db.import.${error.reason}`, args: error.args });
      return this.show(problem, undefined, error.reason === 'tooLarge' ? 413 : 422);
    }
    const reader = new CellReader(sheet, upload);
    const confirmed = upload.file ? undefined : upload.confirmed;
    try {
      const { created, changed } = countsOf(await this.#attempt(sheet, reader, confirmed));
      return c.redirect(tableAnchor(c, table).href, { info: words.done({ created, changed }) });
    } catch (error) {
      if (!(error instanceof Undone)) throw error;
      const { problem } = error.attempt;
      const packed = (await promisify(deflateRaw)(bytes)).toString('base64url');
      const preview = { ...this.#report(error.attempt), packed, notes: this.#notes(sheet, reader) };
      if (problem) return this.show(problem, preview, 422);
      return confirmed ? this.show(words.stale, preview, 409) : this.show(undefined, preview);
    }
  }

  /** Commits only what a preview has promised; anything else throws `Undone`. */
  async #attempt(sheet: Sheet, reader: CellReader, confirmed: string | undefined): Promise<RowResult[]> {
    const { c, table } = this;
    const run = (inEarnest: boolean): Promise<RowResult[]> =>
      Writer.run(c, async (writer) => {
        // A confirmation that is sent twice finds the first one here.
        const latest = await AuditEntry.where({
          userId: c.member.id,
          tableName: table.name,
          means: importMeans,
        })
          .orderBy('id', 'desc')
          .first();
        const since = `${latest?.id ?? 0}.`;
        const rehearsal = !inEarnest || !confirmed?.startsWith(since);
        const results = await new RowImport(c, table, sheet, reader, writer, rehearsal).run();
        const { dates, numbers, encoding } = this.upload;
        const outcomes = results.map(({ outcome, replaces }) => outcome + replaces);
        const promise = since + fingerprint([dates, numbers, encoding, outcomes]);
        const { refused } = countsOf(results);
        const problem =
          refused > 0
            ? c.t.haxite.admin.db.import.refused({ count: refused })
            : await writer.requireAdminLeft().then(
                () => undefined,
                (error: unknown) => complaintsOf(c, table, error).get(''),
              );
        if (rehearsal || problem || promise !== confirmed) throw new Undone({ results, promise, problem });
        return results;
      });
    // Hooks run only once a rehearsal has shown that the import is still what the preview said.
    return run(false).catch((error: unknown) => {
      if (error instanceof Undone && !error.attempt.problem && error.attempt.promise === confirmed)
        return run(true);
      throw error;
    });
  }

  #notes({ guessedEncoding, headers, columns, skippedTo }: Sheet, { found }: CellReader): string[] {
    const words = this.c.t.haxite.admin.db.import.read;
    const { dates = found.dates, numbers = found.numbers } = this.upload;
    const unknown = headers.filter((header, at) => header && !columns[at]);
    return [
      unknown.length > 0 && words.without({ names: unknown.join(', ') }),
      skippedTo && words.fromRow({ row: skippedTo }),
      guessedEncoding && words.encoding({ encoding: guessedEncoding }),
      dates && words[dates],
      numbers === 'comma' && words.comma,
    ].filter((note) => typeof note === 'string');
  }

  #report({ results, promise, problem }: Attempt): Omit<Preview, 'packed' | 'notes'> {
    const { c, table } = this;
    const errors = results.flatMap(({ number, complaints }) =>
      [...complaints].map(([name, message]) => {
        const field = table.allFields.find(named(name));
        return { row: number, column: field ? fieldLabel(c, table, field) : name, message };
      }),
    );
    const written = problem ? [] : results.filter(({ outcome }) => outcome !== 'unchanged');
    return {
      promise: problem ? undefined : promise,
      counts: countsOf(results),
      errors: errors.slice(0, listed),
      rows: written.slice(0, listed).map(({ number, outcome, label, changes }) => ({
        row: number,
        outcome,
        label,
        changes: showChanges(c, table, changes),
      })),
      unlisted: Math.max(0, errors.length + written.length - listed),
    };
  }
}

function countsOf(results: readonly RowResult[]): Preview['counts'] {
  const counts = { created: 0, changed: 0, unchanged: 0, refused: 0 };
  for (const { outcome } of results) counts[outcome]++;
  return counts;
}
