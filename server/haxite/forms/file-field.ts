// A model's file field in a form. The files part reads the upload, and writes what goes with the input.
import { z } from 'zod';
import { appUploads } from '../dispatch/index.js';
import type { FileCodec, StoredFile } from '../orm/index.js';
import { SiteError } from '../problems/problem.js';
import { html } from './controls.js';
import { inputName, slotIn, type Slot } from './slot.js';

export function fileSchema(codec: FileCodec): z.ZodType {
  const isStored = (value: unknown): boolean => {
    if (!(value instanceof File)) return codec.owns(value);
    throw new SiteError(
      `A file() or image() field needs files() among the site's parts, and a route without rawBody.`,
    );
  };
  return z
    .custom(isStored, 'haxite.argument.file')
    .meta({ type: 'string', format: 'binary', contentMediaType: codec.accept, stored: () => codec });
}

/** The file that the site gave. A form that is shown again still knows it, except in a row, which may have moved. */
function savedIn(slot: Slot): StoredFile | null | undefined {
  const { form, path, field, isTyped, value } = slot;
  if (!isTyped) return value as StoredFile | undefined;
  const [name = '', deeper] = path;
  const given = { ...slot, value: form.values, isTyped: false };
  return deeper === undefined ? (slotIn(given, name, field).value as StoredFile | undefined) : undefined;
}

export function describeFile(
  slot: Slot,
  label: string | Haxite.Html,
): { markup: Haxite.Html; hint: string; required: boolean } | undefined {
  const { form, path, field, isTyped, isOptional, value } = slot;
  const { c } = form.page;
  const codec = (field.item ?? field).about.stored?.();
  const uploads = appUploads.get(c.app);
  if (!codec || !uploads) return undefined;
  const { markup, hint, hasFile } = uploads.describe(c, {
    codec,
    name: inputName(path),
    label: typeof label === 'string' ? label : '',
    sent: isTyped ? value : undefined,
    saved: field.item ? undefined : savedIn(slot),
    nullable: field.nullable,
  });
  // A row that is shown again, or a secret field, may have a file that the form cannot see.
  const isNew = path.length === 1 ? form.values == null : !isTyped;
  const required = isNew && !hasFile && !field.nullable && !field.item && !isOptional;
  return { markup: html(markup), hint, required };
}
