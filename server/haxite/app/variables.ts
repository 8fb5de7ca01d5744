import { convert, shapeOf, type ArgumentField, type Schema } from '../dispatch/index.js';
import { Unreadable } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import type { Environment } from './dot-env.js';

export interface Variables {
  /** Absent when there is a mistake. */
  values: object | undefined;
  names: string[];
  mistakes: string[];
}

const expected: Partial<Record<ArgumentField['type'], string>> = {
  integer: 'a whole number',
  bigint: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  date: 'a date, such as 2030-01-31',
};

function valueOf(text: string, field: ArgumentField): unknown {
  const choose = (item: string): unknown =>
    field.choices?.find((choice) => choice === item) ??
    field.choices?.find((choice) => String(choice).toLowerCase() === item.trim().toLowerCase()) ??
    item;
  return convert(field.item ? text.split(',').map((item) => choose(item.trim())) : choose(text), field);
}

/** Free text may be a key or a password, which must stay out of the message. */
const isSafeToShow = (field: ArgumentField): boolean =>
  !field.secret && (field.choices !== undefined || field.type in expected);

/** Converts and validates the variables of a schema. An empty one counts as not set. */
export function readVariables(schema: Schema, environment: Environment): Variables {
  const { fields } = shapeOf(schema, 'the variables');
  if (fields.size === 0)
    throw new SiteError('"env" must be the schema of an object, such as z.object({ API_KEY: z.string() }).');
  const input: Record<string, unknown> = {};
  const mistakes = new Map<string, string>();
  const refuse = (name: string, reason: string): void => {
    const [text, field] = [environment[name], fields.get(name)];
    const state = !text ? 'not set' : field && isSafeToShow(field) ? `"${text}"` : 'not valid';
    if (!mistakes.has(name)) mistakes.set(name, field ? `${name} is ${state}. ${reason}` : reason);
  };

  for (const [name, field] of fields) {
    const text = environment[name];
    const value = text ? valueOf(text, field) : undefined;
    if (value instanceof Unreadable) refuse(name, `It accepts ${expected[field.type] ?? 'plain text'}.`);
    else if (value !== undefined) input[name] = value;
  }
  const result = schema['~standard'].validate(input);
  if (result instanceof Promise) throw new SiteError('The schema of "env" cannot have asynchronous rules.');
  for (const { path: [first] = [], message } of result.issues ?? []) {
    const name = first === undefined ? message : String(typeof first === 'object' ? first.key : first);
    const isMissing = fields.get(name)?.required && !environment[name];
    refuse(name, isMissing ? 'Set it in the environment or in .env.' : message);
  }
  const values = result.issues || mistakes.size > 0 ? undefined : result.value;
  return { values, names: [...fields.keys()], mistakes: [...mistakes.values()] };
}
