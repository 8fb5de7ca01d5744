import { z } from 'zod';
import { keyText, type Context, type Source } from '../dispatch/index.js';
import { Actor, describeModel, Model, NotAllowedError } from '../orm/index.js';
import type { AnyModel, DynamicQuery, FieldName, Query } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { usualLabelFields } from './labels.js';

export interface RecordOptions<R, Found = R> {
  /** The unique field whose value is sent. The default is the key. */
  by?: FieldName<R>;
  /** Narrows and orders the records that can be named, and loads their relations. */
  query?: (all: Query<R>, c: Context) => PromiseLike<Found[]> & Pick<Query<R>, 'count'>;
  /** What the model's policy must let the user do to the record, beyond reading it. Otherwise the answer is 403. */
  may?: 'change' | 'delete';
  /** What a form calls a record. */
  label?: (record: Found) => string;
}

function sourceOf(model: AnyModel, { by, query, label, may }: RecordOptions<never, never>): Source {
  const { name, key: keys, fields, relations, options } = describeModel(model);
  const only = keys.length === 1 ? keys[0] : undefined;
  const key = fields.find((field) => field.name === (by ?? only));
  if (!key || key.secret || key.translated || !(key.unique || key.name === only))
    throw new SiteError(
      `recordOf(${name}) needs a key of one field, or "by" with a unique field that is neither secret nor translated.`,
    );

  const plain = fields.filter(
    (field) =>
      !field.secret && !relations.some((each) => each.kind === 'belongsTo' && each.field === field.name),
  );
  const { rowLabel } = (options as { admin?: { rowLabel?: readonly string[] } }).admin ?? {};
  const listed = rowLabel?.flatMap((each) => plain.filter((field) => field.name === each)) ?? [];
  const shown = listed.length > 0 ? listed : usualLabelFields(plain);
  return {
    key,
    query(c: Context): DynamicQuery {
      const all = new Actor(c.user).query(model);
      return (query?.(all as never, c) as DynamicQuery | undefined) ?? all;
    },
    async require(c: Context, records): Promise<void> {
      if (may && (await new Actor(c.user).permitted(may, records)).length < records.length)
        throw new NotAllowedError(`The policy of ${name} does not let this user ${may} this row.`);
    },
    label: (record) =>
      label?.(record as never) ??
      (shown
        .map((field) => keyText(record[field.name] ?? ''))
        .join(' ')
        .trim() ||
        `#${keyText(record[key.name])}`),
  };
}

/**
 * The schema of an argument that is sent as a key, and arrives as its record. In a path, an unknown key answers 404,
 * and so does a row that the model's policy hides.
 *
 * @example z.object({ post: recordOf(Post, { query: (all) => all.with('author') }) })
 */
export function recordOf<R, Found = R>(
  model: AnyModel & { prototype: R },
  options: RecordOptions<R, Found> = {},
): z.ZodType<Found> {
  // Models that refer to each other can be described only once all have loaded.
  let source: Source | undefined;
  return z
    .custom<Found>((value) => value instanceof Model)
    .meta({ source: () => (source ??= sourceOf(model, options as never)) });
}
