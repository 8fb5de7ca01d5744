// The stored form of a job's arguments: JSON, in which { $: kind, value } stands for a value that JSON lacks.
import type { Schema } from '../dispatch/index.js';
import { isPlainObject } from '../orm/fields/plain-object.js';

export interface Payload {
  args: unknown;
  /** Absent for the default language. */
  lang?: string | undefined;
  /** The hash of the job's name and its unique key. */
  unique?: string | undefined;
}

const readers: Record<string, (value: never) => unknown> = {
  undefined: () => undefined,
  date: (time: number) => new Date(time),
  bigint: (digits: string) => BigInt(digits),
  bytes: (base64: string) => Buffer.from(base64, 'base64'),
  object: (entries: [string, unknown][]) => Object.fromEntries(entries),
};

function stored(value: unknown, path: string): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (Number.isFinite(value)) return value;
  if (value === undefined) return { $: 'undefined' };
  if (typeof value === 'bigint') return { $: 'bigint', value: String(value) };
  if (value instanceof Date && !Number.isNaN(value.getTime())) return { $: 'date', value: value.getTime() };
  if (value instanceof Uint8Array) return { $: 'bytes', value: Buffer.from(value).toString('base64') };
  if (Array.isArray(value)) return Array.from(value, (item, at) => stored(item, `${path}.${at}`));
  if (isPlainObject(value)) {
    const entries = Object.entries(value).map(([key, item]) => [key, stored(item, `${path}.${key}`)]);
    return '$' in value ? { $: 'object', value: entries } : Object.fromEntries(entries);
  }
  throw new TypeError(
    `${path} cannot be stored. A job takes text, finite numbers, booleans, dates, bigints, bytes, lists and ` +
      'plain objects. For a record, give its id.',
  );
}

export function writePayload({ args, ...rest }: Payload, jobName: string): string {
  return JSON.stringify({ ...rest, args: stored(args, `The job "${jobName}": args`) });
}

export function readPayload(text: string): Payload {
  const revive = (_key: string, value: unknown): unknown =>
    isPlainObject(value) && '$' in value ? readers[value['$'] as string]?.(value['value'] as never) : value;
  return JSON.parse(text, text.includes('"$"') ? revive : undefined) as Payload;
}

/** Gives what the schema makes of the arguments, or a sentence on why it refuses them. */
export async function validate(schema: Schema, args: unknown): Promise<object | string> {
  const result = await schema['~standard'].validate(args);
  if (!result.issues) return result.value;
  const faults = result.issues.map(({ path = [], message }) => {
    const place = path.map((part) => String(typeof part === 'object' ? part.key : part)).join('.');
    return place ? `${place}: ${message}` : message;
  });
  return faults.join('; ');
}
