// Which control a field gets, and the attributes that follow from its schema.
import type { ArgumentField } from '../dispatch/index.js';
import { asHtml, escapeHtml, localTime } from '../texts/index.js';

export interface Choice {
  value: string;
  label: string | Haxite.Html;
  selected: boolean;
}

/** One field of a form, as the templates in `haxite/form/` get it. */
export interface FormField {
  /** As the browser sends it, such as `rows[0][qty]`. */
  name: string;
  id: string;
  control: string;
  label: string | Haxite.Html;
  hint: string | Haxite.Html | undefined;
  readonly error: string | undefined;
  /** The text in the control. A ticked checkbox has `true`. */
  value: string;
  choices: Choice[];
  required: boolean;
  /** Its id, name, type, constraints and ARIA state. For a set of several inputs, those of their fieldset. */
  attributes: Haxite.Html;
  /** For a model's file field, what must follow its input: the file that it has, and the box that removes it. */
  file?: Haxite.Html;
}

/** A list is joined by spaces. `true` gives a bare attribute, and `false` none. */
export type Attributes = Record<string, string | readonly string[] | number | boolean | null | undefined>;

export const html = asHtml;

function attribute(name: string, value: Attributes[string]): string {
  if (value === undefined || value === null || value === false) return '';
  if (value === true) return ` ${name}`;
  return ` ${name}="${escapeHtml(typeof value === 'object' ? value.join(' ') : String(value))}"`;
}

/** Spells `own`, and then a site's attributes, which replace those of the same name. */
export function attributesOf(own: Attributes, ofSite?: Attributes): Haxite.Html {
  let markup = '';
  for (const name in own) if (!ofSite || !Object.hasOwn(ofSite, name)) markup += attribute(name, own[name]);
  for (const name in ofSite) {
    if (!/^[\w:@.-]+$/.test(name)) throw new TypeError(`"${name}" cannot be the name of an attribute.`);
    markup += attribute(name, ofSite[name]);
  }
  return html(markup);
}

export const hiddenInput = (name: string, value: string): string =>
  `<input type="hidden"${attribute('name', name)}${attribute('value', value)}>`;

const textControls = [
  'text',
  'textarea',
  'password',
  'email',
  'url',
  'tel',
  'search',
  'color',
  'date',
  'time',
];
const byFormat: Partial<Record<string, string>> = { email: 'email', uri: 'url', date: 'date', time: 'time' };

function suitable({
  type,
  item,
  shape,
  source,
  choices,
  nullable,
  password,
  about,
}: ArgumentField): string[] {
  if (type === 'file') return ['file'];
  if (about.translated && shape?.rest) return suitable(shape.rest);
  if (item)
    return (item.choices ?? item.source) ? ['checkboxes', 'select'] : ['rows', 'checkboxes', 'select'];
  if (shape && type === 'object') return ['group'];
  const picks = ['select', 'radios', 'hidden'];
  if (type === 'boolean') return nullable ? picks : ['checkbox', ...picks];
  if (source ?? choices) return [...picks, 'text'];
  const typed = {
    integer: ['number', 'range'],
    number: ['decimal', 'number', 'range'],
    date: ['datetime', 'date'],
    string: [
      byFormat[about.format ?? ''] ?? (about.isLong || Number(about.maxLength) > 255 ? 'textarea' : 'text'),
      ...textControls,
    ],
  }[type as string];
  return [...(password ? ['password'] : []), ...(typed ?? []), 'text', ...picks];
}

/** The controls that can stand for a field. The first is its usual one. */
export function controlsFor(field: ArgumentField): string[] {
  const { control } = field.about;
  return [...new Set([...(typeof control === 'string' ? [control] : []), ...suitable(field)])];
}

/** The controls that are a fieldset of several inputs. */
export const sets = new Set(['radios', 'checkboxes', 'group', 'rows']);

const templates: Partial<Record<string, string>> = {
  json: 'textarea',
  radios: 'choices',
  checkboxes: 'choices',
};

/** The framework's template for a control that has none of its own name. */
export const usualTemplate = (control: string): string => templates[control] ?? 'input';

const heldValues: Partial<Record<string, RegExp>> = {
  number: /^-?\d{1,15}(\.\d+)?$/,
  date: /^\d{4}-\d\d-\d\d$/,
  time: /^\d\d:\d\d(:\d\d(\.\d{1,3})?)?$/,
  datetime: /^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,3})?)?$/,
};

/** A browser empties an input that cannot hold its value, so such a value gets a plainer control. */
export function holding(control: string, value: string): string {
  if (value === '') return control;
  if (/[\r\n]/.test(value) && textControls.includes(control)) return 'textarea';
  return heldValues[control]?.test(value) === false ? 'text' : control;
}

/** A browser anchors a pattern at both ends, and reads it with the flag `v`. */
function patternFor(source: string | undefined): string | undefined {
  if (source === undefined) return undefined;
  try {
    return new RegExp(/^\^[^|]*[^\\|]\$$/.test(source) ? source : `.*(?:${source}).*`, 'v').source;
  } catch {
    return undefined;
  }
}

const bound = (value: number): number | undefined =>
  Math.abs(value) < Number.MAX_SAFE_INTEGER ? value : undefined;

/** The attributes of a single input. `zone` is that of a time. */
export function constraintsOf(
  control: string,
  field: Pick<ArgumentField, 'type' | 'item' | 'about' | 'options'>,
  value: string,
  zone: string,
): Attributes {
  const { type, item, about, options } = field;
  const {
    minimum,
    maximum,
    exclusiveMinimum,
    exclusiveMaximum,
    minLength: minlength,
    maxLength: maxlength,
  } = about;
  const gap = type === 'integer' ? 1 : 0;
  const min = bound(Math.max(minimum ?? -Infinity, (exclusiveMinimum ?? -Infinity) + gap));
  const max = bound(Math.min(maximum ?? Infinity, (exclusiveMaximum ?? Infinity) - gap));
  // With no step, a browser refuses seconds.
  const step = /:\d\d:/.test(value) ? 'any' : undefined;

  switch (control) {
    case 'hidden':
    case 'checkbox':
      return { type: control };
    case 'select':
      return { multiple: item !== undefined };
    case 'file': {
      const types = (item?.options ?? options).map(({ contentMediaType }) => contentMediaType);
      return {
        type: 'file',
        multiple: item !== undefined,
        accept: types.every(Boolean) ? types.join() : undefined,
      };
    }
    case 'number':
    case 'range':
      return { type: control, min, max, step: type === 'integer' ? undefined : 'any' };
    case 'decimal':
      // A number input would take the browser's language, not the page's. A phone's decimal keypad has no minus.
      return { type: 'text', inputmode: Number(min) >= 0 ? 'decimal' : undefined };
    case 'datetime':
    case 'date': {
      const spell = (time: number | undefined): string | undefined =>
        time === undefined || type !== 'date'
          ? undefined
          : localTime(new Date(time), zone).slice(0, control === 'date' ? 10 : 16);
      return { type: control === 'date' ? 'date' : 'datetime-local', min: spell(min), max: spell(max), step };
    }
    case 'time':
      return { type: 'time', step };
    case 'json':
      return { rows: 6, spellcheck: 'false' };
    case 'textarea':
      return { rows: 4, minlength, maxlength };
    default:
      return {
        type: textControls.includes(control) ? control : 'text',
        minlength,
        maxlength,
        pattern: patternFor(about.typedPattern),
      };
  }
}
