// What a model's file needs. Nothing here imports server code, so it bundles for browsers.
import { Field } from '../orm/fields/field.js';
import type { StoredFile } from '../orm/fields/file-codec.js';
import { columnLength, FileRules, type FileOptions, type imageTypes } from './rules.js';
import type { Dimensions, ImageSize, SizeRule } from './sizes.js';

export type { StoredFile };

/** An image, as a record holds it, with the sizes that its field names. */
export interface StoredImage<Size extends string = never> extends StoredFile, Dimensions {
  readonly sizes: { readonly [Name in Size]: ImageSize };
}

interface ImageOptions<Size extends string> extends FileOptions {
  types?: readonly (typeof imageTypes)[number][];
  /** By name: a width, which keeps the image's shape, or `[width, height]`, which crops it. */
  sizes?: Readonly<Record<Size, SizeRule>>;
}

// Downloads and the sweep find a file's rows through the index.
const fieldWith = <Value>(rules: FileRules): Field<Value, 'file'> =>
  new Field({ kind: 'file', length: columnLength, index: true, file: rules });

/**
 * An uploaded file, kept byte for byte. It is private, under its row's policy. The site needs the part `files()`.
 *
 * @example contract: file({ max: '20 MB', types: ['application/pdf'] }).nullable()
 */
export function file(options: FileOptions = {}): Field<StoredFile, 'file'> {
  return fieldWith(new FileRules(options));
}

/**
 * An uploaded image, which is turned upright and loses its metadata. The site needs `files()` and the package `sharp`.
 *
 * @example cover: image({ max: '5 MB', sizes: { card: [640, 360], page: 1200 } }).nullable()
 */
export function image<const Size extends string = never>(
  options: ImageOptions<Size> = {},
): Field<StoredImage<NoInfer<Size>>, 'file'> {
  return fieldWith(new FileRules(options, options.sizes ?? {}));
}
