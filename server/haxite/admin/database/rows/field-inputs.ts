// The input of one field or link, with its choices and its hint.
import { adminUrl } from '../../admin-url.js';
import { appUploads, ownName, type Context, type StoredFile } from '../../internal.js';
import { cellOf } from '../cells.js';
import { choicesOf, listedWhole, offerOf, rowsWithIds, type Choice, type Offer } from '../choices.js';
import { fieldLabel, linkLabel, rowAnchor } from '../labels.js';
import { idOf, idOfValue, valuesOfIds } from '../row-ids.js';
import { textIn } from '../submission.js';
import type { Field, Link, Reference } from '../table.js';
import type { Edit } from './edit.js';
import { controlFor, type Input } from './inputs.js';
import { isTranslation } from './languages.js';
import { linkedRows } from './related.js';

function searchHint(c: Context, { rows, searchable, more }: Offer, search: string): string | undefined {
  const words = c.t.haxite.admin.db.form;
  if (!searchable || search.trim() === '') return undefined;
  return more ? words.foundMore : rows.length === 0 ? words.foundNone : words.found;
}

async function parentPicker(
  c: Context,
  edit: Edit,
  parent: Reference,
  value: string,
): Promise<Partial<Input>> {
  const { field, target } = parent;
  const search = textIn(edit.sent, `find-${field.name}`) ?? '';
  const offer = await offerOf(parent, search);
  const current = await rowsWithIds(parent, [value, edit.stored(field)].filter(Boolean));
  const [chosen] = value ? await rowsWithIds(parent, [value]) : [];
  return {
    control: 'select',
    choices: choicesOf(parent, [...current, ...offer.rows], (id) => id === value),
    search: offer.searchable ? search : undefined,
    hint: searchHint(c, offer, search),
    href: chosen && rowAnchor(c, target, chosen).href,
  };
}

function plainChoices(c: Context, field: Field, value: string): Choice[] {
  const words = c.t.haxite.admin.db;
  const pairs = field.values?.map((each) => [each, each]) ?? [
    ['true', words.yes],
    ['false', words.no],
  ];
  return pairs.map(([each = '', label = '']) => ({ value: each, label, selected: each === value }));
}

/** A select always offers the value that it has, or saving the form would change it. */
function completed(c: Context, field: Field, isNew: boolean, value: string, choices: Choice[]): Choice[] {
  const words = c.t.haxite.admin.db;
  const has = (wanted: string): boolean => choices.some((choice) => choice.value === wanted);
  const { nullable } = field;
  const hasDefault = isNew && field.generated;
  const label = hasDefault ? words.form.default : nullable ? words.noValue : words.form.choose;
  const blank = { value: '', label, selected: value === '' };
  return [
    ...((nullable || hasDefault || value === '') && !has('') ? [blank] : []),
    ...(value === '' || has(value) ? [] : [{ value, label: value, selected: true }]),
    ...choices,
  ];
}

/** `prefix` is what the form will put before the input's name. */
export async function fieldInput(c: Context, edit: Edit, field: Field, prefix: string): Promise<Input> {
  const words = c.t.haxite.admin.db.form;
  const { table, row, isNew } = edit;
  const isOpaque = field.secret || field.kind === 'bytes';
  const value = isOpaque ? '' : (edit.typed(field) ?? edit.stored(field));
  const input: Input = {
    name: field.name,
    label: fieldLabel(c, table, field),
    control: controlFor(field, value, isNew),
    value,
    optional: field.nullable || (isNew && field.generated),
    choices: [],
  };
  if (field.translated || isTranslation(field)) {
    const [of, lang] = isTranslation(field) ? [field.of, field.lang] : [field, c.app.texts.defaultLanguage];
    const label = `${fieldLabel(c, table, of)} (${ownName(lang)})`;
    return { ...input, label, language: { lang, dir: c.app.texts.direction(lang) } };
  }
  if (field.file) {
    const { markup = '', hint } =
      appUploads.get(c.app)?.describe(c, {
        codec: field.file,
        name: prefix + field.name,
        label: input.label,
        sent: edit.upload(field),
        saved: field.secret ? undefined : (row[field.name] as StoredFile | null | undefined),
        nullable: field.nullable,
      }) ?? {};
    return { ...input, value: '', hint, file: { accept: field.file.accept, markup } };
  }
  const parent = edit.picker(field);
  if (parent) Object.assign(input, await parentPicker(c, edit, parent, value));
  else if (input.control === 'select') input.choices = plainChoices(c, field, value);
  if (input.control === 'select') input.choices = completed(c, field, isNew, value, input.choices);

  if (field.kind === 'timestamp')
    input.hint = edit.zone === 'UTC' ? words.utc : words.inZone({ zone: edit.zone });
  if (field.kind === 'json') input.hint = 'JSON';
  if (field.native) input.hint = words.native({ type: field.sqlType ?? '' });
  if (isOpaque && !isNew && field.nullable) input.clear = edit.isCleared(field);
  if (field.secret) input.hint = isNew ? words.secret : words.secretKept;
  else if (field.kind === 'bytes' && !isNew && row[field.name] != null) {
    input.hint = cellOf(c, field, row[field.name], 0).label;
    input.href = adminUrl(c)('db.file', { _table: table.slug, _id: idOf(table, row), field: field.name });
  }
  if (edit.upload(field) || (field.secret && edit.typed(field))) input.hint = words.again;
  return input;
}

export async function linksInput(c: Context, edit: Edit, link: Link): Promise<Input> {
  const { name, targetField } = link;
  const search = textIn(edit.sent, `find-${name}`) ?? '';
  const { add, remove } = edit.linkChanges(link);
  const offer = await offerOf(link, search);
  const linked = edit.isNew ? undefined : linkedRows(link, edit.row);
  const first = (await linked?.limit(listedWhole + 1)) ?? [];
  const rows = [
    ...first.slice(0, listedWhole),
    ...offer.rows,
    ...(await rowsWithIds(link, [...add, ...remove])),
  ];

  const idsOf = (some: typeof rows): string[] =>
    some.map((row) => idOfValue(targetField, row[targetField.name]));
  const were = idsOf(
    (await linked?.where(targetField.name, 'in', valuesOfIds(targetField, idsOf(rows)))) ?? [],
  );
  const partial =
    first.length > listedWhole ? c.t.haxite.admin.db.form.someLinks({ count: listedWhole }) : undefined;
  return {
    name,
    label: linkLabel(c, link),
    control: 'checkboxes',
    value: were.join('\n'),
    optional: false,
    choices: choicesOf(link, rows, (id) => add.includes(id) || (were.includes(id) && !remove.includes(id))),
    search: offer.searchable ? search : undefined,
    hint: searchHint(c, offer, search) ?? partial,
  };
}

export function passwordInput(c: Context, { isNew, password }: Edit): Input {
  const { form, fields } = c.t.haxite.admin.db;
  const hint = password ? form.again : isNew ? form.secret : form.secretKept;
  return {
    name: 'password',
    label: fields.password,
    control: 'password',
    value: '',
    optional: false,
    choices: [],
    hint,
  };
}
