import { SiteError } from '../../problems/problem.js';
import { offsetAt } from '../../texts/index.js';
import { Description, type JsonSchema, type Source } from './json-schema.js';
import type { Schema } from './schema.js';
import { isPasswordName, isSecretName } from './secrets.js';

/** What is known of an argument, to turn its text into a value and to give it a control. */
export interface Field {
  /** For a list, the type of its items. */
  type: 'string' | 'integer' | 'number' | 'bigint' | 'boolean' | 'date' | 'file' | 'object' | 'unknown';
  required: boolean;
  nullable: boolean;
  choices: unknown[] | undefined;
  password: boolean;
  secret: boolean;
  /** What it may be, null aside, and what those have in common. */
  options: JsonSchema[];
  about: JsonSchema;
  /** Set for a list. */
  item?: Field;
  /** Set for an object. */
  shape?: Shape;
  /** Set for a record, which is sent as its key. */
  source?: Source;
}

export interface Shape {
  fields: Map<string, Field>;
  /** Whether arguments that are not among `fields` go to the validator too. */
  open: boolean;
  /** What those others are, where the schema says. */
  rest?: Field;
}

const knownTypes = new Set(['string', 'integer', 'number', 'bigint', 'boolean', 'date', 'file', 'object']);

/** Reads a schema's fields from its JSON Schema. A validator that offers none gets every argument as it came. */
export function shapeOf(schema: Schema | undefined, source: string): Shape {
  if (!schema) return { fields: new Map(), open: false };
  try {
    const description = Description.of(schema);
    if (!description) return { fields: new Map(), open: true };
    return new ShapeReader(description).shape(description.alternatives(description.root));
  } catch (cause) {
    throw new SiteError(`The schema of ${source} cannot be read: ${(cause as Error).message}`, { cause });
  }
}

/** The field at a path such as `rows.1.qty`. */
export function fieldAt(shape: Shape, path: readonly string[]): Field | undefined {
  let field: Partial<Field> | undefined = { shape };
  for (const key of path) field = field?.item ?? field?.shape?.fields.get(key) ?? field?.shape?.rest;
  return field as Field | undefined;
}

/** Every field of these shapes, and of their groups and rows. A schema that holds itself is listed once. */
export function fieldsBelow(roots: readonly Shape[]): [name: string, field: Field][] {
  const shapes = new Set<Shape | undefined>(roots);
  const found: [string, Field][] = [];
  for (const shape of shapes) {
    for (const [name, field] of shape?.fields ?? []) {
      found.push([name, field]);
      shapes.add((field.item ?? field).shape);
    }
  }
  return found;
}

export function typeOf({ type, format }: JsonSchema): Field['type'] {
  const name = format === 'binary' ? 'file' : type;
  return knownTypes.has(name as string) ? (name as Field['type']) : 'unknown';
}

export const choicesOf = (option: JsonSchema): unknown[] | undefined =>
  option.enum ?? ('const' in option ? [option.const] : undefined);

function inCommon([first = {}, ...others]: JsonSchema[]): JsonSchema {
  const isShared = ([name, value]: [string, unknown]): boolean =>
    others.every((other) => Reflect.get(other, name) === value);
  return Object.fromEntries(Object.entries(first).filter(isShared));
}

class ShapeReader {
  /** A schema that holds itself gives fields that hold themselves. */
  readonly #known = new Map<string, Field>();

  constructor(private readonly description: Description) {}

  shape(options: JsonSchema[]): Shape {
    const variants = options.map((variant) => (variant.allOf ? this.#plain(variant.allOf) : [variant]));
    const parts = variants.flat();
    const fields = new Map<string, Field>();
    for (const name of new Set(parts.flatMap(({ properties = {} }) => Object.keys(properties)))) {
      const given = parts.flatMap(({ properties = {} }) =>
        Object.hasOwn(properties, name) ? (properties[name] ?? []) : [],
      );
      const required = variants.every((variant) => variant.some((part) => part.required?.includes(name)));
      fields.set(name, this.#field(name, this.#plain(given), required));
    }
    const others = parts.flatMap(({ additionalProperties: other }) =>
      typeof other === 'object' ? [other] : [],
    );
    return {
      fields,
      open: parts.some((part) => !part.properties || Boolean(part.additionalProperties)),
      rest: others.length > 0 ? this.#field('', this.#plain(others), false) : undefined,
    };
  }

  #plain(schemas: JsonSchema[]): JsonSchema[] {
    return schemas.flatMap((schema) => this.description.alternatives(schema));
  }

  #field(name: string, all: JsonSchema[], required: boolean): Field {
    const id = JSON.stringify([name, all, required]);
    const known = this.#known.get(id);
    if (known) return known;

    const present = all.filter(({ type }) => type !== 'null');
    const items = present.flatMap((option) =>
      option.type === 'array' ? this.#plain([option.items ?? {}]) : [option],
    );
    const [only = 'unknown', second] = new Set(items.map(typeOf));
    const choices = items.map(choicesOf);
    const options = present.map((option) => this.description.withFunctions(option));
    const about = inCommon(options);
    const field: Field = {
      type: second ? 'unknown' : only,
      required,
      nullable: present.length < all.length,
      choices: choices.length > 0 && choices.every(Boolean) ? choices.flat() : undefined,
      ...secrecyOf(name, all, about),
      options,
      about,
      source: typeof about.source === 'function' ? about.source() : undefined,
    };
    this.#known.set(id, field);

    const objects = present.filter(({ type, allOf }) => type === 'object' || allOf);
    if (present.some(({ type }) => type === 'array')) field.item = this.#field(name, items, true);
    else if (objects.length > 0) field.shape = this.shape(objects);
    const { kind } = (field.item ?? field).source?.key ?? {};
    if (kind) field.type = kind === 'integer' || kind === 'bigint' ? kind : 'string';
    if (kind || field.choices || field.type === 'boolean') field.password &&= isMarked(all);
    if (field.type === 'date' && typeof about.timeZone === 'string') offsetAt(0, about.timeZone);
    return field;
  }
}

const isMarked = (options: JsonSchema[]): boolean =>
  options.some(
    ({ format, writeOnly, control }) => format === 'password' || control === 'password' || writeOnly,
  );

/** A name is only a guess, so a schema that names another control overrules it. */
function secrecyOf(
  name: string,
  options: JsonSchema[],
  { control, fromModel }: JsonSchema,
): Pick<Field, 'password' | 'secret'> {
  const marked = isMarked(options);
  return {
    password: marked || (!control && !fromModel && isPasswordName(name)),
    secret: marked || isSecretName(name),
  };
}
