// A translated field keeps its original text in its own column, and the other languages in a JSON column beside it.
import { Field, type FieldSettings } from '../fields/field.js';
import { isPlainObject } from '../fields/plain-object.js';
import type { FieldDefinition } from './definition.js';

type Row = Record<string, unknown>;
type Named = Pick<FieldDefinition, 'name' | 'translated'>;

/**
 * Several languages of a translated field, by their tags. `original` is the site's default language, and the fallback.
 * A language that is left out stays as it is, and one that is null or empty is removed.
 */
export interface Translations {
  original?: string | null | undefined;
  [lang: string]: string | null | undefined;
}

/**
 * Lets a text field have a text in each language. It reads, is searched and is sorted in the visitor's.
 *
 * @example title: translated(string(120))
 */
export function translated<Value extends string | null, Traits extends string>(
  field: Field<Value, Traits>,
): Field<Value, Traits | 'translated'> {
  const { kind, format } = field.settings;
  if ((kind !== 'string' && kind !== 'text') || format)
    throw new TypeError('translated() takes a string() or a text() field.');
  return new Field({ ...field.settings, translated: true });
}

export const translationsName = (name: string): string => `${name}Translations`;

/** The field that holds the translations of `field`. */
export function translationsField(name: string, field: FieldSettings, isKey: boolean): Field {
  if (isKey || field.secret || field.generated)
    throw new TypeError(`"${name}" is translated, so it cannot be a key, secret, generated or read-only.`);
  const column = translationsName(field.column ?? name);
  return new Field({ kind: 'json', nullable: true, column, translates: name });
}

/** The reader's language and then its parents; none for the default language. Only a server knows them. */
export let readerLanguages = (): readonly string[] => [];

export function installLanguages(given: typeof readerLanguages): void {
  readerLanguages = given;
}

export const isLanguageTag = (text: string): boolean =>
  /^[a-z]{2,3}(-[A-Z][a-z]{3})?(-[A-Z]{2}|-\d{3})?(-[a-z\d]{4,8}){0,3}$/.test(text);

export const isTranslations = (value: unknown): value is Translations => isPlainObject(value);

const originals = Symbol('originals');
const originalsOf = (record: Row): Row | undefined => (record as { [originals]?: Row })[originals];

/** What the field's own column holds. For a translated field, that is not what its property gives. */
export function ownValue(record: Row, { name, translated: isTranslated }: Named): unknown {
  return isTranslated ? originalsOf(record)?.[name] : record[name];
}

export function setOwnValue(record: Row, field: FieldDefinition, value: unknown): void {
  const { name } = field;
  if (!field.translated) return void (record[name] = value);
  if (!originalsOf(record)) Object.defineProperty(record, originals, { value: {} });
  (originalsOf(record) as Row)[name] = value;
  // On the record itself, so that it is copied and logged like any other field.
  if (!Object.hasOwn(record, name)) Object.defineProperty(record, name, propertyOf(field));
}

export function translationsOf(record: Row, field: Named): Translations {
  const stored = record[translationsName(field.name)];
  return { ...(isTranslations(stored) && stored), original: ownValue(record, field) as string | null };
}

function read(record: Row, field: FieldDefinition): unknown {
  const stored = record[translationsName(field.name)] as Row | null | undefined;
  for (const lang of readerLanguages()) if (stored?.[lang]) return stored[lang];
  return ownValue(record, field);
}

function merge(record: Row, field: FieldDefinition, { original, ...given }: Translations): void {
  if (original !== undefined) setOwnValue(record, field, original);
  const { original: _, ...stored } = translationsOf(record, field);
  const changes = Object.entries(given).filter(([, text]) => text !== undefined);
  if (changes.length === 0) return;
  const kept = Object.entries({ ...stored, ...Object.fromEntries(changes) }).filter(
    ([, text]) => text !== null && text !== '',
  );
  record[translationsName(field.name)] = kept.length > 0 ? Object.fromEntries(kept) : null;
}

/** Text is written in the language in which it is read, so that saving what was read changes nothing. */
function write(record: Row, field: FieldDefinition, value: unknown): void {
  const [lang] = readerLanguages();
  if (isTranslations(value)) return merge(record, field, value);
  if (lang === undefined) return setOwnValue(record, field, value);
  if (value === read(record, field)) return;
  // Readers of other languages need something to fall back on.
  const isFirst = record['isNew'] || ownValue(record, field) == null;
  merge(record, field, { [lang]: value, ...(isFirst && { original: value }) } as Translations);
}

const properties = new WeakMap<FieldDefinition, PropertyDescriptor>();

function propertyOf(field: FieldDefinition): PropertyDescriptor {
  const property = properties.get(field) ?? {
    enumerable: true,
    configurable: true,
    get(this: Row): unknown {
      return read(this, field);
    },
    set(this: Row, value: unknown): void {
      write(this, field, value);
    },
  };
  properties.set(field, property);
  return property;
}
