// What a validator tells of itself, as JSON Schema. Zod is asked for more than JSON Schema can say.
import type { StandardJSONSchemaV1 } from '@standard-schema/spec';
import type { DynamicQuery, DynamicRecord, FieldDescription, FileCodec } from '../../orm/index.js';
import type { Schema } from './schema.js';

/** Where the record that an argument names is found. */
export interface Source {
  key: FieldDescription;
  query(c: never): DynamicQuery;
  /** Throws unless the user may do to these records what the route will. */
  require?(c: never, records: readonly DynamicRecord[]): Promise<void>;
  label(record: DynamicRecord): string;
}

export interface JsonSchema {
  $ref?: string;
  $defs?: Record<string, JsonSchema>;
  type?: string | string[];
  format?: string;
  writeOnly?: boolean;
  enum?: unknown[];
  const?: unknown;
  default?: unknown;
  items?: JsonSchema;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: boolean | JsonSchema;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  minLength?: number;
  maxLength?: number;
  minItems?: number;
  contentMediaType?: string;

  // A site gives these with `.meta()`.
  label?: string;
  hint?: string;
  control?: string;
  autocomplete?: string;
  timeZone?: string | ((c: never) => string);

  // These are the framework's own.
  /** The validator converts the value by itself. */
  coerces?: boolean;
  /** The value that a new form starts with. */
  initial?: () => unknown;
  /** The value for an input that was left empty. */
  whenEmpty?: () => unknown;
  /** A regular expression that the text must match as it is typed. */
  typedPattern?: string;
  plainLineEnds?: boolean;
  /** A model says which of its fields are secret, so no name is taken for a password's. */
  fromModel?: boolean;
  /** Text with no limit, as against text whose limit is not stated. */
  isLong?: boolean;
  /** Text, or an object with a text for each language. */
  translated?: boolean;
  source?: () => Source;
  /** For a model's file field. */
  stored?: () => FileCodec;
  /** For child rows: the field that holds each one's key, and the argument that lists the keys which a form showed. */
  children?: { key: string; shownIn: string };
  /** A form writes it by itself, with the rows that it belongs to. */
  automatic?: boolean;
}

interface ZodCheck {
  check: string;
  value?: unknown;
  format?: string;
  pattern?: RegExp;
}

interface ZodDefinition {
  type: string;
  coerce?: boolean;
  defaultValue?: unknown;
  in?: { _zod: { def: ZodDefinition } };
  checks?: { _zod: { def: ZodCheck } }[];
}

function addWhatZodKnows(def: ZodDefinition, schema: JsonSchema): void {
  if (def.type === 'date' || def.type === 'bigint') schema.type = def.type;
  if (def.coerce || def.type === 'catch' || def.in?._zod.def.type === 'transform') schema.coerces = true;
  if (def.type === 'default') schema.initial = () => def.defaultValue;
  const checks = def.checks?.map(({ _zod }) => _zod.def) ?? [];
  for (const { check, value, format, pattern } of checks) {
    if (value instanceof Date) schema[check === 'less_than' ? 'maximum' : 'minimum'] = value.getTime();
    if (format === 'regex' && /^u?$/.test(pattern?.flags ?? '')) schema.typedPattern = pattern?.source;
  }
  // Text that is trimmed or folded first may pass rules that it would fail as it was typed.
  if (checks.some(({ check }) => check === 'overwrite')) delete schema.typedPattern;
}

/** A schema's JSON Schema. Functions cannot pass through JSON, so they travel as numbers and are put back. */
export class Description {
  readonly root: JsonSchema;
  readonly #functions: unknown[] = [];

  /** `props` are those of a validator that offers JSON Schema. */
  constructor({ jsonSchema, vendor }: StandardJSONSchemaV1.Props) {
    const override = (seen: {
      zodSchema: { _zod: { def: ZodDefinition } };
      jsonSchema: JsonSchema;
    }): void => {
      addWhatZodKnows(seen.zodSchema._zod.def, seen.jsonSchema);
      for (const [name, value] of Object.entries(seen.jsonSchema)) {
        if (typeof value === 'function')
          Reflect.set(seen.jsonSchema, name, { $call: this.#functions.push(value) - 1 });
      }
    };
    this.root = jsonSchema.input({
      target: 'draft-2020-12',
      ...(vendor === 'zod' && { libraryOptions: { unrepresentable: 'any', override } }),
    });
  }

  static of(schema: Schema): Description | undefined {
    const props = schema['~standard'];
    return 'jsonSchema' in props && props.jsonSchema ? new Description(props as never) : undefined;
  }

  /** The plain schemas that a union or a reference stands for. */
  alternatives(schema: JsonSchema): JsonSchema[] {
    const { $ref, anyOf, oneOf, ...own } = schema;
    const inner = $ref ? [this.#target($ref)] : (anyOf ?? oneOf);
    if (inner) return inner.flatMap((one) => this.alternatives({ ...one, ...own }));
    return Array.isArray(own.type) ? own.type.map((type) => ({ ...own, type })) : [own];
  }

  withFunctions(schema: JsonSchema): JsonSchema {
    const entries = Object.entries(schema).map(([name, value]) => {
      const { $call = -1 } = Object(value) as { $call?: number };
      return [name, this.#functions[$call] ?? value];
    });
    return Object.fromEntries(entries) as JsonSchema;
  }

  #target(reference: string): JsonSchema {
    if (reference === '#' && this.root.type === 'object') return this.root;
    return this.root.$defs?.[reference.replace('#/$defs/', '')] ?? { type: 'object' };
  }
}
