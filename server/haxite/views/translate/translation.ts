import type { Declaration } from '../syntax/declaration.js';
import { descendants } from '../syntax/nodes.js';
import type { Block, Node, Position, Sequence } from '../syntax/nodes.js';
import { runOnly } from './code.js';
import type { Code } from './code.js';
import { Idioms } from './idioms.js';

/** Another template, named by a literal. */
export interface Reference extends Position {
  name: string;
  kind: 'extends' | 'include' | 'import';
  optional: boolean;
  /** Whether it sees this template's variables. */
  shares: boolean;
  /** Whether it is included or imported every time that this template runs. */
  certain: boolean;
  /** The suffix of the types `Data…`, `Exports…`, `Blocks…` and `Expected…` that stand for it in the checked reading. */
  id: number;
}

/** A mistake that does not stop a template from running. */
export interface Remark extends Position {
  message: string;
  /** Only a gap in what can be checked. */
  gap?: boolean;
}

/** Lines and columns travel as one small integer, which costs next to nothing to keep up to date. */
export const columnsPerLine = 4096;

const conditional = new Set(['If', 'Switch', 'For', 'Macro', 'Output']);

/** What is gathered while one template is translated. */
export class Translation {
  readonly references: Reference[] = [];
  readonly remarks: Remark[] = [];
  /** The names that are looked for outside the function that reads them, and their readers. */
  readonly readers = new Map<string, string>();
  /** The filters and tests in use: the expression that finds each, and the constant that holds it. */
  readonly constants = new Map<string, string>();
  /** The function of each block, by name. */
  readonly blockFunctions = new Map<string, Code>();
  /** The blocks that only have an effect if a parent has them too. */
  readonly overrides: Block[] = [];
  /** The names that it reads from its data or from the globals. */
  readonly reads = new Set<string>();
  /** Statements for the compiler alone, which need none of the template's variables. */
  readonly probes: Code[] = [];
  /** Comparisons after `not`, which JavaScript applies to their first operand alone. */
  readonly negated = new Set<Node>();
  readonly idioms: Idioms;
  #certain?: Set<Node>;
  /** The routes of its forms as a type, once that has been needed. */
  formRoutes?: string;
  parent?: Reference;
  #count = 0;

  constructor(
    readonly name: string,
    readonly root: Sequence,
    readonly declaration: Declaration,
    readonly blocks: readonly Block[],
    readonly extending: boolean,
  ) {
    this.idioms = new Idioms(root);
  }

  /** The nodes that no condition, loop or macro stands around. */
  get certain(): Set<Node> {
    return (this.#certain ??= new Set(descendants(this.root, (node) => conditional.has(node.typename))));
  }

  /** Makes an identifier that no other has. */
  unique(name: string): string {
    return `${name.replace(/^\d|[^\w]/g, '_')}$${++this.#count}`;
  }

  reader(name: string): string {
    return this.#remember(this.readers, name, name);
  }

  constant(name: string, value: string): string {
    return this.#remember(this.constants, value, name);
  }

  remark({ lineno, colno }: Position, message: string, gap = false): void {
    this.remarks.push({ lineno, colno, message, gap });
  }

  #remember(known: Map<string, string>, key: string, name: string): string {
    const id = known.get(key) ?? this.unique(name);
    known.set(key, id);
    return id;
  }
}

export function place({ lineno, colno }: Position): string {
  return String(lineno * columnsPerLine + Math.min(colno, columnsPerLine - 1));
}

/** Notes where the template has got to, for run-time errors. */
export function track(position: Position): Code {
  return runOnly(`at = ${place(position)}; `);
}
