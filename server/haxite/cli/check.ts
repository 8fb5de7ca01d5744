import { findProject } from '../app/project.js';
import { findProblems, type CheckOptions } from '../check/find-problems.js';
import { formatProblem } from '../problems/problem.js';

/** `haxite check`: prints each problem, as a line or as JSON, and fails if any is an error. */
export async function check(options: CheckOptions & { json?: boolean } = {}): Promise<void> {
  const problems = await findProblems(findProject(), options);
  const errors = problems.filter(({ severity }) => severity === 'error').length;
  if (errors > 0) process.exitCode = 1;
  if (options.json) return console.log(JSON.stringify(problems));

  const count = (number: number, word: string): string => `${number} ${word}${number === 1 ? '' : 's'}`;
  const summary =
    problems.length > 0
      ? `${count(errors, 'error')}, ${count(problems.length - errors, 'warning')}.`
      : 'No problems found.';
  console.log([...problems.map((problem) => formatProblem(problem)), summary].join('\n'));
}
