// A row's page, and what sending its form does.
import { adminUrl } from '../../admin-url.js';
import { Refusal, wantsJson, type Answer, type Context } from '../../internal.js';
import { findRow, outranks } from '../access.js';
import { cellsFor, type Cell } from '../cells.js';
import { historyOf, type History } from '../changes/history.js';
import { complaintsOf, Writer, type Complaints } from '../changes/writer.js';
import { fieldLabel, frameOf, rowAnchor, rowLabel, tableAnchor } from '../labels.js';
import { idOf } from '../row-ids.js';
import { textIn, type Submission } from '../submission.js';
import { named, type Field, type Row, type Table } from '../table.js';
import type { Tables } from '../tables.js';
import { childrenIn, isOvertaken, isTouched, saveChildren } from './children.js';
import { Edit } from './edit.js';
import { formOf, type Form } from './form.js';
import { relatedTo, type Related } from './related.js';

export interface RowPage {
  title: string;
  isNew: boolean;
  notice: string | undefined;
  /** Undefined when the user may only read the row. */
  form: Form | undefined;
  /** The values that have no input. */
  facts: { label: string; cell: Cell }[];
  related: Related[];
  history: History | undefined;
  target: string;
  deleteHref: string | undefined;
}

interface Showing {
  complaints?: Complaints;
  conflict?: boolean;
  notice?: string;
  status?: number;
}

/** Rolls the whole form back. */
class ChildrenRefused extends Error {
  constructor(readonly complaints: Complaints) {
    super();
  }
}

/** One row of a table, or with no `id`, a new one. */
export class RowEditor {
  constructor(
    private readonly c: Context,
    private readonly tables: Tables,
    private readonly table: Table,
    private readonly id: string | undefined,
    private readonly sent: Submission,
  ) {}

  async #read(lock = false): Promise<Row | null> {
    return this.id === undefined ? this.table.newRow() : findRow(this.table, this.id, { lock });
  }

  async show({
    complaints = new Map(),
    conflict = false,
    notice,
    status = 200,
  }: Showing = {}): Promise<Answer> {
    const { c, tables, table, sent } = this;
    const words = c.t.haxite.admin.db;
    const row = await this.#read();
    if (!row) {
      if (textIn(sent, 'form-version') === undefined || wantsJson(c.request))
        return c.refuse(404, words.gone);
      if (!table.may('add')) return c.refuse(404, words.gone);
      // What was typed is kept, in the form of a new row.
      return new RowEditor(c, tables, table, undefined, sent).show({
        notice: words.form.deletedMeanwhile,
        status: 409,
      });
    }
    if (wantsJson(c.request) && status !== 200)
      return status === 422 ? c.invalid(Object.fromEntries(complaints)) : c.refuse(status, notice);

    const { isNew } = row;
    const edit = new Edit(c, table, row, sent);
    const isOutranked = !isNew && outranks(c, table, row);
    const may = async (action: 'change' | 'delete'): Promise<boolean> =>
      !table.readOnly && !isOutranked && table.permitsAll(action, [row]);
    const locked = !isNew && !(await may('change'));
    const edited = locked ? [] : edit.fields;
    const isEdited = ({ name, translates = name }: Field): boolean => edited.some(named(translates));
    const fixed = isNew ? [] : table.fields.filter((field) => !isEdited(field));
    const show = await cellsFor(c, table, [row], fixed, 20_000);
    const place = { _table: table.slug, _id: isNew ? '' : idOf(table, row) };
    const page: RowPage = {
      title: isNew ? words.form.newRow : rowLabel(table, row),
      isNew,
      notice: isOutranked && !table.readOnly ? words.outranked : notice,
      form: locked ? undefined : await formOf(c, edit, complaints, conflict),
      facts: fixed.map((field) => ({ label: fieldLabel(c, table, field), cell: show(row, field) })),
      related: isNew ? [] : await relatedTo(c, table, row),
      history: isNew ? undefined : await historyOf(c, tables, { table: table.name, row: place._id }, 10),
      target: isNew ? adminUrl(c)('db.create', { _table: table.slug }) : adminUrl(c)('db.update', place),
      deleteHref: isNew || !(await may('delete')) ? undefined : adminUrl(c)('db.askToDelete', place),
    };
    const frame = frameOf(c, tables, table, [tableAnchor(c, table)]);
    return c.render('admin/db/row', { frame, page }, { status });
  }

  async submit(): Promise<Answer> {
    const { c, table, sent } = this;
    const words = c.t.haxite.admin.db.form;
    if (Edit.isSearch(sent)) return this.show();
    let outcome: { row: Row; info: string } | undefined;
    try {
      outcome = await Writer.run(c, async (writer) => {
        const row = await this.#read(true);
        if (!row) return undefined;
        if (!row.isNew && outranks(c, table, row))
          throw new Refusal(c.refuse(403, c.t.haxite.admin.db.outranked));
        if (!row.isNew && !(await table.permitsAll('change', [row])))
          throw new Refusal(c.refuse(403, c.t.haxite.admin.db.notAllowed));
        const edit = new Edit(c, table, row, sent);
        const groups = await childrenIn(c, edit, true);
        const children = groups.flatMap(({ rows }) => rows);
        if (children.some(isOvertaken)) return undefined;
        if (edit.isEmpty && !children.some(isTouched)) return { row, info: words.unchanged };
        if (!edit.isEmpty && edit.overtaken.length > 0) return undefined;
        if (!edit.isEmpty) await edit.save(writer);
        const complaints = await saveChildren(c, this.tables, row, groups, writer);
        if (complaints.size > 0) throw new ChildrenRefused(complaints);
        const label = rowLabel(table, row);
        return { row, info: edit.isNew ? words.created({ label }) : words.saved({ label }) };
      });
    } catch (error) {
      const complaints = error instanceof ChildrenRefused ? error.complaints : complaintsOf(c, table, error);
      return this.show({ complaints, notice: words.invalid, status: 422 });
    }
    if (!outcome) return this.show({ conflict: true, notice: words.conflict, status: 409 });
    const another =
      textIn(sent, 'form-button') === 'another' ? adminUrl(c)('db.add', { _table: table.slug }) : undefined;
    const href = another ?? rowAnchor(c, table, outcome.row).href ?? tableAnchor(c, table).href;
    return c.redirect(href, { info: outcome.info });
  }
}
