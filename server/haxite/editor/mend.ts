// Makes half-typed text readable, so that completion works while a tag is unfinished. It only ever inserts.
import type { Position } from '../views/syntax/nodes.js';

/** Stands for a name that is still to be typed. */
export const placeholder = '__';

type Insertion = [offset: number, text: string];

/** A template's text as the translator reads it, with the way back to what its author has typed. */
export class Draft {
  readonly text: string;
  readonly #lineStarts = [0];

  constructor(
    readonly original: string,
    private readonly insertions: Insertion[] = [],
    base = original,
  ) {
    this.text = insertions.reduceRight(
      (text, [at, added]) => text.slice(0, at) + added + text.slice(at),
      base,
    );
    for (const { index } of this.text.matchAll(/\n/g)) this.#lineStarts.push(index + 1);
  }

  /** The offset in the original of a place in the text. */
  offsetOf({ lineno, colno }: Position): number {
    let offset = (this.#lineStarts[lineno] ?? 0) + colno;
    for (const [at, added] of this.insertions) if (offset > at) offset = Math.max(at, offset - added.length);
    return Math.min(offset, this.original.length);
  }
}

const pairedTags = new Set(['if', 'for', 'block', 'macro', 'call', 'filter', 'switch', 'set']);
const opening = /\{#[^]*?#\}|\{%-?\s*(raw|verbatim)\b[^]*?\bend\1\s*-?%\}|\{([{%])-?/g;
const token = /(['"])(?:(?!\1)[^\\]|\\.)*\1|['"][\w./-]*|\d+\.\d*|[\p{L}\p{N}_$]+|\S/gu;
const needsOperand = /^(?:[-+*/%~=<>:|]|and|or|not|in|is|if|elif|else|switch|case|include|extends)$/;
const closers: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

export function mend(source: string): Draft {
  const insertions: Insertion[] = [];
  const open: string[] = [];
  const closeFrom = (depth: number, at: number): void => {
    for (const tag of open.splice(depth).reverse()) insertions.push([at, `{% end${tag} %}`]);
  };
  for (const { 0: start, 2: kind, index } of source.matchAll(opening)) {
    if (!kind) continue;
    const from = index + start.length;
    const { body, missing } = bodyOf(source, from, kind === '{' ? '}}' : '%}');
    const tag = kind === '%' ? (/\w+/.exec(body)?.[0] ?? '') : '';
    const depth = tag.startsWith('end') ? open.lastIndexOf(tag.slice(3)) : -1;
    if (depth >= 0) {
      closeFrom(depth + 1, index);
      open.pop();
    } else if (pairedTags.has(tag) && !(tag === 'set' && body.includes('='))) open.push(tag);
    if (tag !== 'else') for (const [at, text] of mendExpression(body)) insertions.push([from + at, text]);
    if (missing) insertions.push([from + body.length, ` ${missing}`]);
  }
  closeFrom(0, source.length);
  return new Draft(
    source,
    insertions.sort(([a], [b]) => a - b),
  );
}

/** What stands inside a tag. One that is not closed ends with its line, or where HTML goes on. */
function bodyOf(source: string, from: number, closer: string): { body: string; missing?: string } {
  const rest = source.slice(from).split(/\{[{%]/, 1)[0] ?? '';
  const end = rest.search(closer === '}}' ? /-?\}\}(?!\})/ : /-?%\}/);
  if (end >= 0) return { body: rest.slice(0, end) };
  const isInAttribute = /="[^"\n]*$/.test(source.slice(source.lastIndexOf('\n', from - 1) + 1, from));
  return { body: rest.split(isInAttribute ? /["\r\n]/ : /<[/a-z]|[\r\n]/, 1)[0] ?? '', missing: closer };
}

function mendExpression(body: string): Insertion[] {
  const insertions: Insertion[] = [];
  const brackets: string[] = [];
  let [before, last, lastEnd] = ['', '', 0];
  for (const { 0: text, 1: quote, index } of [
    ...body.matchAll(token),
    { 0: '', 1: '', index: body.length },
  ]) {
    const isEnd = /^[)\]},|]?$/.test(text);
    const isKey = brackets.at(-1) === '}' && /^[{,]$/.test(before) && /^\w/.test(last);
    if (last === '.' && (index > lastEnd || !/^[\p{L}_$]/u.test(text)))
      insertions.push([lastEnd, placeholder]);
    else if (isEnd && isKey) insertions.push([lastEnd, `:${placeholder}`]);
    else if (isEnd && before !== '.' && (/^[,[]?$/.test(last) || needsOperand.test(last)))
      insertions.push([index, `${placeholder} `]);
    if (/^['"]/.test(text) && !quote) insertions.push([index + text.length, text.charAt(0)]);
    if (Object.hasOwn(closers, text)) brackets.push(closers[text] ?? '');
    else if (text === brackets.at(-1)) brackets.pop();
    [before, last, lastEnd] = [last, text, index + text.length];
  }
  return [...insertions, [body.length, brackets.reverse().join('') + (brackets.length > 0 ? ' ' : '')]];
}

/** The last resort keeps the declarations, which other files depend on. */
export function commentsOnly(source: string): Draft {
  return new Draft(
    source,
    [],
    source.replace(/(\{#[^]*?#\})|[^\n]/g, (_, comment?: string) => comment ?? ' '),
  );
}
