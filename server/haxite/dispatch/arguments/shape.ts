import type { StandardJSONSchemaV1 } from '@standard-schema/spec';
import { SiteError } from '../../problems/problem.js';
import type { Schema } from './schema.js';
import { isPasswordName, isSecretName } from './secrets.js';

/** What the dispatcher must know of an argument to turn its text into a value. */
export interface Field {
  type: 'string' | 'integer' | 'number' | 'bigint' | 'boolean' | 'date' | 'file' | 'object' | 'unknown';
  list: boolean;
  required: boolean;
  nullable: boolean;
  choices: unknown[] | undefined;
  password: boolean;
  secret: boolean;
}

export interface Shape {
  fields: Map<string, Field>;
  /** Whether arguments that are not among `fields` go to the validator too. */
  open: boolean;
}

interface JsonSchema {
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
  type?: string | string[];
  format?: string;
  writeOnly?: boolean;
  enum?: unknown[];
  const?: unknown;
  items?: JsonSchema;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: unknown;
}

const zodOptions = {
  unrepresentable: 'any',
  override({
    zodSchema,
    jsonSchema,
  }: {
    zodSchema: { _zod: { def: { type: string } } };
    jsonSchema: JsonSchema;
  }): void {
    const { type } = zodSchema._zod.def;
    if (type === 'date' || type === 'bigint') jsonSchema.type = type;
  },
};

const knownTypes = new Set(['string', 'integer', 'number', 'bigint', 'boolean', 'date', 'object']);

/** Reads a schema's fields from its JSON Schema. A validator that offers none gets every argument as it came. */
export function shapeOf(schema: Schema | undefined, source: string): Shape {
  if (!schema) return { fields: new Map(), open: false };
  const { jsonSchema, vendor } = schema['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  if (!jsonSchema) return { fields: new Map(), open: true };
  try {
    const root: JsonSchema = jsonSchema.input({
      target: 'draft-2020-12',
      ...(vendor === 'zod' && { libraryOptions: zodOptions }),
    });
    return objectShape(root, root);
  } catch (cause) {
    throw new SiteError(`The schema of ${source} cannot be read: ${(cause as Error).message}`, { cause });
  }
}

/** The plain schemas that a union or a reference stands for. */
function alternatives(schema: JsonSchema, root: JsonSchema): JsonSchema[] {
  const { $ref, anyOf, oneOf, ...own } = schema;
  const inner = $ref ? [root.$defs?.[$ref.replace('#/$defs/', '')] ?? { type: 'object' }] : (anyOf ?? oneOf);
  if (inner) return inner.flatMap((one) => alternatives({ ...one, ...own }, root));
  return Array.isArray(own.type) ? own.type.map((type) => ({ ...own, type })) : [own];
}

function objectShape(schema: JsonSchema, root: JsonSchema): Shape {
  const variants = alternatives(schema, root).map((variant) =>
    variant.allOf ? variant.allOf.flatMap((part) => alternatives(part, root)) : [variant],
  );
  const parts = variants.flat();
  const fields = new Map<string, Field>();
  for (const name of new Set(parts.flatMap(({ properties = {} }) => Object.keys(properties)))) {
    const options = parts.flatMap(({ properties = {} }) =>
      Object.hasOwn(properties, name) ? (properties[name] ?? []) : [],
    );
    const required = variants.every((variant) => variant.some((part) => part.required?.includes(name)));
    fields.set(
      name,
      fieldOf(
        name,
        options.flatMap((option) => alternatives(option, root)),
        required,
        root,
      ),
    );
  }
  return { fields, open: parts.some((part) => !part.properties || Boolean(part.additionalProperties)) };
}

function fieldOf(name: string, options: JsonSchema[], required: boolean, root: JsonSchema): Field {
  const present = options.filter(({ type }) => type !== 'null');
  const items = present.flatMap((option) =>
    option.type === 'array' ? alternatives(option.items ?? {}, root) : [option],
  );
  const types = new Set(items.map(({ type, format }) => (format === 'binary' ? 'file' : type)));
  const [only] = types.size === 1 ? types : [];
  const choices = items.map((item) => item.enum ?? ('const' in item ? [item.const] : undefined));
  const marked = options.some(({ format, writeOnly }) => format === 'password' || writeOnly);
  return {
    type: only === 'file' || knownTypes.has(only as string) ? (only as Field['type']) : 'unknown',
    list: present.some(({ type }) => type === 'array'),
    required,
    nullable: present.length < options.length,
    choices: choices.length > 0 && choices.every(Boolean) ? choices.flat() : undefined,
    password: marked || isPasswordName(name),
    secret: marked || isSecretName(name),
  };
}
