import { compileFunction } from 'node:vm';
import { ProblemsError } from '../../problems/problem.js';
import { columnsPerLine } from '../translate/translation.js';
import type { Environment } from './environment.js';
import * as operations from './operations.js';
import type { Frame } from './operations.js';

/** Stops a compiled render that has reached a template which only the Nunjucks runtime can run. */
export class NeedsNunjucks extends Error {}

/** The engine inlines calls through a plain object, but not through a module's namespace. */
const plainOperations = Object.freeze({ ...operations });

type Part<Context> = (context: Context, frame: Frame) => string;

/** A compiled template, ready to run. */
export class Template<Context> {
  readonly root: Part<Context>;
  readonly blocks: Map<string, Part<Context>>;

  constructor(
    readonly name: string,
    readonly file: string,
    code: string,
    environment: Environment,
  ) {
    const create = compileFunction(code, ['h', 'env', 'self'], { filename: `${file} (compiled)` });
    const parts = create(plainOperations, environment, this) as Pick<Template<Context>, 'root' | 'blocks'>;
    this.root = parts.root;
    this.blocks = parts.blocks;
  }

  /** Gives an error its place in this template, unless a template further in already has. */
  locate(cause: unknown, at: number): unknown {
    if (cause instanceof ProblemsError || cause instanceof NeedsNunjucks) return cause;
    const message = cause instanceof Error ? cause.message : String(cause);
    const [line, column] = [Math.floor(at / columnsPerLine) + 1, (at % columnsPerLine) + 1];
    return new ProblemsError([{ file: this.file, line, column, message, severity: 'error' }], { cause });
  }
}
