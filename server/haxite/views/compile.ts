import type { Problem } from '../problems/problem.js';
import { readSource } from './sources.js';
import { TemplateSyntaxError } from './syntax/nodes.js';
import type { Position } from './syntax/nodes.js';
import { parseTemplate } from './syntax/parse.js';
import type { ReadOptions } from './syntax/parse.js';
import { print } from './translate/code.js';
import { translate } from './translate/template.js';

/** A template as the server needs it. It is plain data, so a build can store it. */
export interface Compiled {
  file: string;
  /** Absent when the template has a `problem`, or needs the Nunjucks runtime. */
  code?: string;
  problem?: Problem;
  /** The templates that it names by a literal. */
  uses: string[];
}

export function problemAt(
  file: string,
  at: Position,
  message: string,
  severity: Problem['severity'] = 'error',
): Problem {
  return { file, line: at.lineno + 1, column: at.colno + 1, message, severity };
}

/** Compiles one file. A mistake in it is kept for when the template is rendered. */
export function compileFile(name: string, file: string, options: ReadOptions): Compiled {
  try {
    const parsed = parseTemplate(readSource(file), options);
    if (parsed.obstacle) return { file, uses: [] };
    const { code, facts } = translate(name, parsed);
    return { file, code: print(code, 'run').text, uses: facts.references.map((reference) => reference.name) };
  } catch (error) {
    if (!(error instanceof TemplateSyntaxError)) throw error;
    return { file, problem: problemAt(file, error.position, error.message), uses: [] };
  }
}
