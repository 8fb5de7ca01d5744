// One place in a form, and the value that it shows.
import { keyText, type ArgumentField, type Route } from '../dispatch/index.js';
import { definitionOfRecord, loadedRelation, Model, parseText, type DynamicRecord } from '../orm/index.js';
import { localNumber, localTime } from '../texts/index.js';
import type { Page } from './page.js';

export interface Form {
  page: Page;
  route: Route;
  /** Whether this is the form that the request sent. */
  isSent: boolean;
  /** The language of its numbers. What was typed stays in the one that it was typed in. */
  lang: string;
  /** What the site gave it to show. */
  values?: unknown;
  hasRows?: boolean;
  hasDecimals?: boolean;
  /** The path of the row that was just added, which takes the focus. */
  addedRow?: string;
}

/** The form itself, or a group or a row in it. */
export interface Place {
  form: Form;
  path: string[];
  value: unknown;
  /** Whether the value is text as the visitor sent it, as against one that the site gave. */
  isTyped: boolean;
  /** Set inside a group that may be left empty. */
  isOptional?: boolean | undefined;
  /** Set inside the pattern from which the browser's script makes new rows. */
  isPattern?: boolean | undefined;
  /** The fields that hold this one. A schema may hold itself. */
  around: ArgumentField[];
}

export interface Slot extends Place {
  field: ArgumentField;
}

export const inputName = ([first = '', ...rest]: readonly string[]): string =>
  first + rest.map((key) => `[${key}]`).join('');

function givenValue(page: Page, holder: unknown, name: string, field: ArgumentField): unknown {
  if (typeof holder !== 'object' || holder === null) return undefined;
  const record = holder as DynamicRecord;
  const model = record instanceof Model ? definitionOfRecord(record) : undefined;
  const relation = model?.relations.get(name);
  if (!relation) {
    const isSecret = model?.fieldsByName.get(name)?.secret;
    return isSecret || typeof record[name] === 'function' ? undefined : record[name];
  }
  if (relation.kind === 'belongsTo' && field.source?.key.name === relation.targetField)
    return record[relation.field];
  const loaded = loadedRelation(record, relation);
  if (loaded === undefined && !record.isNew) page.load({}, () => record.load(name as never));
  return loaded;
}

/** The field `name` of a form, a group or a row. */
export function slotIn(place: Place, name: string, field: ArgumentField): Slot {
  const given = givenValue(place.form.page, place.value, name, field);
  // A link to a GET form's page gives only some of its fields.
  const isTyped = place.isTyped && (given !== undefined || place.form.route.method !== 'GET');
  const value = isTyped || given !== undefined ? given : (field.about.initial?.() ?? field.about.default);
  const { form, path, isOptional, isPattern, around } = place;
  return { form, path: [...path, name], value, isTyped, isOptional, isPattern, around, field };
}

/** The texts in a slot's control: one, or one for each item of a list. */
export function textsOf({ form, field, value, isTyped }: Slot, control: string, zone: string): string[] {
  if (value == null || field.password || control === 'password' || control === 'file') return [];
  if (isTyped && field.type === 'boolean' && !field.item && value !== '')
    return [String([value].flat().some((each) => parseText('boolean', keyText(each))))];
  if (isTyped)
    return [value]
      .flat()
      .filter((each) => typeof each !== 'object')
      .map(String);
  if (control === 'json') return [JSON.stringify(value, null, 2)];
  return [value].flat().map((each) => {
    if (each instanceof Model)
      return keyText((each as DynamicRecord)[(field.item ?? field).source?.key.name ?? 'id']);
    if (each instanceof Date) return localTime(each, zone).slice(0, control === 'date' ? 10 : undefined);
    return control === 'decimal' ? localNumber(keyText(each), form.lang) : keyText(each);
  });
}
