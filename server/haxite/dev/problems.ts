import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { thrownAt } from '../check/places.js';
import { decodeText } from '../disk/decode.js';
import { formatProblem, ProblemsError, SiteError, type Problem } from '../problems/problem.js';

const excerptSize = { linesAround: 2, width: 160 };

/** An error that belongs to no file. */
export function placeless(message: string): Problem {
  return { file: '', line: 1, column: 1, message, severity: 'error' };
}

/** Finds where in the site's files an error comes from. */
export function problemsOf(error: unknown, root: string): Problem[] {
  if (error instanceof ProblemsError) return [...error.problems];
  const stack = error instanceof Error ? (error.stack ?? error.message) : inspect(error);
  const place = thrownAt({ root }, stack);
  const isEnough =
    error instanceof Error &&
    (place !== undefined || error instanceof SiteError || stack.includes('ERR_MODULE_NOT_FOUND'));
  return [{ ...placeless(isEnough ? error.message : stack), ...place }];
}

function readLines(file: string): string[] {
  try {
    return decodeText(readFileSync(file), file).split(/\r?\n/);
  } catch {
    // The mistake may well be that the file is gone, or is not text.
    return [];
  }
}

/** The lines around a mistake, with a mark under its column. `source` is for one that is in no file. */
export function excerptOf({ file, line, column }: Problem, source?: string): string {
  const { linesAround, width } = excerptSize;
  const lines = file === '' ? [] : (source?.split(/\r\n?|\n/) ?? readLines(file));
  const first = Math.max(1, line - linesAround);
  const left = column > width ? column - width / 2 : 0;
  const digits = String(line + linesAround).length;
  const rows = lines.slice(first - 1, line + linesAround).flatMap((whole, index) => {
    const text = whole.slice(left, left + width);
    const number = first + index;
    const row = `${number === line ? '>' : ' '} ${String(number).padStart(digits)} | ${text}`.trimEnd();
    const indent = text.slice(0, column - 1 - left).replace(/[^\t]/g, ' ');
    return number === line ? [row, `  ${' '.repeat(digits)} | ${indent}^`] : [row];
  });
  return rows.join('\n');
}

export function asText(problems: readonly Problem[], root: string): string {
  return problems
    .map((problem) => `${formatProblem(problem, root)}\n${excerptOf(problem)}`.trimEnd())
    .join('\n\n');
}

/** Writes to the terminal, which a visitor's text inside a message must not steer. */
export function print(text: string): void {
  console.error(`\n${text.replace(/[^\P{Cc}\n\t]/gu, '?')}\n`);
}
