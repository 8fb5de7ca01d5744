import { refusal, type FieldError, type FieldErrors } from '../errors.js';
import { checkValue } from '../fields/check.js';
import { Verbatim } from '../fields/exact.js';
import type { FieldSettings } from '../fields/field.js';
import { decode } from '../fields/stored.js';
import { fieldNamed, type FieldDefinition } from './definition.js';
import { definitionOfRecord, hasChanged, Tracked, type Row } from './state.js';
import { isLanguageTag, isTranslations, ownValue, readerLanguages } from './translations.js';

function checkType(field: FieldSettings, value: unknown): FieldError | undefined {
  if (value == null) return field.nullable ? undefined : refusal('required');
  return checkValue(field, value);
}

function checkRules(field: FieldSettings, given: unknown): FieldError | undefined {
  const value = given instanceof Verbatim ? decode(field, given.parameter) : given;
  const broken = value == null ? undefined : field.rules?.find(({ test }) => !test(value as never));
  return broken && { message: broken.message };
}

/** Says why `value` cannot be written to `field`. */
export function checkField(field: FieldSettings, value: unknown): FieldError | undefined {
  return field.readOnly ? refusal('readOnly') : (checkType(field, value) ?? checkRules(field, value));
}

/** Says what is wrong with a value for a translated field, by language. Plain text has the language ''. */
export function checkTranslations(field: FieldSettings, value: unknown): [lang: string, FieldError][] {
  const texts = isTranslations(value) ? Object.entries(value) : [['', value] as const];
  return texts.flatMap(([lang, text]) => {
    const isOwn = !isTranslations(value) || lang === 'original';
    if (!isOwn && !isLanguageTag(lang)) return [['', refusal('notLanguage', { name: lang.slice(0, 40) })]];
    const error = isOwn || text != null ? checkField(field, text) : undefined;
    return error ? [[lang, error]] : [];
  });
}

/** The reader's own language goes by the field's plain name, as a form that has one input for it does. */
function translationErrors(record: Row, name: string, translations: unknown): FieldErrors {
  if (translations == null) return {};
  // SQL would take an empty one, which only an import can bring, for a text.
  if (
    !isTranslations(translations) ||
    Object.values(translations).some((text) => text === null || text === '')
  )
    return { [name]: refusal('notText') };
  const errors = checkTranslations(fieldNamed(definitionOfRecord(record), name), translations);
  const pathOf = (lang: string): string =>
    !lang || lang === readerLanguages()[0] ? name : `${name}.${lang}`;
  return Object.fromEntries(errors.map(([lang, error]) => [pathOf(lang), error]));
}

function isFilledLater(record: Row, field: FieldDefinition): boolean {
  if (field.generated && !Tracked.stored(record)) return true;
  const { revived, unsavedParents } = Tracked.state(record);
  if (revived && field.secret) return true;
  const { relations } = definitionOfRecord(record);
  return [...unsavedParents.keys()].some((name) => relations.get(name)?.field === field.name);
}

export function fieldErrors(record: Row): FieldErrors {
  const errors: FieldErrors = {};
  const stored = Tracked.stored(record);
  for (const field of definitionOfRecord(record).fields) {
    const value = ownValue(record, field);
    if (value === undefined && isFilledLater(record, field)) continue;
    // An existing table may hold what its declared types forbid. That must not block other edits.
    const isServers = field.readOnly || (field.file && value != null);
    const kept = stored ? !hasChanged(record, field) : isServers && Tracked.state(record).revived;
    const error = kept
      ? field.rules && !checkType(field, value) && checkRules(field, value)
      : checkField(field, value);
    if (error) errors[field.name] = error;
    else if (field.translates && !kept)
      Object.assign(errors, translationErrors(record, field.translates, value));
  }
  return errors;
}
