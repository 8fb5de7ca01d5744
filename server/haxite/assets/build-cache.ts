import { readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { hashOf, writeAtomically, ifAbsent } from './files.js';

/** The result of a build step, and the files that it read. */
export interface Made<T> {
  value: T;
  inputs: string[];
}

interface Stored<T> {
  value: T;
  key: string;
  inputs: [file: string, hash: string | null][];
}

/** Keeps the results of slow steps on disk, so that a build with no changes loads no compiler. */
export class BuildCache {
  readonly #hashes = new Map<string, Promise<string | null>>();
  readonly #used = new Set<string>();

  /** `version` stands for the code and settings that all results depend on. */
  constructor(
    private readonly folder: string,
    private readonly version: string,
  ) {}

  /** The result of `make` for a source file, made again only when `settings` or a file that it read changed. */
  async get<T>(source: string, settings: unknown, make: () => Promise<Made<T>>): Promise<T> {
    const name = `${hashOf(source)}.json`;
    const key = hashOf(JSON.stringify([this.version, settings]));
    this.#used.add(name);
    const stored = await this.#read<T>(name);
    if (stored?.key === key && (await this.#unchanged(stored))) return stored.value;

    const started = Date.now();
    const { value, inputs } = await make();
    const hashes = await Promise.all(inputs.map(async (file) => [file, await this.#hash(file)]));
    // A file saved while it was being compiled would pair its new hash with the old result.
    const stats = await Promise.all(inputs.map((file) => stat(file).catch(() => undefined)));
    const now = Date.now() + 1;
    if (!stats.some((found) => found && found.mtimeMs > started && found.mtimeMs <= now)) {
      await writeAtomically(
        join(this.folder, name),
        JSON.stringify({ key, inputs: hashes, value }),
        this.folder,
      );
    }
    return value;
  }

  /** Removes the results for sources that this build did not meet. */
  async prune(): Promise<void> {
    for (const name of (await readdir(this.folder).catch(ifAbsent)) ?? []) {
      if (name.endsWith('.json') && !this.#used.has(name)) await rm(join(this.folder, name), { force: true });
    }
  }

  async #read<T>(name: string): Promise<Stored<T> | undefined> {
    try {
      return JSON.parse(await readFile(join(this.folder, name), 'utf8')) as Stored<T>;
    } catch {
      // An absent or damaged entry is simply made again.
      return undefined;
    }
  }

  async #unchanged({ inputs }: Stored<unknown>): Promise<boolean> {
    for (const [file, hash] of inputs) if ((await this.#hash(file)) !== hash) return false;
    return true;
  }

  #hash(file: string): Promise<string | null> {
    if (!this.#hashes.has(file))
      this.#hashes.set(
        file,
        readFile(file).then(hashOf, () => null),
      );
    return this.#hashes.get(file)!;
  }
}
