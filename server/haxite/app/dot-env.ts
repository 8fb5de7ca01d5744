import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'dotenv';
import { decodeText } from '../disk/decode.js';
import type { Problem } from '../problems/problem.js';

export type Environment = Readonly<Record<string, string | undefined>>;

function readFile(root: string): string {
  const file = join(root, '.env');
  return existsSync(file) ? decodeText(readFileSync(file), file) : '';
}

/** The variables that are in force: the real environment wins over the root's .env file. */
export function withDotEnv(root: string, environment: Environment): Environment {
  const given = Object.entries(environment).filter(([, value]) => value !== undefined);
  return { ...parse(readFile(root)), ...Object.fromEntries(given) };
}

/** Puts .env's variables in `process.env`, for the site's own code. The real environment wins. */
export function loadDotEnv(root: string): void {
  for (const [name, value] of Object.entries(parse(readFile(root)))) process.env[name] ??= value;
}

const assignment = /^\s*(?:export\s+)?([\w.-]+)(?:\s*=|:\s)\s*(.*)$/;

/** What is odd about a value, given what its line holds and what was read from it. It never quotes the value. */
function doubtAbout(name: string, written: string, read: string): string | undefined {
  const isQuoted = /^["'`]/.test(written);
  if (isQuoted && read[0] === written[0] && written.startsWith(read.slice(0, 2)))
    return `${name} has a quote that is not closed, so the quote is part of its value.`;
  if (!isQuoted && /^[^#]*[^\s#]#/.test(written))
    return `${name} ends at "#", which starts a comment. To keep the rest, put the value in quotes.`;
  if (written[0] !== "'" && /\$\{\w+[^}]*\}/.test(read))
    return `${name} has \${…}, which is not expanded. Write the value out, or put it in single quotes.`;
  return undefined;
}

/** The lines of .env that do not say what they seem to. Losing one of the `known` variables altogether is an error. */
export function dotEnvProblems(root: string, known: readonly string[], environment: Environment): Problem[] {
  const lines = readFile(root).split(/\r\n?|\n/);
  const problems: Problem[] = [];
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? '';
    const report = (message: string, severity: Problem['severity'] = 'warning'): void =>
      void problems.push({ file: join(root, '.env'), line: at + 1, column: 1, message, severity });
    if (/^\s*(#|$)/.test(line)) continue;
    const [, name, written = ''] = assignment.exec(line) ?? [];
    if (name === undefined) {
      const [, word = ''] = /^\s*(?:(?:export|set)\s+)?(\w+)\W+\S/.exec(line) ?? [];
      if (known.includes(word) && environment[word] === undefined)
        report(`${word} cannot be read. Write it as ${word}=value.`, 'error');
      else report('This line is skipped, as it is neither NAME=value nor a # comment.');
      continue;
    }
    // A value in quotes may go on over the lines that follow.
    const quote = /^["'`]/.exec(written)?.[0];
    const last =
      quote && !written.includes(quote, 1)
        ? lines.findIndex((next, n) => n > at && next.includes(quote))
        : at;
    const read = parse(lines.slice(at, Math.max(at, last) + 1).join('\n'))[name] ?? '';
    const meant = name.toUpperCase();
    const doubt =
      meant !== name && known.includes(meant) && environment[meant] === undefined
        ? `${name} is not read, since names are case-sensitive. Did you mean ${meant}?`
        : doubtAbout(name, written, read);
    if (doubt) report(doubt);
    if (last > at && read[0] !== quote) at = last;
  }
  return problems;
}
