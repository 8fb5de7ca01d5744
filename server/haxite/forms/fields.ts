// What the body of a form is given, as `f`. A group and a row have one of their own.
import { formInputs, type ArgumentField, type Shape } from '../dispatch/index.js';
import { SiteError } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { attributesOf, hiddenInput, html, usualTemplate, type FormField } from './controls.js';
import { describeField, errorsOf, type FieldOptions } from './describe-field.js';
import { languageSlots } from './language-slots.js';
import { isEndless, rowValues, shownKeys } from './rows.js';
import { slotIn, type Place, type Slot } from './slot.js';

interface Called {
  /** The body of a `call`. */
  caller?: (fields: Fields) => unknown;
}

/** One of a list's rows, as `haxite/form/rows.njk` gets it. */
export interface FormRow {
  number: number;
  fields: Haxite.Html;
  error: string | undefined;
  /** The attributes of the button that removes it. */
  remove: Haxite.Html;
}

/** Nunjucks gives named arguments as a marked object, after the others. */
export function splitArguments<Options>(given: unknown[]): [positional: unknown[], named: Options & Called] {
  const hasNamed = Object.hasOwn(Object(given.at(-1)), '__keywords');
  return [hasNamed ? given.slice(0, -1) : given, (hasNamed ? given.at(-1) : {}) as Options & Called];
}

export const bodyOf = ({ caller }: Called, fields: Fields): string =>
  String(caller ? caller(fields) : fields.fields());

export class Fields {
  readonly #place: Place;
  readonly #shape: Shape;
  readonly #written: Set<string>;

