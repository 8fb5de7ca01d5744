// Between a field's value and its input in a form.
import {
  attributesOf,
  compactJson,
  constraintsOf,
  html,
  indentJson,
  localNumber,
  Unreadable,
  type FormField,
} from '../../internal.js';
import type { Choice } from '../choices.js';
import { fingerprint } from '../submission.js';
import { isText, type Field } from '../table.js';
import { fromText, isLiteral, toText, withPlainLineEnds } from '../values.js';

export type Control =
  | 'text'
  | 'number'
  | 'date'
  | 'decimal'
  | 'datetime'
  | 'password'
  | 'file'
  | 'textarea'
  | 'json'
  | 'checkbox'
  | 'select'
  | 'checkboxes';

export interface Input {
  name: string;
  label: string;
  control: Control;
  value: string;
  optional: boolean;
  choices: Choice[];
  hint?: string | undefined;
  error?: string | undefined;
  /** What someone else has saved there since the form was opened. */
  theirs?: string | undefined;
  /** The related row, or the stored file. */
  href?: string | undefined;
  /** Whether there is a box to tick for null, and whether it is ticked. */
  clear?: boolean | undefined;
  /** For a file field: what its input offers, and what follows it. */
  file?: { accept: string | undefined; markup: string };
  /** For a translated field. */
  language?: { lang: string; dir: string };
  /** The text in the search box of a picker that has one. */
  search?: string | undefined;
}

export function inputText(field: Field, value: unknown): string {
  const text = toText(field, value);
  if (field.kind === 'json') return indentJson(text);
  return field.kind === 'timestamp' ? text.replace(/((:00)?\.000)?Z$/, '') : text;
}

/** The same for a text and for what a browser sends back when nobody has touched it. */
export function inputPrint(field: Field, text: string): string {
  const time = field.kind === 'timestamp' && fromText(field, text);
  return fingerprint(
    time instanceof Date ? toText(field, time) : withPlainLineEnds(text).replaceAll('\0', '\uFFFD'),
  );
}

/** The value for what was typed: undefined leaves it to the database. */
export function valueOfInput(field: Field, text: string, old: unknown, isNew: boolean): unknown {
  if (text === '' || (!isText(field) && field.kind !== 'enum' && text.trim() === '')) {
    if (isNew && field.generated) return undefined;
    const canBeEmpty = isText(field) || field.values?.includes('') || field.sqlType?.startsWith('set(');
    return !field.nullable && canBeEmpty ? '' : null;
  }
  // The layout that the form gave JSON is not stored.
  if (field.kind === 'json' && !(fromText(field, text) instanceof Unreadable))
    return fromText(field, compactJson(text));
  const plain = withPlainLineEnds(text);
  return fromText(
    field,
    typeof old === 'string' && old.includes('\r\n') ? plain.replaceAll('\n', '\r\n') : plain,
  );
}

const controls: Partial<Record<Field['kind'], Control>> = {
  integer: 'number',
  bigint: 'number',
  float: 'decimal',
  decimal: 'decimal',
  date: 'date',
  timestamp: 'datetime',
};

/** Browsers drop what an input cannot hold, so such a value gets a plainer one. */
export function controlFor(field: Field, text: string, isNew = false): Control {
  const { kind, nullable, length = 0 } = field;
  if (kind === 'bytes' || kind === 'file') return 'file';
  if (field.secret) return 'password';
  if (kind === 'json') return 'json';
  if (kind === 'enum') return 'select';
  if (kind === 'boolean') {
    // A box cannot stand for null, for the database's default, or for another number than 0 and 1.
    const hasThirdValue = nullable || (isNew && field.generated) || !/^(true|false|)$/.test(text);
    return hasThirdValue ? 'select' : 'checkbox';
  }
  if (isLiteral(field, text) && !/[\r\n]/.test(text)) return 'text';
  if (kind === 'timestamp' && /\.\d{4}/.test(text)) return 'text';
  if (kind === 'text' || length > 255 || /[\r\n]/.test(text)) return 'textarea';
  const fits = text === '' || !(/^\+|\.$|[\sZ]/.test(text) || fromText(field, text) instanceof Unreadable);
  return (fits && controls[kind]) || 'text';
}

/** An input as the site's own controls take it. It has no limits, since an existing row may well be past them. */
export function asFormField(input: Input, lang: string): FormField {
  const { name, control, label, hint, error, choices } = input;
  const id = `field-${name}`;
  const attributes = attributesOf({
    id,
    name,
    ...constraintsOf(control, { type: 'unknown', about: {}, options: [{}] }, input.value, 'UTC'),
    ...(control === 'datetime' && { step: 'any' }),
    autocomplete:
      control === 'password' ? 'new-password' : control !== 'checkbox' && control !== 'file' && 'off',
    accept: input.file?.accept,
    ...input.language,
    'aria-describedby': `notes-${name}`,
    'aria-invalid': error !== undefined && 'true',
  });
  const value = control === 'decimal' ? localNumber(input.value, lang) : input.value;
  const file = input.file && html(input.file.markup);
  return { name, id, control, label, hint, error, value, choices, required: false, attributes, file };
}
