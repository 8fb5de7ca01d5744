import { createRequire } from 'node:module';
import type { Extension } from 'nunjucks';
import { didYouMean } from '../../problems/suggest.js';
import { descendants, TemplateSyntaxError } from './nodes.js';
import type { Block, Node, Position, Sequence } from './nodes.js';

/** The settings that change how a template is read. */
export interface SyntaxOptions {
  trimBlocks?: boolean;
  lstripBlocks?: boolean;
  /** Custom Nunjucks tags. A page that uses one runs on the Nunjucks runtime. */
  extensions?: Record<string, Extension>;
  /** Filters that answer through a last, callback argument. A page that uses one runs on the Nunjucks runtime. */
  asyncFilters?: Record<string, (...args: never[]) => void>;
}

/** Reading needs only the names of custom tags and filters, so these settings can cross between processes. */
export interface ReadOptions extends Pick<SyntaxOptions, 'trimBlocks' | 'lstripBlocks'> {
  extensions?: Record<string, { tags: readonly string[]; preprocess?: (source: string) => string }>;
  asyncFilters?: Record<string, unknown>;
}

export interface Comment extends Position {
  value: string;
}

export interface Parsed {
  root: Sequence;
  blocks: Block[];
  comments: Comment[];
  /** What stops this template from being compiled, if anything does. */
  obstacle?: { reason: string; position: Position };
}

type Token = Comment & { type: string };
interface Parser {
  parseAsRoot(): Sequence;
  parseStatement(): Node | null;
  peekToken(): Token | null;
}

// These parts of Nunjucks have no published types.
const require = createRequire(import.meta.url);
const lexer = require('nunjucks/src/lexer') as {
  lex(source: string, options: ReadOptions): Position & { nextToken(): Token | null };
};
const { Parser } = require('nunjucks/src/parser') as { Parser: new (tokens: unknown) => Parser };
const { transform } = require('nunjucks/src/transformer') as {
  transform: (root: Sequence) => Sequence & { findAll(type: unknown): Block[] };
};
const nodes = require('nunjucks/src/nodes') as { Block: unknown };

const pairedTags = ['if', 'for', 'block', 'macro', 'call', 'filter', 'set', 'switch', 'raw', 'verbatim'];
const otherTags = ['else', 'elif', 'extends', 'include', 'import', 'from', 'case', 'default'];
const knownTags = [...pairedTags, ...otherTags, ...pairedTags.map((tag) => `end${tag}`)];

/** Reads a template with Nunjucks' own parser, keeping its comments. */
export function parseTemplate(source: string, options: ReadOptions): Parsed {
  const extensions = Object.entries(options.extensions ?? {});
  const prepared = extensions.reduce((text, [, { preprocess }]) => preprocess?.(text) ?? text, source);
  const tokens = lexer.lex(prepared, options);
  const parser = new Parser(tokens);

  // The parser drops comments, and its errors often have no place, so both are noted as it goes.
  const comments = new Set<Comment>();
  const openTags: Token[] = [];
  let last: Position = { lineno: 0, colno: 0 };
  let ended = false;
  const nextToken = tokens.nextToken.bind(tokens);
  tokens.nextToken = () => {
    const start = { lineno: tokens.lineno, colno: tokens.colno };
    if (!ended) last = start;
    const token = nextToken();
    if (token?.type === 'comment') comments.add(token);
    ended = token === null;
    return token;
  };
  const parseStatement = parser.parseStatement.bind(parser);
  parser.parseStatement = () => {
    const tag = parser.peekToken();
    if (tag) openTags.push(tag);
    const statement = parseStatement();
    openTags.pop();
    return statement;
  };

  let tree: Sequence;
  try {
    tree = parser.parseAsRoot();
  } catch (error) {
    const position = openTags.at(-1);
    const [owner] = extensions.find(([, { tags }]) => tags?.includes(position?.value ?? '')) ?? [];
    if (position && owner !== undefined) {
      const reason = `it uses the tag {% ${position.value} %} of the extension "${owner}"`;
      const root: Sequence = { ...position, typename: 'Root', children: [] };
      return { root, blocks: [], comments: [...comments], obstacle: { reason, position } };
    }
    throw explain(error as Error & Partial<Position>, openTags, last, ended);
  }
  const all = descendants(tree);
  // The parser takes any stray symbol for a value, if `.name` or brackets follow it.
  const bare = all.find(
    (node) => (node.typename === 'LookupVal' && !node.target) || (node.typename === 'FunCall' && !node.name),
  );
  if (bare) throw new TemplateSyntaxError('Syntax error: a value is missing before this.', bare);
  const obstacle = findObstacle(all, options);
  if (obstacle) return { root: tree, blocks: [], comments: [...comments], obstacle };
  const root = transform(tree);
  return { root, blocks: root.findAll(nodes.Block), comments: [...comments] };
}

function explain(
  error: Error & Partial<Position>,
  open: Token[],
  last: Position,
  ended: boolean,
): TemplateSyntaxError {
  const [tag, around] = [open.at(-1), open.at(-2)];
  if (tag && error.message.startsWith('unknown block tag')) {
    const expected = around ? `; the {% ${around.value} %} of line ${around.lineno + 1} is still open` : '';
    const message = knownTags.includes(tag.value)
      ? `{% ${tag.value} %} does not belong here${expected}.`
      : `There is no tag "${tag.value}".${didYouMean(tag.value, knownTags)}`;
    return new TemplateSyntaxError(message, tag);
  }
  if (ended && tag && pairedTags.includes(tag.value)) {
    return new TemplateSyntaxError(
      `This {% ${tag.value} %} is never closed with {% end${tag.value} %}.`,
      tag,
    );
  }
  const { lineno, colno } = error;
  const position = lineno && colno ? { lineno: lineno - 1, colno: colno - 1 } : last;
  // The parser trips over its own missing tokens when the input stops short.
  const said = error instanceof TypeError ? 'this tag is incomplete' : error.message.replace(/^\w+: /, '');
  const [, word] = /lookup value, got (none|null|true|false|\d+)$/.exec(said) ?? [];
  if (word)
    return new TemplateSyntaxError(`Nunjucks cannot read ".${word}". Write ['${word}'] instead.`, position);
  const plain = said.replace('variable end', '}}').replace('block end', '%}');
  return new TemplateSyntaxError(`Syntax error: ${plain}.`, position);
}

function findObstacle(all: Node[], { asyncFilters = {} }: ReadOptions): Parsed['obstacle'] {
  for (const position of all) {
    const kind = position.typename;
    if (kind === 'AsyncEach' || kind === 'AsyncAll' || kind === 'IfAsync') {
      return { reason: 'it uses an asynchronous tag', position };
    }
    if (kind === 'Filter' && Object.hasOwn(asyncFilters, position.name.value)) {
      return { reason: `it uses the asynchronous filter "${position.name.value}"`, position };
    }
  }
  return undefined;
}
