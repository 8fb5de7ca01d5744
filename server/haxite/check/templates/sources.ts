import { placesIn, type Place } from '../../problems/places.js';
import { candidates, resolveName } from '../../views/names.js';
import { readSource } from '../../views/sources.js';
import { descendants, TemplateSyntaxError, type Position } from '../../views/syntax/nodes.js';
import { parseTemplate, type Parsed, type ReadOptions } from '../../views/syntax/parse.js';
import type { Origin } from './values.js';

export interface Template extends Parsed {
  name: string;
  file: string;
  source: string;
  /** Whether its declaration speaks of `Html`, so that its data may be markup. */
  takesHtml: boolean;
  /** Whether it changes a list or an object in place, so that none is known to stay as it was written. */
  mutates: boolean;
  originOf(position: Position): Origin;
  placeOf(offset: number): Place;
}

function read(name: string, file: string, options: ReadOptions): Template {
  const source = readSource(file);
  const parsed = parseTemplate(source, options);
  const starts = [0, ...[...source.matchAll(/\n/g)].map(({ index }) => index + 1)];
  return {
    ...parsed,
    name,
    file,
    source,
    takesHtml: parsed.comments.some(({ value }) => /\bHtml\b/.test(value)),
    mutates: descendants(parsed.root).some(
      (node) => node.typename === 'Literal' && /^(push|unshift|splice|pop|shift)$/.test(String(node.value)),
    ),
    originOf: ({ lineno, colno }) => ({ file, offset: (starts[lineno] ?? 0) + colno }),
    placeOf: placesIn(file, source),
  };
}

/** Parses each template once, when it is first asked for. */
export class Sources {
  readonly #byFile = new Map<string, Template | undefined>();

  constructor(
    private readonly files: ReadonlyMap<string, string>,
    private readonly options: ReadOptions,
  ) {}

  /** The name and the file that a template means by `written`. */
  find(written: string, from: string): [name: string, file: string] | undefined {
    const name = candidates(resolveName(written, from), '').find((each) => this.files.has(each));
    return name === undefined ? undefined : [name, this.files.get(name) ?? ''];
  }

  /** Gives nothing for a template that cannot be read, which is reported with the types. */
  read(name: string, file: string): Template | undefined {
    if (!this.#byFile.has(file)) {
      try {
        this.#byFile.set(file, read(name, file, this.options));
      } catch (error) {
        if (!(error instanceof TemplateSyntaxError)) throw error;
        this.#byFile.set(file, undefined);
      }
    }
    return this.#byFile.get(file);
  }

  placeOf({ file, offset }: Origin): Place {
    return this.#byFile.get(file)?.placeOf(offset) ?? { file, line: 1, column: 1 };
  }
}
