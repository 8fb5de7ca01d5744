// All that a template needs to show one field.
import { translate, zoneOf } from '../dispatch/index.js';
import { choicesOf, type Offer } from './choices.js';
import {
  attributesOf,
  constraintsOf,
  controlsFor,
  holding,
  sets,
  type Attributes,
  type FormField,
} from './controls.js';
import { describeFile } from './file-field.js';
import { labelOf, nameIn } from './labels.js';
import type { Page } from './page.js';
import { inputName, textsOf, type Slot } from './slot.js';

export interface FieldOptions {
  label?: string | Haxite.Html | undefined;
  hint?: string | Haxite.Html | undefined;
  control?: string;
  /** What it shows until the form is sent. */
  value?: unknown;
  choices?: readonly Offer[];
  class?: string | readonly string[];
  autocomplete?: string;
  placeholder?: string;
  rows?: number;
  attributes?: Attributes;
}

/** The paths of a slot's errors. A group's and a list's own fields show those that lie inside them. */
export function errorsOf({ form, path }: Pick<Slot, 'form' | 'path'>, withInner: boolean): string[] {
  const { fields = {}, repeats } = (form.isSent && form.page.c.refused) || {};
  const own = path.join('.');
  return Object.keys(fields).filter(
    (name) => (name === own && !repeats?.has(name)) || (withInner && name.startsWith(`${own}.`)),
  );
}

function isRequired({ field, isOptional }: Slot, control: string): boolean {
  const { required, nullable, choices, item, about } = field;
  if (isOptional || !required || nullable) return false;
  return control === 'checkbox' ? choices?.join() === 'true' : !item || Number(about.minItems) > 0;
}

function hintOf({ form, field }: Slot, zone: string): string | undefined {
  const { c } = form.page;
  const { hint } = field.about;
  const parts = [
    typeof hint === 'string' && translate(c, { message: hint }),
    zone && c.t.haxite.form.zone({ zone: zone.replaceAll('_', ' ') }),
  ];
  return parts.filter(Boolean).join(' ') || undefined;
}

export function describeField(slot: Slot, options: FieldOptions): FormField {
  const { form, field, path } = slot;
  const { page } = form;
  const wanted =
    options.control ??
    (options.choices && !field.about.control
      ? field.item
        ? 'checkboxes'
        : 'select'
      : (controlsFor(field)[0] as string));
  const zone = field.type === 'date' ? zoneOf(field.about, page.c) : '';
  const isContainer = wanted === 'group' || wanted === 'rows';
  const texts = isContainer ? [] : textsOf(slot, wanted, zone);
  const [value = ''] = texts;
  const control = holding(wanted, value);
  form.hasDecimals ||= control === 'decimal';
  const label = options.label ?? labelOf(page.c, nameIn(path), field);
  const file = field.type === 'file' ? describeFile(slot, label) : undefined;
  const [id, name, required] = [
    page.idFor(path),
    inputName(path),
    file?.required ?? isRequired(slot, control),
  ];
  const hint = options.hint ?? hintOf(slot, wanted === 'datetime' ? zone : '') ?? file?.hint;
  const errors = errorsOf(slot, !isContainer);

  const isShown = control !== 'hidden';
  const sought =
    errors.length > 0 ||
    (form.addedRow !== undefined && `${path.join('.')}.`.startsWith(`${form.addedRow}.`) && !isContainer);
  const autofocus = isShown && !slot.isPattern && sought && page.takeFocus();
  const autocomplete =
    options.autocomplete ??
    field.about.autocomplete ??
    (control === 'password' ? 'current-password' : undefined);
  // Spreading objects of so many shapes would be several times slower than assigning to one.
  const own: Attributes = { id, class: options.class };
  if (sets.has(control)) own['tabindex'] = autofocus && -1;
  else {
    own['name'] = name;
    Object.assign(own, constraintsOf(control, field, value, zone));
    if (options.rows) own['rows'] = options.rows;
    own['required'] = isShown && required;
    own['autocomplete'] = autocomplete;
    if (autocomplete === 'username') Object.assign(own, { autocapitalize: 'none', spellcheck: 'false' });
    own['placeholder'] = options.placeholder;
    own['aria-invalid'] = isShown && errors.length > 0 && 'true';
  }
  own['aria-describedby'] = isShown && (hint || errors.length > 0) ? `${id}-notes` : undefined;
  own['autofocus'] = autofocus;

  const isPicked = ['select', 'radios', 'checkboxes'].includes(control) || options.choices || field.choices;
  const described: FormField = {
    name,
    id,
    control,
    label,
    hint,
    error: undefined,
    value,
    choices: isPicked ? choicesOf(slot, control, texts, required, options.choices) : [],
    required,
    attributes: attributesOf(own, options.attributes),
  };
  if (file) described.file = file.markup;
  return errors.length > 0 ? withError(described, page, errors) : described;
}

/** The page notes which errors are read, to sum up the others. */
function withError(field: FormField, { globals }: Page, paths: string[]): FormField {
  return Object.defineProperty(field, 'error', { get: () => paths.map((path) => globals.errors[path])[0] });
}
