import type { Readable } from 'node:stream';

export type Content = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Both ends are included. */
export interface ByteRange {
  start: number;
  end: number;
}

/** Where content is kept. Each file's id has a few items: the original, and an image's resized copies. */
export interface Storage {
  /** Nobody can read the item until all of it is there. */
  write(id: string, item: string, content: Content): Promise<void>;
  /** Throws if the item is not there. */
  read(id: string, item: string, range?: ByteRange): Promise<Readable>;
  sizeOf(id: string, item: string): Promise<number | undefined>;
  /** Removes all of a file's items, the unfinished ones too. */
  remove(id: string): Promise<void>;
  close(): Promise<void>;
}
