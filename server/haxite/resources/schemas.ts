// The arguments of a resource's routes. They only state types: the model judges the values, in its own words.
import { z } from 'zod';
import type { JsonSchema } from '../dispatch/index.js';
import { recordOf } from '../forms/index.js';
import { describeModel, isComparable, type AnyModel, type FieldDescription } from '../orm/index.js';

export const mostRows = 100;

const types: Partial<Record<FieldDescription['kind'], JsonSchema>> = {
  integer: { type: 'integer' },
  float: { type: 'number' },
  boolean: { type: 'boolean' },
  bigint: { type: 'bigint' },
  timestamp: { type: 'date' },
  decimal: { type: 'string', control: 'decimal' },
  date: { type: 'string', format: 'date' },
  json: {},
  file: {},
};

function valueSchema({ kind, nullable, length, values }: FieldDescription): z.ZodType {
  const own = types[kind] ?? { type: 'string', maxLength: length, enum: values && [...values] };
  const described = nullable && own.type ? { anyOf: [own, { type: 'null' }] } : own;
  return z
    .unknown()
    .meta({ ...described, fromModel: true })
    .optional();
}

/** The fields that may leave the server. A foreign key that copies a secret is as secret. */
export function shownFields(model: AnyModel): FieldDescription[] {
  const { fields, relations } = describeModel(model);
  const copies = relations
    .filter(({ kind }) => kind === 'belongsTo')
    .filter(({ target, targetField }) =>
      describeModel(target).fields.some(({ name, secret }) => name === targetField && secret),
    );
  return fields.filter(
    ({ name, secret, translates }) => !secret && !translates && !copies.some(({ field }) => field === name),
  );
}

/** Anyone may ask for a list, so it is sorted and filtered only where an index does the work. */
export function indexedFields(model: AnyModel): FieldDescription[] {
  const { indexes = [], unique = [] } = describeModel(model).options;
  return shownFields(model).filter(
    (field) =>
      (field.indexed || [...indexes, ...unique].some((set) => !('fields' in set) && set[0] === field.name)) &&
      isComparable(field) &&
      !field.translated &&
      field.kind !== 'bytes' &&
      !field.native,
  );
}

const shapeOf = (fields: FieldDescription[]): Record<string, z.ZodType> =>
  Object.fromEntries(fields.map((field) => [field.name, valueSchema(field)]));

export function schemasOf(
  model: AnyModel,
  key: string,
): Record<'list' | 'add' | 'get' | 'change' | 'delete', z.ZodObject> {
  const indexed = indexedFields(model);
  const writable = shapeOf(shownFields(model).filter(({ builtIn, readOnly }) => !builtIn && !readOnly));
  return {
    list: z.object({
      ...shapeOf(indexed),
      sort: z.enum(indexed.flatMap(({ name }) => [name, `-${name}`])).default(key),
      limit: z.int().min(1).max(mostRows).default(20),
      after: z.string().max(4000).optional(),
    }),
    add: z.object(writable),
    get: z.object({ [key]: recordOf(model) }),
    change: z.object({
      ...writable,
      $was: z.record(z.string(), z.unknown()).optional(),
      [key]: recordOf(model, { may: 'change' }),
    }),
    delete: z.object({ [key]: recordOf(model, { may: 'delete' }) }),
  };
}
