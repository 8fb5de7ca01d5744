import { existsSync } from 'node:fs';
import { mkdir, rm } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import { hashOf, writeAtomically } from './files.js';
import { listFiles } from '../disk/list-files.js';

const compressible = /\.(css|m?js|json|map|svg|txt|xml|html|csv|ico|ttf|otf|wasm|webmanifest)$/i;
// Brotli's best setting takes seconds for each megabyte.
const maxBytesForBestBrotli = 2_000_000;

type Content = string | Uint8Array;

const compressors: Record<string, (content: Content) => Promise<Buffer>> = {
  gz: (content) => promisify(gzip)(content, { level: 9 }),
  br: (content) =>
    promisify(brotliCompress)(content, {
      params: { [constants.BROTLI_PARAM_QUALITY]: content.length > maxBytesForBestBrotli ? 6 : 11 },
    }),
};

/** The served files, each named after its content, so one that is there already is right. */
export class PublicFolder {
  readonly #kept = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly scratchFolder: string,
    private readonly compress: boolean,
  ) {}

  /** Writes an asset and gives its hashed name. */
  async add(name: string, content: Content): Promise<string> {
    const extension = posix.extname(name);
    const file = `${name.slice(0, name.length - extension.length)}-${hashOf(content)}${extension}`;
    await this.#write(file, async () => content);
    if (this.compress && compressible.test(name)) {
      await Promise.all(
        Object.entries(compressors).map(([suffix, pack]) =>
          this.#write(`${file}.${suffix}`, () => pack(content)),
        ),
      );
    }
    return file;
  }

  async removeStale(): Promise<void> {
    await mkdir(this.folder, { recursive: true });
    for (const file of listFiles(this.folder)) {
      if (!this.#kept.has(file)) await rm(join(this.folder, file), { force: true });
    }
  }

  async #write(file: string, content: () => Promise<Content>): Promise<void> {
    this.#kept.add(file);
    const path = join(this.folder, file);
    if (!existsSync(path)) await writeAtomically(path, await content(), this.scratchFolder);
  }
}
