import { randomUUID } from 'node:crypto';
import { formInputs, type Context, type FormField } from '../../internal.js';
import { cellsFor } from '../cells.js';
import type { Complaints } from '../changes/writer.js';
import { rowAnchor, say, tableLabel, type Anchor } from '../labels.js';
import { idOf } from '../row-ids.js';
import { textIn } from '../submission.js';
import { childrenIn, mostChildren, type Child } from './children.js';
import type { Edit } from './edit.js';
import { fieldInput, linksInput, passwordInput } from './field-inputs.js';
import { asFormField, type Input } from './inputs.js';
import { isTranslation } from './languages.js';

interface FormPart {
  inputs: (Input & { field: FormField })[];
  hidden: Record<string, string>;
}

interface ChildPart extends FormPart {
  id: string;
  title: Anchor;
  problems: string[];
  remove: { name: string; checked: boolean } | undefined;
}

export interface Form extends FormPart {
  children: { name: string; label: string; rows: ChildPart[]; mayAdd: boolean; hint: string | undefined }[];
  hasFiles: boolean;
  /** What is wrong beyond any one input. */
  problems: string[];
}

/** One row's inputs, with `prefix` before each name. It takes its own errors out of `complaints`. */
async function partOf(
  c: Context,
  edit: Edit,
  prefix: string,
  complaints: Complaints,
  conflict: boolean,
): Promise<FormPart> {
  const { table, row, fields, takesPassword } = edit;
  const inputs: Input[] = [];
  const overtaken = conflict ? edit.overtaken : [];
  const show = await cellsFor(c, table, [row], overtaken, 2000);
  for (const field of fields) {
    const isOvertaken = overtaken.some(({ name }) => name === field.name);
    const theirs = isOvertaken
      ? (isTranslation(field) ? edit.stored(field) : show(row, field).label) || '“”'
      : undefined;
    inputs.push({ ...(await fieldInput(c, edit, field, prefix)), theirs });
    if (takesPassword && field.name === 'login') inputs.push(passwordInput(c, edit));
  }
  if (takesPassword && !inputs.some(({ name }) => name === 'password')) inputs.push(passwordInput(c, edit));
  for (const link of edit.links) inputs.push(await linksInput(c, edit, link));

  for (const input of inputs) {
    input.name = prefix + input.name;
    input.error = complaints.get(input.name);
    complaints.delete(input.name);
  }
  const current = new URLSearchParams([...edit.prints]).toString();
  return {
    inputs: inputs.map((input) => ({ ...input, field: asFormField(input, c.lang) })),
    hidden: {
      [`${prefix}form-version`]: conflict ? current : (textIn(edit.sent, 'form-version') ?? current),
    },
  };
}

async function childPart(
  c: Context,
  child: Child,
  complaints: Complaints,
  conflict: boolean,
): Promise<ChildPart> {
  const { prefix, edit, isRemoved, isGone } = child;
  const { table, row, isNew } = edit;
  const words = c.t.haxite.admin.db.form;
  const { inputs, hidden } = await partOf(c, edit, prefix, complaints, conflict);
  const own = [...complaints].filter(([name]) => name.startsWith(prefix));
  for (const [name] of own) complaints.delete(name);
  return {
    inputs,
    hidden: { ...hidden, ...(!isNew && { [`${prefix}form-row`]: idOf(table, row) }) },
    id: `field-${prefix}`,
    title: isNew ? { label: words.newRow } : rowAnchor(c, table, row),
    problems: [
      ...(isGone ? [words.deletedMeanwhile] : []),
      ...own.map(([name, message]) => named(name.slice(prefix.length), message)),
    ],
    remove: isNew || table.may('delete') ? { name: `${prefix}form-remove`, checked: isRemoved } : undefined,
  };
}

const named = (name: string, message: string): string => (name ? `${name}: ${message}` : message);

/** With `conflict`, the form shows what someone else has saved, and sending it again goes ahead. */
export async function formOf(
  c: Context,
  edit: Edit,
  complaints: Complaints,
  conflict: boolean,
): Promise<Form> {
  const left = new Map(complaints);
  const { inputs, hidden } = await partOf(c, edit, '', left, conflict);
  const children: Form['children'] = [];
  for (const { name, reference, rows, mayAdd, more } of await childrenIn(c, edit)) {
    const parts: ChildPart[] = [];
    for (const child of rows) parts.push(await childPart(c, child, left, conflict));
    const label = edit.table.settings.labels?.[name];
    children.push({
      name,
      label: label ? say(c, label) : tableLabel(c, reference.table),
      rows: parts,
      mayAdd,
      hint: more ? c.t.haxite.admin.db.form.someChildren({ count: mostChildren }) : undefined,
    });
  }
  const all = [inputs, ...children.flatMap(({ rows }) => rows.map((row) => row.inputs))].flat();
  return {
    inputs,
    children,
    hidden: {
      ...hidden,
      'form-lang': c.lang,
      'form-zone': edit.zone,
      // A double click would otherwise add a new row twice.
      ...((edit.isNew || children.length > 0) && { [formInputs.id]: randomUUID() }),
    },
    hasFiles: all.some(({ control }) => control === 'file'),
    problems: [...left].map(([name, message]) => named(name, message)),
  };
}
