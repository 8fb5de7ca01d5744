import type { Position } from './nodes.js';
import type { Comment } from './parse.js';

/** A piece of TypeScript written in a comment, and where it starts. */
export interface Snippet extends Position {
  text: string;
}

export interface Parameter extends Position {
  name: string;
  optional: boolean;
  type: Snippet;
}

/** What a template's comments say about its types. */
export interface Declaration {
  imports: Snippet[];
  data: Snippet[];
  params: Snippet[];
}

// A tag opens the comment or a line, or follows the end of another tag, so that prose may mention one.
const declarationTag = /(?<=(?:^|[\n'"};])[ \t]*)@(import|data|params)\b\s*/g;

/** Finds the `@import`, `@data` and `@params` tags. */
export function readDeclaration(comments: readonly Comment[]): Declaration {
  const found: Declaration = { imports: [], data: [], params: [] };
  for (const comment of comments) {
    const opening = comment.value.startsWith('{#-') ? 3 : 2;
    const body = slice({ ...comment, text: comment.value.replace(/-?#\}$/, '') }, opening);
    const tags = [...body.text.matchAll(declarationTag)];
    tags.forEach((tag, index) => {
      const kind = tag[1] === 'import' ? 'imports' : (tag[1] as 'data' | 'params');
      found[kind].push(slice(body, tag.index + tag[0].length, tags[index + 1]?.index));
    });
  }
  return found;
}

/** Splits `name: string, label?: string`; a part of another form is returned as it is. */
export function readParameters(list: Snippet): (Parameter | Snippet)[] {
  const parts: Snippet[] = [];
  let [depth, start] = [0, 0];
  for (const { text: token, start: index } of tokensOf(list.text)) {
    if (/^[<([{]$/.test(token)) depth++;
    else if (/^[>)\]}]$/.test(token)) depth--;
    else if (token === ',' && depth === 0) {
      parts.push(slice(list, start, index));
      start = index + 1;
    }
  }
  return [...parts, slice(list, start)]
    .filter((part) => part.text !== '')
    .map((whole) => {
      const part = slice(whole, whole.text.search(/\S/));
      const [head, name, optional] = /^([^\s?:]+)\s*(\??)\s*:\s*(?=\S)/.exec(part.text) ?? [];
      if (!head || !name) return part;
      const { lineno, colno } = part;
      return { lineno, colno, name, optional: optional === '?', type: slice(part, head.length) };
    });
}

/** The relative paths that TypeScript imports, with where each stands, quotes included. */
export function modulePaths(text: string): { start: number; end: number; target: string }[] {
  return tokensOf(text).flatMap(({ text: token, start }, index, tokens) => {
    const [second, first] = [tokens[index - 2]?.text, tokens[index - 1]?.text];
    const isPath = /^['"]\.\.?\//.test(token) && (first === 'from' || (first === '(' && second === 'import'));
    return isPath ? [{ start, end: start + token.length, target: token.slice(1, -1) }] : [];
  });
}

/** Splits a type into tokens, without its comments. A server has no compiler to do it. */
function tokensOf(text: string): { text: string; start: number }[] {
  const tokens = text.matchAll(/\/\/.*|\/\*[^]*?\*\/|(['"`])(?:(?!\1)[^\\]|\\.)*\1|=>|[\w$]+|\S/g);
  return [...tokens].flatMap(({ 0: token, index }) =>
    /^\/[/*]/.test(token) ? [] : [{ text: token, start: index }],
  );
}

/** Cuts a snippet, keeping track of where the piece starts. */
export function slice(snippet: Snippet, start: number, end?: number): Snippet {
  const lines = snippet.text.slice(0, start).split('\n');
  return {
    text: snippet.text.slice(start, end).trimEnd(),
    lineno: snippet.lineno + lines.length - 1,
    colno: (lines.length > 1 ? 0 : snippet.colno) + (lines.at(-1)?.length ?? 0),
  };
}
