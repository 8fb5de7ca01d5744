// Zod makes an issue, of some hundred bytes, for every bad item of a list. So a large body is validated in a way that
// stops each list at its first bad item. That never changes whether a body is valid.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Schema } from './schema.js';

/** A body with no more values than this gets all its errors. */
const mostValues = 1000;

interface Payload {
  issues: { continue?: boolean }[];
}

interface Mode {
  isLarge?: boolean;
  abortEarly?: boolean;
}

/** What Zod 4 offers to libraries that build on it. */
interface ZodNode {
  _zod: {
    def: Record<string, unknown>;
    innerType?: unknown;
    run(payload: Payload, mode?: Mode): Payload | Promise<Payload>;
  };
  safeParseAsync(
    input: unknown,
    mode: Mode,
  ): Promise<{ data?: object; error?: { issues: StandardSchemaV1.Issue[] } }>;
}

const isZod = (value: unknown): value is ZodNode =>
  typeof (value as ZodNode | undefined)?._zod?.run === 'function';
const prepared = new WeakSet<object>();

/** `abortEarly` stops a list at a wrong type, but not at a failed rule, unless its issue says so. */
function stopAtFirst(list: ZodNode, items: ZodNode[]): void {
  const runList = list._zod.run.bind(list._zod);
  list._zod.run = (payload, mode) =>
    runList(payload, mode?.isLarge && !mode.abortEarly ? { ...mode, abortEarly: true } : mode);
  for (const { _zod: item } of items) {
    const runItem = item.run.bind(item);
    item.run = (payload, mode) => {
      const result = runItem(payload, mode);
      const issue =
        mode?.isLarge && mode.abortEarly && !(result instanceof Promise) ? result.issues[0] : undefined;
      if (issue) issue.continue = false;
      return result;
    };
  }
}

/** Changes the lists and records below `value`, which behave as before in any other mode. */
function prepare(value: unknown, isRoot = false): void {
  if (typeof value !== 'object' || value === null || prepared.has(value)) return;
  if (!isZod(value)) {
    // The options of a union, or the shape of an object.
    for (const each of Object.values(value)) if (isZod(each)) prepare(each);
    return;
  }
  prepared.add(value);
  const { def, innerType } = value._zod;
  const items = [def['element'], def['valueType'], def['rest'], !isRoot && def['catchall']].filter(isZod);
  if (items.length > 0) stopAtFirst(value, items);
  for (const [name, inner] of Object.entries(def)) if (name !== 'defaultValue') prepare(inner);
  prepare(innerType);
}

/** How many values may still follow `value`, out of `room`. It stops counting below zero. */
function roomAfter(value: unknown, room: number): number {
  if (typeof value !== 'object' || value === null) return room - 1;
  let left = room - 1;
  for (const inner of Array.isArray(value) ? value : Object.values(value)) {
    if (left < 0) break;
    left = roomAfter(inner, left);
  }
  return left;
}

export async function validate(schema: Schema, input: object): Promise<StandardSchemaV1.Result<object>> {
  if (!isZod(schema) || !schema.safeParseAsync || roomAfter(input, mostValues) >= 0)
    return schema['~standard'].validate(input);
  prepare(schema, true);
  const { data = {}, error } = await schema.safeParseAsync(input, { isLarge: true });
  return error ? { issues: error.issues } : { value: data };
}
