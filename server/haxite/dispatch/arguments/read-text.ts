// Reads one submitted text as the value that its field wants.
import { checkValue, parseText, Unreadable, type Kind } from '../../orm/index.js';
import { instantOf } from '../../texts/index.js';
import type { JsonSchema, Source } from './json-schema.js';
import { choicesOf, typeOf, type Field } from './shape.js';

/** Who typed the text. Text from JSON, a path or a variable has no language. */
export interface Typist {
  lang?: string | undefined;
  /** The request, for a schema whose time zone depends on it. */
  context?: unknown;
}

export const unreadable = (reason: string): Unreadable => new Unreadable(`haxite.argument.${reason}`);

/** How each type is read, and the text that refuses it. A union tries them in this order. */
const readings = new Map<Field['type'], [kind: Kind, reason: string]>([
  ['integer', ['integer', 'integer']],
  ['bigint', ['bigint', 'integer']],
  ['number', ['float', 'number']],
  ['boolean', ['boolean', 'boolean']],
  ['date', ['timestamp', 'date']],
]);

/** What a person types is in the site's zone, unless the schema names another. */
export function zoneOf({ timeZone }: JsonSchema, context: unknown, isTyped = true): string {
  if (timeZone === undefined) return (isTyped && (context as { zone?: string } | undefined)?.zone) || 'UTC';
  return typeof timeZone === 'function' ? timeZone(context as never) : timeZone;
}

function readAs(type: Field['type'], text: string, about: JsonSchema, { lang, context }: Typist): unknown {
  if (type === 'file') return unreadable('file');
  const reading = readings.get(type);
  if (!reading) return text;
  const value = parseText(reading[0], text, lang);
  if (value instanceof Date && !/(Z|:\d\d(\.\d+)?[+-]\d\d:\d\d)\s*$/.test(text))
    return instantOf(value, zoneOf(about, context, lang !== undefined)) ?? unreadable('skippedTime');
  const isExact =
    type === 'integer' ? Number.isSafeInteger(value) : type !== 'number' || Number.isFinite(value);
  return value !== undefined && isExact ? value : unreadable(reading[1]);
}

/** No number, date or boolean is spelt like one of these. */
const otherFormats = new Set(['email', 'uri', 'uuid']);

function takesAsText(option: JsonSchema, text: string): boolean {
  if (option.coerces || option.type === undefined) return true;
  return (
    option.type === 'string' && (choicesOf(option)?.includes(text) ?? !otherFormats.has(option.format ?? ''))
  );
}

/** Text stays text if the union takes it so. Otherwise it is the first of the union's types that it can be. */
export function readUnion(text: string, { options }: Field, typist: Typist): unknown {
  if (options.some((option) => takesAsText(option, text))) return text;
  for (const type of readings.keys()) {
    for (const option of options.filter((each) => typeOf(each) === type)) {
      const value = readAs(type, text, option, typist);
      if (!(value instanceof Unreadable) && (choicesOf(option)?.includes(value) ?? true)) return value;
    }
  }
  return text;
}

export function readKey(sent: unknown, { key }: Source): unknown {
  const value = ['string', 'number'].includes(typeof sent) ? parseText(key.kind, String(sent)) : undefined;
  return value === undefined || checkValue(key, value) ? unreadable('choice') : value;
}

export function readText(text: string, { type, about }: Field, typist: Typist): unknown {
  if (about.control === 'decimal' && type === 'string')
    return parseText('decimal', text, typist.lang) ?? unreadable('number');
  return readAs(type, text, about, typist);
}
