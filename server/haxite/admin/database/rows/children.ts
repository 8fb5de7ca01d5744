// The child rows that are edited on their parent's form.
import type { Context } from '../../internal.js';
import { findRow, mayUse, outranks } from '../access.js';
import { Deletion } from '../changes/deletion.js';
import { complaintsOf, invalid, type Complaints, type Writer } from '../changes/writer.js';
import { textIn, type Submission } from '../submission.js';
import type { Reference, Row } from '../table.js';
import type { Tables } from '../tables.js';
import { toText } from '../values.js';
import { Edit } from './edit.js';

/** A form takes 1,000 inputs. */
export const mostChildren = 20;

/** One child's part of the form. Its inputs' names start with `prefix`. */
export interface Child {
  prefix: string;
  edit: Edit;
  isRemoved: boolean;
  /** Whether the form showed a row that is no longer this parent's. What was typed is kept, as a new row. */
  isGone: boolean;
}

export interface Children {
  name: string;
  reference: Reference;
  rows: Child[];
  mayAdd: boolean;
  /** Whether the parent has more than the form shows. */
  more: boolean;
}

/** What the whole form says of how its values are written. */
function sharedIn(sent: Submission): Submission {
  return Object.fromEntries(
    ['form-lang', 'form-zone'].flatMap((name) => (sent[name] === undefined ? [] : [[name, sent[name]]])),
  );
}

function partOf(sent: Submission, prefix: string): Submission {
  const own = Object.entries(sent).flatMap(([key, value]) => {
    const [, role = '', rest = ''] = /^((?:find|found|clear|linked)-)?(.*)$/s.exec(key) ?? [];
    return rest.startsWith(prefix) ? [[role + rest.slice(prefix.length), value]] : [];
  });
  return { ...sharedIn(sent), ...(Object.fromEntries(own) as Submission) };
}

function isChildOf({ field, targetField }: Reference, parent: Row, row: Row): boolean {
  return !parent.isNew && toText(field, row[field.name]) === toText(targetField, parent[targetField.name]);
}

async function childrenOf(
  parent: Edit,
  name: string,
  reference: Reference,
  c: Context,
  lock: boolean,
): Promise<Children> {
  const { table, field, targetField } = reference;
  const { sent } = parent;
  const rows: Child[] = [];
  const add = (row: Row | null, own = sharedIn(sent), isGone = false): void => {
    const edit = new Edit(c, table, row ?? table.newRow(), own, field);
    const isRemoved = textIn(own, 'form-remove') !== undefined;
    rows.push({ prefix: `${name}.${rows.length}.`, edit, isRemoved, isGone: isGone && !isRemoved });
  };
  const key = parent.isNew ? null : parent.row[targetField.name];
  const stored =
    key == null
      ? []
      : await table
          .query()
          .where(field.name, '=', key)
          .limit(mostChildren + 1);
  const isFirstShowing = textIn(sent, 'form-version') === undefined;
  if (isFirstShowing) {
    const shown = stored.slice(0, mostChildren).filter((row) => !outranks(c, table, row));
    for (const row of await table.permitted('change', shown)) add(row);
  }
  for (let index = 0; !isFirstShowing && index < 2 * mostChildren; index++) {
    const own = partOf(sent, `${name}.${index}.`);
    if (textIn(own, 'form-version') === undefined) break;
    const id = textIn(own, 'form-row');
    const row = id ? await findRow(table, id, { lock }) : null;
    if (row && isChildOf(reference, parent.row, row)) add(row, own);
    else if (id) add(null, { ...own, 'form-version': '' }, true);
    else add(null, own);
  }
  const mayAdd = table.may('add') && table.isWritable(field, true) && rows.length < 2 * mostChildren;
  const wantsBlank = isFirstShowing ? rows.length === 0 : textIn(sent, 'form-button') === `more-${name}`;
  if (mayAdd && wantsBlank) add(null);
  return { name, reference, rows, mayAdd, more: stored.length > mostChildren };
}

export async function childrenIn(c: Context, parent: Edit, lock = false): Promise<Children[]> {
  const all: Children[] = [];
  for (const [name, reference] of parent.table.inline)
    if (mayUse(c, reference.table) && !reference.table.readOnly)
      all.push(await childrenOf(parent, name, reference, c, lock));
  return all;
}

export const isTouched = ({ edit, isRemoved }: Child): boolean =>
  edit.isNew ? !isRemoved && !edit.isBlank : isRemoved || !edit.isEmpty;

export const isOvertaken = (child: Child): boolean =>
  child.isGone || (isTouched(child) && child.edit.overtaken.length > 0);

async function remove(c: Context, tables: Tables, { table, row }: Edit, writer: Writer): Promise<void> {
  const plan = await Deletion.plan(c, tables, table, [row], { lock: true });
  const reachesOthers =
    plan.effects.some(({ fate }) => fate !== 'unlinked') || plan.bareEffects.length + plan.unlisted.size > 0;
  if (plan.isBlocked || reachesOthers) throw invalid('', 'haxite.admin.db.form.deleteAlone');
  await plan.carryOut(writer);
}

/** Saves each child of a saved row, and gives what was wrong with any, by the input's name. */
export async function saveChildren(
  c: Context,
  tables: Tables,
  parent: Row,
  all: readonly Children[],
  writer: Writer,
): Promise<Complaints> {
  const complaints: Complaints = new Map();
  for (const { reference, rows } of all) {
    // Removals go first, so that another row may take a unique value of theirs.
    const touched = rows.filter(isTouched).sort((a, b) => Number(b.isRemoved) - Number(a.isRemoved));
    for (const { prefix, edit, isRemoved } of touched) {
      if (edit.isNew) edit.row[reference.field.name] = parent[reference.targetField.name];
      try {
        await c.app.database.transaction(() =>
          isRemoved ? remove(c, tables, edit, writer) : edit.save(writer),
        );
      } catch (error) {
        for (const [name, message] of complaintsOf(c, edit.table, error))
          complaints.set(prefix + name, message);
      }
    }
  }
  return complaints;
}
