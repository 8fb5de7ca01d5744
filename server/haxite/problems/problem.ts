import { isAbsolute, relative } from 'node:path';

/** A mistake in a file that a person edits. Lines and columns count from 1. One with no place has '' as its file. */
export interface Problem {
  file: string;
  line: number;
  column: number;
  message: string;
  severity: 'error' | 'warning';
}

/** A problem that `check` has found. A gap is a warning, and an error under `--strict`, whatever its `severity`. */
export interface Finding extends Problem {
  gap?: boolean;
}

/** Gives `path:line:column: message`, with the path relative to `root` when it lies inside. */
export function formatProblem(problem: Problem, root: string = process.cwd()): string {
  if (problem.file === '') return problem.message;
  const inside = isAbsolute(problem.file) ? relative(root, problem.file) : problem.file;
  const path = inside.startsWith('..') ? problem.file : inside;
  const prefix = problem.severity === 'warning' ? 'warning: ' : '';
  return `${path}:${problem.line}:${problem.column}: ${prefix}${problem.message}`;
}

/** A failure that its message explains in full, so it is printed without a stack. */
export class SiteError extends Error {
  override name = 'SiteError';
}

/** Mistakes in files that stop them from loading. */
export class ProblemsError extends SiteError {
  override name = 'ProblemsError';

  constructor(
    readonly problems: readonly Problem[],
    options?: ErrorOptions,
  ) {
    super(problems.map((problem) => formatProblem(problem)).join('\n'), options);
  }
}
