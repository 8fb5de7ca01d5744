import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { FieldError } from '../../orm/index.js';
import type { ShownError } from '../answer.js';
import { Converter, type Origin, type Sender } from './convert.js';
import { messageFor, type ZodIssue } from './messages.js';
import { nested, valueAt, type Values } from './nest.js';
import { findRecords } from './records.js';
import type { Schema } from './schema.js';
import type { Shape } from './shape.js';
import { validate } from './validate.js';

export interface Submission {
  path: Values;
  query: Values;
  body?: Values | undefined;
  origin: Origin;
  /** The language that `form()` wrote the form in. A form that was written by hand has none. */
  writtenIn?: string | undefined;
}

/** What reading needs of a request's context. */
interface Reader {
  lang: string;
  app: { texts: { has(id: string): boolean } };
}

type ArgumentError = FieldError & Pick<ShownError, 'kind'>;

export interface Reading {
  args: Values | undefined;
  /** By path; under '' for the arguments as a whole. */
  errors: Map<string, ArgumentError>;
  /** The arguments whose error only repeats the first one inside them. */
  repeats: Set<string>;
}

/** The most records that one argument may name. */
const mostKeys = 1000;

/** The submitted values that the route's schema asks for. The path wins over the body, and the body over the query. */
export function pickParams(shape: Shape, { path, query, body, origin }: Submission): Values {
  const params = Object.create(null) as Values;
  for (const source of [query, body ?? {}, path]) {
    for (const name of shape.open ? Object.keys(source) : shape.fields.keys()) {
      if (name !== '__proto__' && Object.hasOwn(source, name)) params[name] = source[name];
    }
    if (source === query || (source === body && origin === 'form'))
      Object.assign(params, nested(shape, source));
  }
  return params;
}

/** Leaves out a form's empty fields, which count as not given. */
export function withoutEmpty(params: Values, origin: Origin): Values {
  if (origin === 'json') return params;
  const given = Object.create(null) as Values;
  for (const [name, value] of Object.entries(params)) {
    if (value !== '') given[name] = Array.isArray(value) ? value.filter((item) => item !== '') : value;
  }
  return given;
}

const pathOf = ({ path = [] }: StandardSchemaV1.Issue): PropertyKey[] =>
  path.map((step) => (typeof step === 'object' ? step.key : step));

const spell = (path: PropertyKey[]): string => path.map(String).join('.');

function setAt(root: unknown, path: PropertyKey[], value: unknown): void {
  Reflect.set(valueAt(root, path.slice(0, -1)) as object, path.at(-1) as PropertyKey, value);
}

/**
 * A browser counts a line break as one character, and sends two. So text whose only fault is its length is measured
 * again as the browser measured it. The handler gets it as it was sent.
 */
async function validateForm(schema: Schema, input: Values): Promise<StandardSchemaV1.Result<object>> {
  const first = await validate(schema, input);
  if (!first.issues) return first;
  const isLong = (issue: ZodIssue): boolean => issue.code === 'too_big';
  const faulty = new Set(first.issues.filter((issue) => !isLong(issue)).map((issue) => spell(pathOf(issue))));
  const texts = first.issues.map(pathOf).flatMap((path) => {
    const sent = faulty.has(spell(path)) ? undefined : valueAt(input, path);
    return typeof sent === 'string' && sent.includes('\r\n')
      ? [{ path, sent, plain: sent.replaceAll('\r\n', '\n') }]
      : [];
  });
  if (texts.length === 0) return first;
  for (const { path, plain } of texts) setAt(input, path, plain);
  const second = await validate(schema, input);
  if (second.issues) return second;
  for (const { path, sent, plain } of texts)
    if (valueAt(second.value, path) === plain) setAt(second.value, path, sent);
  return second;
}

function senderOf(
  name: string,
  params: Values,
  { origin, path, body, writtenIn }: Submission,
  c: Reader,
): Sender {
  const inQueryOfJson = origin === 'json' && name in params && !Object.hasOwn(body ?? {}, name);
  const isTyped = (origin !== 'json' || inQueryOfJson) && !Object.hasOwn(path, name);
  return {
    origin: inQueryOfJson ? 'query' : origin,
    lang: isTyped ? (writtenIn ?? c.lang) : undefined,
    context: c,
    written: writtenIn !== undefined,
  };
}

/** Converts and validates the values, and finds everything that is wrong with them. */
export async function readArguments(
  schema: Schema,
  shape: Shape,
  params: Values,
  submission: Submission,
  c: Reader,
): Promise<Reading> {
  const reading: Reading = { args: undefined, errors: new Map(), repeats: new Set() };
  const { errors, repeats } = reading;
  function report(name: string, path: string, error: ArgumentError, forWhole: FieldError = error): void {
    if (errors.has(path) && !repeats.delete(path)) return;
    if (name !== path && !errors.has(name)) {
      errors.set(name, { ...forWhole, kind: 'invalid' });
      repeats.add(name);
    }
    errors.set(path, error);
  }

  // With no prototype, an absent field named "constructor" reads as absent.
  const input = Object.create(null) as Values;
  const unread = new Set<string>();
  for (const name of new Set([...shape.fields.keys(), ...Object.keys(params)])) {
    const converter = new Converter();
    converter.put(input, name, params[name], shape.fields.get(name), senderOf(name, params, submission, c));
    for (const [path, error] of converter.errors) report(name, path, { ...error, kind: 'invalid' });
    if (converter.errors.size > 0 && !(name in input)) unread.add(name);
    if (converter.keys.length > mostKeys) {
      report(name, name, { message: 'haxite.argument.tooMany', args: { limit: mostKeys }, kind: 'invalid' });
      unread.add(name);
      delete input[name];
    } else if (converter.keys.length > 0) {
      for (const path of await findRecords(converter.keys, c))
        report(name, path, { message: 'haxite.argument.choice', kind: 'invalid' });
    }
  }

  const { vendor } = schema['~standard'];
  const result = await (submission.origin === 'json' ? validate : validateForm)(schema, input);
  for (const issue of result.issues ?? []) {
    const path = pathOf(issue);
    const name = String(path[0] ?? '');
    if (unread.has(name)) continue;
    const value = valueAt(input, path);
    const said = messageFor(issue, value, vendor, (id) => c.app.texts.has(id));
    const missing = name !== '' && value == null;
    const shown =
      missing && said.message.startsWith('haxite.argument.') ? { message: 'haxite.argument.missing' } : said;
    report(name, spell(path), { ...shown, kind: missing ? 'missing' : 'invalid' }, said);
  }
  if (!result.issues) reading.args = result.value as Values;
  return reading;
}
