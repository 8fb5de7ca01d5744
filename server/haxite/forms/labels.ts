// What fields, choices and records are called.
import { fieldsBelow, translate, type ArgumentField, type Context, type Route } from '../dispatch/index.js';
import type { FieldDescription } from '../orm/index.js';

/** `unitPrice` and `unit_price` both give "Unit price". */
export function humanise(name: string): string {
  const words = name.replace(/(\p{Ll}|\p{N})(\p{Lu})/gu, '$1 $2').replace(/[_\s]+/g, ' ');
  return (
    words
      .trim()
      .toLowerCase()
      .replace(/^./u, (first) => first.toUpperCase()) || name
  );
}

const labelId = (name: string): string => `form.${name}`;
const choiceId = (name: string, value: unknown): string => `form.choices.${name}.${String(value)}`;

const textIfAny = (c: Context, id: string): string | undefined =>
  c.app.texts.has(id) ? translate(c, { message: id }) : undefined;

/** The last name in a path, since rows have only numbers. */
export const nameIn = (path: readonly string[]): string =>
  path.findLast((key) => !/^\d+$|^__row/.test(key)) ?? '';

export function labelOf(c: Context, name: string, field: ArgumentField | undefined): string {
  const { label } = field?.about ?? {};
  return typeof label === 'string'
    ? translate(c, { message: label })
    : (textIfAny(c, labelId(name)) ?? humanise(name));
}

export function choiceLabel(c: Context, name: string, value: unknown): string {
  const { yes, no } = c.t.haxite.form;
  return textIfAny(c, choiceId(name, value)) ?? (value === true ? yes : value === false ? no : String(value));
}

/** The ids of the texts that forms read without a template naming them. */
export function labelTextIds(routes: readonly Route[]): string[] {
  const ids = fieldsBelow(routes.map(({ shape }) => shape)).flatMap(([name, field]) => {
    const choices = field.type === 'boolean' ? [true, false] : (field.choices ?? []);
    return [labelId(name), ...choices.map((value) => choiceId(name, value))];
  });
  return [...new Set(ids)];
}

const likelyLabels = [['title'], ['name'], ['firstName', 'lastName'], ['login'], ['label'], ['subject']];

/** The fields that most likely name a record, out of those that may be shown and are no foreign key. */
export function usualLabelFields(fields: readonly FieldDescription[]): FieldDescription[] {
  const texts = fields.filter(({ kind, format }) => (kind === 'string' || kind === 'text') && !format);
  const named = (name: string): FieldDescription[] => texts.filter((field) => field.name === name);
  const usual = likelyLabels.find((names) => names.every((name) => named(name).length > 0));
  const required = texts.filter(({ nullable }) => !nullable);
  const first = required.find(({ kind }) => kind === 'string') ?? required[0] ?? texts[0];
  return usual?.flatMap(named) ?? (first ? [first] : []);
}
