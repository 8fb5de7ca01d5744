import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { frameworkFolder } from '../../app/project.js';
import { formatProblem, ProblemsError, SiteError } from '../../problems/problem.js';
import { decodeText } from '../../texts/decode.js';
import type { Mistake } from './messages.js';

const frame = /(?:^|[\s(])((?:file:\/\/|[A-Z]:)?[\\/][^\n()]*?\.[cm]?[jt]s):(\d+)(?::(\d+))?/g;
const excerptSize = { linesAround: 2, width: 160 };

/** The first place in a stack, or in a compiler's message, that is in the site's own code. */
function placeIn(stack: string, root: string): Pick<Mistake, 'file' | 'line' | 'column'> {
  for (const [, path = '', line, column = '1'] of stack.matchAll(frame)) {
    const file = path.startsWith('file:') ? fileURLToPath(path) : path;
    const isOwn = file.startsWith(join(root, sep)) && !relative(root, file).includes('node_modules');
    if (isOwn && !file.startsWith(join(frameworkFolder, sep)))
      return { file, line: Number(line), column: Math.max(1, Number(column)) };
  }
  return {};
}

/** Finds where in the site's files an error comes from. */
export function mistakesOf(error: unknown, root: string): Mistake[] {
  if (error instanceof ProblemsError) return [...error.problems];
  const stack = error instanceof Error ? (error.stack ?? error.message) : inspect(error);
  const place = placeIn(stack, root);
  const isEnough =
    error instanceof Error &&
    (place.file !== undefined || error instanceof SiteError || stack.includes('ERR_MODULE_NOT_FOUND'));
  return [{ ...place, message: isEnough ? error.message : stack, severity: 'error' }];
}

function readLines(file: string): string[] {
  try {
    return decodeText(readFileSync(file), file).split(/\r?\n/);
  } catch {
    // The mistake may well be that the file is gone, or is not text.
    return [];
  }
}

/** The lines around a mistake, with a mark under its column. */
export function excerptOf({ file, line = 1, column = 1 }: Mistake): string {
  const { linesAround, width } = excerptSize;
  const lines = file === undefined ? [] : readLines(file);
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

/** `path:line:column: message`, or the message alone. */
export function headingOf(mistake: Mistake, root: string): string {
  const { file, line = 1, column = 1 } = mistake;
  return file === undefined ? mistake.message : formatProblem({ ...mistake, file, line, column }, root);
}

export function asText(mistakes: readonly Mistake[], root: string): string {
  return mistakes
    .map((mistake) => `${headingOf(mistake, root)}\n${excerptOf(mistake)}`.trimEnd())
    .join('\n\n');
}

/** Writes to the terminal, which a visitor's text inside a message must not steer. */
export function print(text: string): void {
  console.error(`\n${text.replace(/[^\P{Cc}\n\t]/gu, '?')}\n`);
}
