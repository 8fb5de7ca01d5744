// The result of a transform, in the terms of TypeScript's contentmapper.schema.json.
import { offsetOf } from '../check/places.js';
import type { Problem } from '../problems/problem.js';
import { Draft } from './mend.js';

export type Span = [start: number, length: number];

export const features = {
  none: 0,
  hover: 1,
  signature: 2,
  completion: 4,
  definition: 8 | 16,
  references: 64 | 128,
};
const kinds = { verbatim: 0, atom: 1 };
const policies = { ignore: 0, expect: 1 };

export interface Transformed {
  text: string;
  extension: '.ts';
  mappings: number[][];
  diagnosticDirectives: {
    unusedExpectDirectiveDiagnostics: { code: number; messageText: string }[];
    directives: number[][];
  };
}

/** The TypeScript that stands for a template in an editor. */
export class VirtualFile {
  text = '';
  readonly #mappings: number[][] = [];
  readonly #directives: number[][] = [];
  readonly #messages: string[] = [];

  constructor(readonly draft: Draft) {}

  static saying(content: string, message: string): Transformed {
    const file = new VirtualFile(new Draft(content));
    file.text = 'export {};\n';
    file.report({ line: 1, column: 1, message });
    return file.result();
  }

  /** Ties a stretch of the code to one of the template. Where they have the same text, so does each place in them. */
  map([start, length]: Span, [from, extent]: Span, wanted: number): void {
    const isSame = this.text.slice(start, start + length) === this.draft.original.slice(from, from + extent);
    if (length > 0)
      this.#mappings.push([start, length, from, extent, isSame ? kinds.verbatim : kinds.atom, wanted]);
  }

  /** Hides the compiler's errors in a stretch of the code. */
  ignore(start: number, end: number): void {
    this.#directives.push([0, 0, start, end, policies.ignore]);
  }

  /** Adds a line that only serves `wanted`, at the part of it that stands for `original`. */
  serve(wanted: number, original: Span, [before, part, after]: [string, string, string]): void {
    const start = this.text.length;
    this.text += `${before}${part}${after};\n`;
    this.map([start + before.length, part.length], original, wanted);
    this.ignore(start, this.text.length);
  }

  /** Shows `message` unless the compiler refuses `statement`. Only in this way can a mapper word a type error. */
  reportUnless(statement: string, original: Span, message: string): void {
    const start = this.text.length;
    this.text += `${statement};\n`;
    this.#directives.push([
      ...original,
      start,
      this.text.length,
      policies.expect,
      this.#messages.push(message) - 1,
    ]);
  }

  /** A mapper's own list of errors would count as syntax errors, which stop `tsc` from checking any types. */
  report({ line, column, message }: Pick<Problem, 'line' | 'column' | 'message'>): void {
    this.reportUnless('void 0', this.wordAt(offsetOf(this.draft.original, line, column)), message);
  }

  /** The name or the string at an offset of the template. */
  wordAt(offset: number): Span {
    const start = Math.min(offset, this.draft.original.length);
    const word = /(['"]).*?\1|[\p{L}\p{N}_$]+|./uy;
    word.lastIndex = start;
    return [start, word.exec(this.draft.original)?.[0].length ?? 0];
  }

  result(): Transformed {
    const unusedExpectDirectiveDiagnostics = this.#messages.map((messageText) => ({ code: 1, messageText }));
    const directives = this.#directives.toSorted((a, b) => (a[2] ?? 0) - (b[2] ?? 0));
    return {
      text: this.text,
      extension: '.ts',
      mappings: this.#mappings.toSorted((a, b) => (a[0] ?? 0) - (b[0] ?? 0)),
      diagnosticDirectives: { unusedExpectDirectiveDiagnostics, directives },
    };
  }
}
