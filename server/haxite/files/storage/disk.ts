import { randomUUID } from 'node:crypto';
import { mkdir, open, rename, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import type { ByteRange, Content, Storage } from './storage.js';

/** A folder for each file. Nothing is made until the first is written. */
export class DiskStorage implements Storage {
  constructor(
    private readonly root: string,
    private readonly isTemporary = false,
  ) {}

  #path(id: string, item = ''): string {
    return join(this.root, id.slice(0, 2), id, item);
  }

  async write(id: string, item: string, content: Content): Promise<void> {
    await mkdir(this.#path(id), { recursive: true, mode: 0o750 });
    const unfinished = this.#path(id, `${randomUUID()}.part`);
    try {
      // A row will name this file, so it must outlast a power cut as the row does.
      await writeFile(unfinished, content, { flush: true });
      await rename(unfinished, this.#path(id, item));
    } finally {
      await rm(unfinished, { force: true });
    }
  }

  async read(id: string, item: string, range?: ByteRange): Promise<Readable> {
    return (await open(this.#path(id, item))).createReadStream(range);
  }

  async sizeOf(id: string, item: string): Promise<number | undefined> {
    try {
      return (await stat(this.#path(id, item))).size;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
      throw error;
    }
  }

  remove(id: string): Promise<void> {
    return rm(this.#path(id), { recursive: true, force: true });
  }

  async close(): Promise<void> {
    if (this.isTemporary) await rm(this.root, { recursive: true, force: true });
  }
}
