// A file field's limits, and the text by which its column names a file. This is bundled for browsers too.
import type { FileCodec, StoredFile } from '../orm/fields/file-codec.js';
import { bytesIn, type Amount } from './amounts.js';
import { sizeOf, type Dimensions, type SizeRule } from './sizes.js';

export interface FileOptions {
  /** The largest file. The default is 10 MB. */
  max?: Amount;
  /** The media types that its content may have, such as `application/pdf` or `video/*`. The default is any. */
  types?: readonly `${string}/${string}`[];
  /** Lets anyone who has its address download it, whatever the row's policy says. */
  public?: boolean;
}

/** What is stored of a file. Only an image has dimensions. */
export type FileFacts = Omit<StoredFile, 'url'> & Partial<Dimensions>;

export const filesPath = '/_files';
export const longestName = 200;
export const columnLength = 400;
export const imageTypes = ['image/jpeg', 'image/png', 'image/webp', 'image/gif', 'image/avif'] as const;

// S3 takes 10,000 parts of the size that is sent to it.
const largestFile = 80e9;
// An image is decoded in memory.
const largestImage = 200e6;
const longestSide = 4096;

function requireSize(name: string, rule: SizeRule): void {
  const sides = [rule].flat();
  const isSide = (side: number): boolean => Number.isInteger(side) && side >= 1 && side <= longestSide;
  if (sides.length !== (typeof rule === 'number' ? 1 : 2) || !sides.every(isSide))
    throw new RangeError(
      `The size "${name}" of image() must be a width or [width, height], in whole pixels up to ${longestSide}.`,
    );
}

export class FileRules implements FileCodec {
  readonly max: number;
  readonly types: readonly string[] | undefined;
  readonly isPublic: boolean;
  readonly accept: string | undefined;
  readonly #owned = new WeakSet<object>();

  /** Only an image field has `sizes`. */
  constructor(
    { max = '10 MB', types, public: isPublic = false }: FileOptions,
    readonly sizes?: Readonly<Record<string, SizeRule>>,
  ) {
    const [maker, largest] = sizes ? ['image()', largestImage] : ['file()', largestFile];
    this.max = bytesIn(max);
    if (!(this.max >= 1 && this.max <= largest))
      throw new RangeError(
        `The max of ${maker} must be like '5 MB', and at most ${largest / 1e6} MB. It is ${max}.`,
      );
    const isKnown = (type: string): boolean =>
      sizes ? imageTypes.some((known) => known === type) : /^[a-z]+\/(\*|[\w.+-]+)$/.test(type);
    if (types?.length === 0 || types?.every(isKnown) === false) {
      const wanted = sizes
        ? `some of ${imageTypes.join(', ')}`
        : `media types, such as 'text/csv' or 'video/*'`;
      throw new TypeError(`The types of ${maker} must be ${wanted}. They are [${types.join(', ')}].`);
    }
    for (const [name, rule] of Object.entries(sizes ?? {})) requireSize(name, rule);
    this.types = types?.map((type) => type.toLowerCase()) ?? (sizes && imageTypes);
    this.isPublic = isPublic;
    this.accept = this.types?.join();
  }

  /** HTML and SVG can hold scripts, so a wildcard does not stand for them. */
  allows(type: string): boolean {
    const family = type === 'text/html' || type === 'image/svg+xml' ? type : type.replace(/\/.*/, '/*');
    return this.types?.some((each) => each === type || each === family) ?? true;
  }

  // Sites have this text in their tables, so its form can never change.
  write({ id, size, type, width, height, name }: FileFacts): string {
    return [id, size, type, width, height, name].join('|');
  }

  read(text: string): StoredFile {
    const [id = '', size = 0, type = '', width, height, ...rest] = text.split('|');
    const [name, folder] = [rest.join('|'), `${filesPath}/${encodeURIComponent(id)}`];
    const file = { id, name, type, size: Number(size), url: `${folder}/${encodeURIComponent(name)}` };
    // A field that was file() before may hold files whose dimensions are not known.
    if (width || this.sizes) {
      const original = { width: Number(width) || 1, height: Number(height) || 1 };
      const sizes = Object.entries(this.sizes ?? {}).map(([key, rule]) => [
        key,
        sizeOf(folder, original, rule),
      ]);
      Object.assign(file, original, { sizes: Object.freeze(Object.fromEntries(sizes)) });
    }
    this.#owned.add(file);
    return Object.freeze(file);
  }

  owns(value: unknown): boolean {
    return this.#owned.has(value as object);
  }

  /** For a file that was removed, so that no row can be saved with it. */
  disown(file: StoredFile): void {
    this.#owned.delete(file);
  }
}
