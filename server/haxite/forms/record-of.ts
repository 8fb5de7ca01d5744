import { z } from 'zod';
import { keyText, type Context, type Source } from '../dispatch/index.js';
import { describeModel, queryModel, Model } from '../orm/index.js';
import type { AnyModel, DynamicQuery, FieldName, Query } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { usualLabelFields } from './labels.js';

export interface RecordOptions<R, Found = R> {
  /** The unique field whose value is sent. The default is the key. */
  by?: FieldName<R>;
  /** Narrows and orders the records that can be named, and loads their relations. */
  query?: (all: Query<R>, c: Context) => PromiseLike<Found[]> & Pick<Query<R>, 'count'>;
  /** What a form calls a record. */
  label?: (record: Found) => string;
}

function sourceOf(model: AnyModel, { by, query, label }: RecordOptions<never, never>): Source {
  const { name, key: keys, fields, relations, options } = describeModel(model);
  const only = keys.length === 1 ? keys[0] : undefined;
  const key = fields.find((field) => field.name === (by ?? only));
  if (!key || key.secret || !(key.unique || key.name === only))
    throw new SiteError(
      `recordOf(${name}) needs a key of one field, or "by" with a unique field that is not secret.`,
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
    query: (c) => (query?.(queryModel(model) as never, c) as DynamicQuery | undefined) ?? queryModel(model),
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
 * The schema of an argument that is sent as a key, and arrives as its record. In a path, an unknown key answers 404.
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
