import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { frameworkFolder, type Project } from '../app/project.js';
import type { Place } from '../problems/places.js';
import type { Problem } from '../problems/problem.js';
import { isInside, isOwn } from './inputs.js';
import type { LoadFailure, SiteDescription } from './describe-site.js';

export function placeAt(file: string, text: string, offset: number): Place {
  const before = text.slice(0, offset);
  return { file, line: before.split('\n').length, column: offset - before.lastIndexOf('\n') };
}

export function offsetOf(text: string, line: number, column: number): number {
  let start = 0;
  for (let passed = 1; passed < line; passed++) start = text.indexOf('\n', start) + 1;
  return start + column - 1;
}

const escaped = (text: string): string => text.replace(/[^\w]/g, '\\$&');

/** The first file with `outer`; within it, the first `inner` after that if there is one. */
function search(files: readonly string[], outer: RegExp, inner?: RegExp): Place | undefined {
  for (const file of files) {
    const text = readFileSync(file, 'utf8');
    const start = text.search(outer);
    if (start >= 0)
      return placeAt(file, text, start + Math.max(0, inner ? text.slice(start).search(inner) : 0));
  }
  return undefined;
}

const isSiteCode = (project: Pick<Project, 'root'>, file: string): boolean =>
  isInside(project.root, file) && isOwn(project, file) && !isInside(frameworkFolder, file);

const entryOf = ({ root }: Project): Place => ({
  file: join(root, 'server/site/index.ts'),
  line: 1,
  column: 1,
});

/** Finds where a message points, from the `Class.member` or `table.column` that it names. */
function placeOfNames(project: Project, code: readonly string[], message: string): Place | undefined {
  const files = code.filter((file) => file.endsWith('.ts') && isSiteCode(project, file));
  const member = (name: string): RegExp => new RegExp(`(?<![\\w.@'"/])${escaped(name)}\\s*[(=:]`);
  const job = /^(?:The job|Two jobs are named) "(.*?)"/.exec(message)?.[1];
  if (job !== undefined) return search(files, new RegExp(`\\bjob\\(\\s*['"]${escaped(job)}['"]`));
  const pairs = [...message.matchAll(/\b(\w+)"?\."?(\w+)/g)].reverse();
  const singles = [...message.matchAll(/"(\w+)"|\b(\w+)\b/g)].map(([, quoted, word]) => [
    '',
    quoted ?? word,
    undefined,
  ]);
  for (const [, owner = '', name] of [...pairs, ...singles]) {
    const declaration = new RegExp(`\\bclass ${owner}\\b|\\bmodel\\(\\s*['"]${owner}['"]`);
    const camel = name?.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());
    const place = search(files, declaration, camel ? member(camel) : undefined);
    if (place) return place;
  }
  return undefined;
}

const frame = /(?:^|[\s(])((?:file:\/\/|[A-Z]:)?[\\/][^\n()]*?\.[cm]?[jt]s):(\d+)(?::(\d+))?/g;

/** The first place in a stack, or in a compiler's message, that is in the site's own code. */
export function thrownAt(project: Pick<Project, 'root'>, stack: string): Place | undefined {
  for (const [, path = '', line, column = '1'] of stack.matchAll(frame)) {
    const file = path.startsWith('file:') ? fileURLToPath(path) : path;
    if (isSiteCode(project, file)) return { file, line: Number(line), column: Math.max(1, Number(column)) };
  }
  return undefined;
}

/** Says where in the site's code it failed to load. */
export function loadProblems(project: Project, code: readonly string[], failure: LoadFailure): Problem[] {
  if (failure.problems) return failure.problems;
  const named = failure.explained ? placeOfNames(project, code, failure.message) : undefined;
  const message = failure.explained ? failure.message : `The site's code does not load: ${failure.message}`;
  return [
    {
      ...(thrownAt(project, failure.stack) ?? named ?? entryOf(project)),
      message: message.replace(/\s*\n\s*/g, ' '),
      severity: 'error',
    },
  ];
}

/** Places each mistake at the class or table that its subject names. */
export function codeProblems(
  project: Project,
  code: readonly string[],
  mistakes: SiteDescription['mistakes'],
): Problem[] {
  return mistakes.map(({ subject, message }) => ({
    ...(placeOfNames(project, code, subject) ?? entryOf(project)),
    message,
    severity: 'error',
  }));
}
