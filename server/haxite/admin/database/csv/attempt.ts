// An import commits only what a preview has promised. Anything else is rolled back, and is the next preview.
import type { Context } from '../../internal.js';
import { AuditEntry } from '../changes/audit.js';
import { complaintsOf, Writer } from '../changes/writer.js';
import { fingerprint } from '../submission.js';
import type { Field, Table } from '../table.js';
import { CellReader } from './cell-reader.js';
import { evidenceIn, type Conventions } from './conventions.js';
import { hasHook, importMeans, RowImport } from './import-rows.js';
import type { Notes } from './notes.js';
import { Parents } from './parents.js';
import { RowReader } from './row-reader.js';
import type { Sheet } from './sheet.js';
import { Tally } from './tally.js';

export interface ImportTask {
  c: Context;
  table: Table;
  sheet: Sheet;
  notes: Notes;
  chosen: Conventions;
}

export interface Attempt {
  tally: Tally;
  /** A digest of what the import does, which its confirmation must bring back. */
  promise: string;
  problem: string | undefined;
  isKept: boolean;
}

/** Rolls an import back. */
class Undone extends Error {}

async function parentsOf({ c, table, sheet }: ImportTask, cells: CellReader): Promise<Map<Field, Parents>> {
  const all = new Map<Field, Parents>();
  for (const reference of table.parents.filter(({ field }) => sheet.columns.includes(field))) {
    const parents = await Parents.find(c, reference, sheet, cells);
    if (parents) all.set(reference.field, parents);
  }
  return all;
}

/** A confirmation that is sent twice finds that the first one has moved this on. */
async function lastImportedRow({ c, table }: ImportTask): Promise<number> {
  const own = AuditEntry.where({ userId: c.member.id, tableName: table.name, means: importMeans });
  return (await own.orderBy('id', 'desc').first())?.id ?? 0;
}

/** With no `confirmed`, this is a rehearsal. */
async function run(task: ImportTask, cells: CellReader, confirmed?: string): Promise<Attempt> {
  const { c, table, sheet, notes, chosen } = task;
  const words = c.t.haxite.admin.db.import;
  const parents = await parentsOf(task, cells);
  const meanings = [...parents.values()].map((each) => each.meanings);
  const reader = new RowReader(table, sheet, cells, parents, notes);
  const tally = new Tally();
  const attempt: Attempt = { tally, promise: '', problem: undefined, isKept: false };
  try {
    await Writer.runImport(c, table, async (writer) => {
      const since = `${await lastImportedRow(task)}.`;
      const isRehearsal = !confirmed?.startsWith(since);
      await new RowImport(c, table, reader, writer, tally, isRehearsal).run(sheet.rows);
      attempt.promise = since + fingerprint([chosen, meanings, tally.digest]);
      const count = tally.counts.refused;
      if (count > 0) attempt.problem = tally.hasGivenUp ? words.gaveUp({ count }) : words.refused({ count });
      else await writer.requireAdminLeft();
      if (attempt.problem || attempt.promise !== confirmed) throw new Undone();
    });
    return { ...attempt, isKept: true };
  } catch (error) {
    if (error instanceof Undone) return attempt;
    return { ...attempt, problem: [...complaintsOf(c, table, error).values()].join(' ') };
  }
}

export async function attemptImport(task: ImportTask, confirmed: string | undefined): Promise<Attempt> {
  const { table, sheet, chosen, notes } = task;
  const cells = new CellReader(sheet.delimiter, await evidenceIn(sheet), chosen, notes);
  // This hook may send mail, so it runs only once a rehearsal has shown that the import is what the preview said.
  if (confirmed && hasHook(table, 'afterSave')) {
    const rehearsal = await run(task, cells);
    if (rehearsal.problem || rehearsal.promise !== confirmed) return rehearsal;
  }
  return run(task, cells, confirmed);
}