  /** `fixed` names the fields that get no control. */
  constructor(place: Place, shape: Shape, fixed: string[] = []) {
    [this.#place, this.#shape, this.#written] = [place, shape, new Set(fixed)];
  }

  /** One field, with its label, hint and error. */
  field(...given: unknown[]): Haxite.Html {
    const [[name], options] = splitArguments<FieldOptions>(given);
    const [slot, holder] = this.#find(String(name), options);
    if (slot.field.about.translated)
      return html(writeLanguages(slot, options.value === undefined ? holder : undefined, options));
    return html(shownKeys(slot, holder) + writeField(slot, options));
  }

  /** A list's rows, each written by the body of the `call`. */
  rows(...given: unknown[]): Haxite.Html {
    return this.field(...given);
  }

  /** One field as data, for markup of the page's own. */
  get(...given: unknown[]): FormField {
    const [[name], options] = splitArguments<FieldOptions>(given);
    return describeField(this.#find(String(name), options)[0], options);
  }

  /** Every field that has no control so far. */
  fields(): Haxite.Html {
    return html(this.#rest(this.#shape, ''));
  }

  #rest({ fields }: Shape, prefix: string): string {
    const parts = [...fields].map(([name, { about, shape }]) => {
      const path = prefix + name;
      if (about.automatic || this.#written.has(path)) return '';
      const isBegun = shape && [...this.#written].some((each) => each.startsWith(`${path}.`));
      return isBegun ? this.#rest(shape, `${path}.`) : String(this.field(path));
    });
    return parts.join('');
  }

  #find(path: string, { value }: FieldOptions): [Slot, holder: Place] {
    this.#written.add(path);
    let [holder, slot, shape]: [Place, Slot | undefined, Shape | undefined] = [
      this.#place,
      undefined,
      this.#shape,
    ];
    for (const name of this.#shape.fields.has(path) ? [path] : path.split('.')) {
      const field: ArgumentField | undefined = shape?.fields.get(name);
      if (!field) {
        const hint = didYouMean(name, shape?.fields.keys() ?? []);
        throw new TypeError(`The form of "${holder.form.route.name}" has no field "${path}".${hint}`);
      }
      if (slot) holder = inside(slot);
      [slot, shape] = [slotIn(holder, name, field), field.shape];
    }
    const found = slot as Slot;
    return [value === undefined || found.isTyped ? found : { ...found, value }, holder];
  }
}

function inside(slot: Slot): Place {
  const { required, nullable } = slot.field;
  return {
    ...slot,
    isOptional: slot.isOptional || !required || nullable,
    around: [...slot.around, slot.field],
  };
}

function writeField(slot: Slot, options: FieldOptions & Called): string {
  const { page } = slot.form;
  // A schema that holds itself is followed only as far as its values go.
  if (slot.field.shape && slot.around.includes(slot.field) && slot.value == null) return '';
  const field = describeField(slot, options);
  if (field.control === 'hidden') return hiddenInput(field.name, field.value);
  return (
    standIn(slot, field) +
    String(page.render('field', { field, control: writeControl(slot, field, options) }))
  );
}

/** The label, the hint and the class belong to the group, and the other options to each language's control. */
function writeLanguages(slot: Slot, holder: Place | undefined, options: FieldOptions): string {
  const { label, hint, class: groupClass, ...ofControls } = options;
  const { page } = slot.form;
  const field = describeField(slot, { label, hint, class: groupClass, control: 'group' });
  const inputs = languageSlots(slot, holder).map(({ slot: each, lang, name }) => {
    const attributes = { lang, dir: page.c.app.texts.direction(lang), ...options.attributes };
    return writeField(each, { ...ofControls, label: name, attributes });
  });
  return String(page.render('field', { field, control: html(inputs.join('')) }));
}

/** A browser sends nothing for an unticked box or an empty list, which would read as "leave it as it is". */
function standIn({ field: { item } }: Slot, { control, name }: FormField): string {
  if (item && control !== 'file') return hiddenInput(name, '');
  return control === 'checkbox' ? hiddenInput(name, 'false') : '';
}

function writeControl(slot: Slot, field: FormField, options: Called): Haxite.Html {
  const { control } = field;
  const { shape } = slot.field;
  if (control === 'group' && shape) return html(bodyOf(options, new Fields(inside(slot), shape)));
  if (control === 'rows') return writeRows(slot, field, options);
  const input = slot.form.page.render(control, { field }, usualTemplate(control));
  return field.file ? html(String(input) + String(field.file)) : input;
}

function writeRows(slot: Slot, field: FormField, options: Called): Haxite.Html {
  const { form, path, around } = slot;
  const { page, route } = form;
  const item = slot.field.item as ArgumentField;
  if (!route.form)
    throw new SiteError(
      `${route.source} has a form with rows, and no page to show it again. Give its route { form: 'NAME' }.`,
    );
  form.hasRows = true;

  const button = (name: string, at: string[]): Haxite.Html =>
    attributesOf({ name, value: at.join('.'), formnovalidate: true });
  function rowAt(key: string, value: unknown, isPattern = slot.isPattern): FormRow {
    const isTyped = slot.isTyped && value !== undefined;
    const row = {
      form,
      field: item,
      path: [...path, key],
      value,
      isTyped,
      isPattern,
      around: [...around, slot.field],
    };
    const keyName = slot.field.about.children?.key;
    const fields = item.shape && new Fields(row, item.shape);
    const markup = fields
      ? (keyName ? String(fields.field(keyName)) : '') + bodyOf(options, fields)
      : writeField({ ...row, isOptional: true }, { label: field.label });
    const [error] = fields ? errorsOf(row, false).map((each) => page.globals.errors[each]) : [];
    return {
      number: Number(key) + 1,
      fields: html(markup),
      error,
      remove: button(formInputs.remove, row.path),
    };
  }

  const rows = rowValues(slot).map((value, index) => rowAt(String(index), value));
  const placeholder = `__row${path.length}__`;
  // The script numbers rows otherwise than the server, so one list is never left to both.
  const pattern = isEndless(slot.field)
    ? undefined
    : { ...rowAt(placeholder, undefined, true), number: 0, placeholder };
  return page.render('rows', { field, rows, pattern, add: button(formInputs.add, path) });
}
