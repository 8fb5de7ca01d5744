import type { Position } from '../syntax/nodes.js';

/** What a stretch of code stands for, so that a type error in it can be put in the template's words. */
export type Role =
  | 'variable'
  | 'property'
  | 'filter'
  | 'test'
  | 'call'
  | 'argument'
  | 'key'
  | 'loop'
  | 'import'
  | 'given'
  | 'original'
  | 'path'
  | 'view'
  | 'value'
  /** A key of `errors`. */
  | 'field'
  /** A variable that a tag made, where it is read or made. */
  | 'local'
  /** The text of a string, without its quotes. */
  | 'text'
  /** TypeScript copied from a comment, whose columns match one to one. */
  | 'verbatim'
  /** Repeats something that is reported elsewhere. */
  | 'echo';

export interface Mark extends Position {
  role: Role;
  /** The name or expression, as the template spells it. */
  subject: string;
  /** The object of a property, the function of an argument, or the local names around a variable. */
  owner?: string;
}

export type PlacedMark = Mark & { start: number; end: number };

/**
 * A translation has two readings. Most of it is common to both. The rest is either for the compiler alone (types),
 * or for the server alone (Nunjucks' tolerance of nulls, which is just what the compiler should not tolerate).
 */
export type Code = string | readonly Code[] | { run: Code; check: Code } | { mark: Mark; code: Code };

export function code(strings: TemplateStringsArray, ...parts: Code[]): Code {
  const whole: Code[] = [];
  strings.forEach((text, index) => whole.push(text, parts[index] ?? ''));
  return whole;
}

export const either = (run: Code, check: Code): Code => ({ run, check });
export const runOnly = (...run: Code[]): Code => ({ run, check: '' });
export const checkOnly = (...check: Code[]): Code => ({ run: '', check });
export const quote = (text: string): string => JSON.stringify(text);
export const commas = (parts: readonly Code[]): Code => parts.map((part, index) => [index ? ', ' : '', part]);

export function marked(at: Position, role: Role, subject: string, inner: Code, owner?: string): Code {
  return { mark: { lineno: at.lineno, colno: at.colno, role, subject, owner }, code: inner };
}

/** Repeats code whose mistakes are reported where it first stands. */
export const echo = (inner: Code): Code => marked({ lineno: 0, colno: 0 }, 'echo', '', inner);

/** The last argument of a function of `h` that judges something: the compiler's verdict on it is shown at `at`. */
export const verdict = (at: Position, subject: string): Code => marked(at, 'argument', subject, 'true');

/** Gives `.name`, or `["name"]` when the name is no identifier. */
export function property(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? `.${name}` : `[${quote(name)}]`;
}

/** Writes out one reading, with the offsets of its marks. Inner marks come before the marks around them. */
export function print(whole: Code, reading: 'run' | 'check'): { text: string; marks: PlacedMark[] } {
  let text = '';
  const marks: PlacedMark[] = [];
  const write = (part: Code): void => {
    if (typeof part === 'string') text += part;
    else if ('run' in part) write(part[reading]);
    else if ('mark' in part) {
      const start = text.length;
      write(part.code);
      if (reading === 'check') marks.push({ ...part.mark, start, end: text.length });
    } else part.forEach(write);
  };
  write(whole);
  return { text, marks };
}
