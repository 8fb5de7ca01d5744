import { Unreadable, type FieldError } from '../../orm/index.js';
import type { ShownError } from '../answer.js';
import { convert, type Origin } from './convert.js';
import { messageFor } from './messages.js';
import type { Schema } from './schema.js';
import type { Shape } from './shape.js';
import { validate } from './validate.js';

export type Values = Record<string, unknown>;

export interface Submission {
  path: Values;
  query: Values;
  body?: Values | undefined;
  origin: Origin;
}

type ArgumentError = FieldError & Pick<ShownError, 'kind'>;

export interface Reading {
  args: Values | undefined;
  /** By field; under '' for the arguments as a whole. */
  errors: Map<string, ArgumentError>;
}

/** The submitted values that the route's schema asks for. The path wins over the body, and the body over the query. */
export function pickParams(shape: Shape, { path, query, body }: Submission): Values {
  const params = Object.create(null) as Values;
  for (const source of [query, body ?? {}, path]) {
    for (const name of shape.open ? Object.keys(source) : shape.fields.keys()) {
      if (name !== '__proto__' && Object.hasOwn(source, name)) params[name] = source[name];
    }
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

/** Converts and validates the values, and finds everything that is wrong with them. */
export async function readArguments(
  schema: Schema,
  shape: Shape,
  params: Values,
  { origin, body }: Submission,
  isText: (id: string) => boolean,
): Promise<Reading> {
  const errors = new Map<string, ArgumentError>();

  // With no prototype, an absent field named "constructor" reads as absent.
  const input = Object.create(null) as Values;
  for (const name of new Set([...shape.fields.keys(), ...Object.keys(params)])) {
    const inQueryOfJson = origin === 'json' && name in params && !Object.hasOwn(body ?? {}, name);
    const value = convert(params[name], shape.fields.get(name), inQueryOfJson ? 'query' : origin);
    if (value instanceof Unreadable) errors.set(name, { ...value.error, kind: 'invalid' });
    else if (value !== undefined) input[name] = value;
  }

  const { vendor } = schema['~standard'];
  const result = await validate(schema, input);
  for (const issue of result.issues ?? []) {
    const first = issue.path?.[0];
    const name = String((typeof first === 'object' ? first.key : first) ?? '');
    if (errors.has(name)) continue;
    const missing = name !== '' && (input[name] ?? undefined) === undefined;
    const said = messageFor(issue, vendor, isText);
    const stock = said.message.startsWith('haxite.argument.');
    errors.set(name, {
      ...(missing && stock ? { message: 'haxite.argument.missing' } : said),
      kind: missing ? 'missing' : 'invalid',
    });
  }
  return { args: result.issues ? undefined : (result.value as Values), errors };
}
