// What the rules know of a route, as data that survives JSON.
import type { ArgumentField, Route, Shape } from '../dispatch/index.js';
import { isKnown } from './unknown.js';

export interface FieldFacts {
  type: ArgumentField['type'];
  /** Whether a request without it is refused. */
  isNeeded: boolean;
  /** Whether any text will do. */
  isFree: boolean;
  isList: boolean;
  /** Whether the validator converts the text itself, so that the type says little. */
  coerces: boolean;
  choices?: string[];
  minimum?: number;
  maximum?: number;
  format?: string;
  /** For a group, or for each row of a list. */
  shape?: ShapeFacts;
}

export interface ShapeFacts {
  fields: Record<string, FieldFacts>;
  open: boolean;
}

export interface RouteFacts {
  /** `*` stands for every method. */
  method: string;
  path: string;
  name?: string;
  /** Absent where the arguments are not known, as for a file or a plugin's route. */
  shape?: ShapeFacts;
  /** The name of the route that shows this one's form. */
  form?: string;
  /** That route's arguments, which a form may carry so that its page can be shown again. */
  formFields?: string[];
}

function fieldFacts(field: ArgumentField, around: Shape[]): FieldFacts {
  const { type, choices, about, shape } = field.item ?? field;
  const { coerces = false, minimum, maximum, format } = about;
  const hasRules = ['minLength', 'maxLength', 'pattern', 'format', 'enum'].some((rule) => rule in about);
  const hasFallback = field.item ?? (field.nullable || type === 'boolean' || field.about.automatic);
  const isNeeded = field.required && !hasFallback && !(coerces && type === 'unknown');
  return {
    type,
    isNeeded,
    isFree: !isNeeded && !hasRules && (type === 'string' || type === 'boolean'),
    isList: field.item !== undefined,
    coerces,
    choices: choices?.map(String),
    minimum,
    maximum,
    format,
    shape: shape && shapeFacts(shape, around),
  };
}

function shapeFacts(shape: Shape, around: Shape[] = []): ShapeFacts {
  if (around.includes(shape)) return { fields: {}, open: true };
  const fields = [...shape.fields].map(
    ([name, field]) => [name, fieldFacts(field, [...around, shape])] as const,
  );
  return { fields: Object.fromEntries(fields), open: shape.open };
}

export function routeFacts({ method, path, name, shape, form, rawBody }: Route): RouteFacts {
  return {
    method,
    path,
    name,
    shape: rawBody ? undefined : shapeFacts(shape),
    form: form?.name,
    formFields: form && [...form.shape.fields.keys()],
  };
}

export const fieldOf = ({ fields }: ShapeFacts, name: string): FieldFacts | undefined =>
  Object.hasOwn(fields, name) ? fields[name] : undefined;

export const paramsOf = ({ path }: RouteFacts): string[] =>
  path.split('/').flatMap((part) => (part === '*' ? part : part.startsWith(':') ? part.slice(1) : []));

/** Follows a path such as `rows`, `0`, `qty`. Gives its field, or the key that the schema lacks, or neither. */
export function lookUp(
  root: ShapeFacts,
  keys: readonly string[],
): { field?: FieldFacts; missing?: { key: string; known: string[] } } {
  let shape: ShapeFacts | undefined = root;
  let field: FieldFacts | undefined;
  let awaitsIndex = false;
  for (const key of keys) {
    if (awaitsIndex) {
      awaitsIndex = false;
      continue;
    }
    if (!isKnown(key) || (!shape && field?.type === 'unknown')) return {};
    field = shape && fieldOf(shape, key);
    if (!field) return shape?.open ? {} : { missing: { key, known: Object.keys(shape?.fields ?? {}) } };
    [shape, awaitsIndex] = [field.shape, field.isList];
  }
  return { field };
}

/** The keys in a name that is sent, such as `rows[0][qty]`. */
export const keysOf = (shape: ShapeFacts, name: string): string[] =>
  fieldOf(shape, name) ? [name] : name.replaceAll(']', '').split('[');

/** What a field needs, if it refuses this text. */
export function refusalOf(field: FieldFacts, text: string): string | undefined {
  const { type, choices, format, minimum = -Infinity, maximum = Infinity } = field;
  if (!isKnown(text) || text === '' || type === 'boolean') return undefined;
  if (choices && !field.coerces) return choices.includes(text) ? undefined : `one of ${choices.join(', ')}`;
  if (type === 'integer' || type === 'bigint' || type === 'number') {
    // A visitor's language may write a number with other signs, but never with no digit.
    if (!/\p{Nd}/u.test(text) || (!field.coerces && /[a-df-z]/i.test(text))) return 'a number';
    if (Number(text) < minimum) return `at least ${minimum}`;
    if (Number(text) > maximum) return `at most ${maximum}`;
  }
  if (type === 'date' && !/\d/.test(text)) return 'a date';
  return format === 'uuid' && !/^[\da-f-]{36}$/i.test(text) ? 'a UUID' : undefined;
}
