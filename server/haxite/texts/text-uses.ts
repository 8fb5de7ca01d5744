import { parentIds } from './id-tree.js';

const identifier = String.raw`[\p{ID_Continue}$]+`;
const step = String.raw`\s*[?!]?\.\s*(${identifier})|(?:\?\.|!)?\[\s*(?:'([^'\n]*)'|"([^"\n]*)")\s*\]`;
const steps = new RegExp(step, 'guy');
// Quotes are not paired, since an apostrophe in a template's prose would put every later pair out of step.
const literal = /['"`]([^'"`$\n]{1,200})(?=['"`$])/g;

/** The ids that code refers to, gathered in one pass so that asking about an id never reads the code again. */
export class TextUses {
  /** Paths reached by property: everything beneath them may be read. */
  readonly #paths = new Set<string>();
  /** Ids in quotes, and the beginnings of paths, since `t.title.length` uses `title`. */
  readonly #ids = new Set<string>();

  /** Notes the properties read from `offset` on, where an expression for the texts ends; false if none are. */
  addPathAt(code: string, offset: number): boolean {
    let path: string | undefined;
    steps.lastIndex = offset;
    for (let found = steps.exec(code); found; found = steps.exec(code)) {
      const key = found[1] ?? found[2] ?? found[3]!;
      path = path === undefined ? key : `${path}.${key}`;
      this.#ids.add(path);
    }
    if (path !== undefined) this.addPath(path);
    return path !== undefined;
  }

  /** Notes that everything beneath `path` may be read; the empty path is the root. */
  addPath(path: string): void {
    this.#paths.add(path);
  }

  /** Notes every string as a possible id, and one that ends in a dot as the start of many. */
  addLiterals(code: string): void {
    for (const found of code.matchAll(literal)) {
      const content = found[1]!;
      this.#ids.add(content);
      if (content.length > 1 && content.endsWith('.')) this.addPath(content.slice(0, -1));
    }
  }

  has(id: string): boolean {
    return this.#paths.has('') || this.nearest(id) !== undefined;
  }

  /** The id if the code names it, or else the nearest group above it that the code reads. */
  nearest(id: string): string | undefined {
    return this.#ids.has(id) ? id : [...parentIds(id), id].findLast((path) => this.#paths.has(path));
  }
}

/** The uses in source files and templates, where the texts go by the name `t`. */
export function usesInSources(sources: readonly { text: string }[]): TextUses {
  const uses = new TextUses();
  for (const { text } of sources) {
    uses.addLiterals(text);
    for (const found of text.matchAll(/(?<![\w$])t(?=\s*[.[?!])|\btexts\.get\([^()]*\)/g)) {
      const end = found.index + found[0].length;
      if (!uses.addPathAt(text, end) && text[end] === '[') uses.addPath('');
    }
    for (const [, names] of text.matchAll(/\{([^{}]{1,500})\}\s*=\s*(?:\w+\.)*t\b(?![.[])/g)) {
      for (const [, name] of names!.matchAll(/(?:^|,)\s*([\w$]+)/g)) uses.addPath(name!);
    }
  }
  return uses;
}

export interface SourceFile {
  file: string;
  text: string;
}

export interface Use {
  file: string;
  line: number;
  /** The id, or the group above it that is read there. */
  path: string;
}

/** Gives a function from an id to the lines that name it, or else to those that read the nearest group above it. */
export function placesOfUse(sources: readonly SourceFile[]): (id: string) => Use[] {
  const files = sources.map(({ file, text }) => ({
    file,
    uses: usesInSources([{ text }]),
    lines: text.split(/\r\n?|\n/).map((line) => usesInSources([{ text: line }])),
  }));
  return (id) => {
    const found = files.filter(({ uses }) => uses.nearest(id) !== undefined);
    const paths = new Set(found.map(({ uses }) => uses.nearest(id)));
    const path = [...parentIds(id), id].findLast((each) => paths.has(each)) ?? id;
    return found.flatMap(({ file, lines }) =>
      lines.flatMap((uses, index) => (uses.nearest(id) === path ? [{ file, line: index + 1, path }] : [])),
    );
  };
}
