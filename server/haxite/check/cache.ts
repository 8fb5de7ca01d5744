import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** Changes whenever one of the files is written, added or removed. */
export function stampOf(files: readonly string[], settings?: unknown): string {
  const hash = createHash('sha1').update(JSON.stringify(settings ?? null));
  for (const file of files) {
    const stat = statSync(file, { throwIfNoEntry: false });
    hash.update(`${file} ${stat?.size} ${stat?.mtimeMs} ${stat?.ctimeMs}\n`);
  }
  return hash.digest('hex');
}

/** Leaves an unchanged file alone, so that watchers and the compiler have nothing to redo. */
export function writeIfChanged(file: string, text: string): void {
  if (existsSync(file) && readFileSync(file, 'utf8') === text) return;
  mkdirSync(dirname(file), { recursive: true });
  // An editor or a second check must never read half a file.
  const scratch = `${file}.${randomUUID()}.tmp`;
  writeFileSync(scratch, text);
  renameSync(scratch, file);
}

/** What a step found, and the files that it wrote. */
export interface Outcome<T> {
  value: T;
  written?: string[];
}

interface Entry<T> extends Outcome<T> {
  inputs: string;
  outputs: string;
}

/** Remembers the outcome of each step for as long as its inputs, and the files that it wrote, stay the same. */
export class StepCache {
  constructor(
    private readonly folder: string,
    private readonly version: string,
  ) {}

  /** A step that throws is not remembered. */
  async run<T>(step: string, stamp: string, compute: () => Promise<Outcome<T>>): Promise<T> {
    const inputs = this.version + stamp;
    const known = this.#read<T>(step);
    if (known?.inputs === inputs && known.outputs === stampOf(known.written ?? [])) return known.value;
    const outcome = await compute();
    const entry: Entry<T> = { ...outcome, inputs, outputs: stampOf(outcome.written ?? []) };
    writeIfChanged(join(this.folder, `${step}.json`), JSON.stringify(entry));
    return outcome.value;
  }

  /** Remembers one value for each key. `stamp` is given the value too, since that may name what it depends on. */
  async each<T>(
    step: string,
    keys: readonly string[],
    stamp: (key: string, value: T) => string,
    compute: (key: string) => T | Promise<T>,
  ): Promise<Map<string, T>> {
    const known = new Map(this.last<[string, [string, T]][]>(step));
    const entries = new Map<string, [stamp: string, value: T]>();
    let isChanged = known.size !== keys.length;
    for (const key of keys) {
      let entry = known.get(key);
      if (!entry || entry[0] !== stamp(key, entry[1])) {
        const value = await compute(key);
        [entry, isChanged] = [[stamp(key, value), value], true];
      }
      entries.set(key, entry);
    }
    if (isChanged) {
      const entry: Entry<unknown> = { value: [...entries], inputs: this.version, outputs: '' };
      writeIfChanged(join(this.folder, `${step}.json`), JSON.stringify(entry));
    }
    return new Map([...entries].map(([key, [, value]]) => [key, value]));
  }

  /** What the step gave when it last worked. */
  last<T>(step: string): T | undefined {
    const known = this.#read<T>(step);
    return known?.inputs.startsWith(this.version) ? known.value : undefined;
  }

  #read<T>(step: string): Entry<T> | undefined {
    try {
      const entry = JSON.parse(readFileSync(join(this.folder, `${step}.json`), 'utf8')) as Entry<T>;
      return typeof entry.inputs === 'string' ? entry : undefined;
    } catch {
      return undefined;
    }
  }
}
