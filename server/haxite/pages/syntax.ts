// TypeScript and JavaScript, as syntax trees.
import { createRequire } from 'node:module';
import type * as Babel from '@babel/parser';
import { unknownText } from './unknown.js';

type Program = ReturnType<typeof Babel.parse>['program'];
// Babel's nodes are reached through its parser, so that its package of types need not be named.
type Nodes<T> = Extract<NonNullable<T>, { type: string }>;
type Expression = Nodes<ReturnType<typeof Babel.parseExpression>>;
export type Node = Program | Program['body'][number] | Expression | Inner;
type Of<Type, From = Program['body'][number] | Expression> = Extract<From, { type: Type }>;
type Inner =
  | Of<'ObjectExpression'>['properties'][number]
  | Of<'ClassDeclaration'>['body']['body'][number]
  | Of<'VariableDeclaration'>['declarations'][number]
  | Of<'CallExpression'>['arguments'][number]
  | Of<'CallExpression'>['callee']
  | Of<'MemberExpression'>['property']
  | Of<'VariableDeclaration'>['declarations'][number]['id']
  | Of<'SwitchStatement'>['cases'][number]
  | Of<'ImportDeclaration'>['specifiers'][number];
export type NodeOf<Type> = Extract<Node, { type: Type }>;
export type Call = NodeOf<'CallExpression' | 'OptionalCallExpression' | 'NewExpression'>;

/** A string that an expression may come to, perhaps known only in part. */
export interface Text {
  text: string;
  at: number;
}

const require = createRequire(import.meta.url);
const mostTexts = 32;

export const isCall = (node: Node | undefined): node is Call =>
  node?.type === 'CallExpression' ||
  node?.type === 'OptionalCallExpression' ||
  node?.type === 'NewExpression';

export const isMember = (
  node: Node | undefined,
): node is NodeOf<'MemberExpression' | 'OptionalMemberExpression'> =>
  node?.type === 'MemberExpression' || node?.type === 'OptionalMemberExpression';

/** The name of a variable, the last name of `a.b.c`, or the key of a property. */
export function nameOf(node: Node | null | undefined): string | undefined {
  if (!node) return undefined;
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'StringLiteral') return node.value;
  if (node.type === 'PrivateName') return `#${node.id.name}`;
  const key = isMember(node) ? node.property : 'key' in node ? node.key : undefined;
  return 'computed' in node && node.computed && key?.type !== 'StringLiteral' ? undefined : nameOf(key);
}

export function descendantsOf(root: Node, parents?: Map<Node, Node>): Node[] {
  const found = [root];
  for (const node of found) {
    for (const value of Object.values(node)) {
      if (typeof value !== 'object' || value === null) continue;
      for (const child of (Array.isArray(value) ? value : [value]) as (Node | null)[]) {
        if (typeof child?.type !== 'string') continue;
        found.push(child);
        parents?.set(child, node);
      }
    }
  }
  return found;
}

function parse(file: string, source: string): Program | undefined {
  const plugins: Babel.ParserPlugin[] = ['decorators', 'decoratorAutoAccessors'];
  if (/\.[cm]?tsx?$/.test(file)) plugins.push('typescript');
  if (file.endsWith('x')) plugins.push('jsx');
  const babel = require('@babel/parser') as typeof Babel;
  try {
    return babel.parse(source, {
      sourceType: 'unambiguous',
      plugins,
      errorRecovery: true,
      attachComment: false,
    }).program;
  } catch {
    // The compiler or the bundler reports a syntax error.
    return undefined;
  }
}

/** One file's syntax tree. */
export class Syntax {
  readonly nodes: Node[];
  readonly parents = new Map<Node, Node>();
  /** What each constant or function is. A name that is bound twice has no value here. */
  readonly #values = new Map<string, Node | undefined>();

  constructor(file: string, source: string) {
    const program = parse(file, source);
    this.nodes = program ? descendantsOf(program, this.parents) : [];
    const bind = (name: string | undefined, value?: Node | null): void => {
      if (name) this.#values.set(name, this.#values.has(name) ? undefined : (value ?? undefined));
    };
    for (const node of this.nodes) {
      if (node.type === 'FunctionDeclaration') bind(node.id?.name, node);
      if (node.type === 'VariableDeclaration')
        for (const { id, init } of node.declarations)
          bind(nameOf(id), node.kind === 'const' ? init : undefined);
      const patterns =
        node.type === 'ObjectPattern' || node.type === 'ArrayPattern' ? descendantsOf(node) : [];
      for (const bound of 'params' in node ? (node.params as Node[]) : patterns)
        bind(nameOf(bound.type === 'AssignmentPattern' ? (bound.left as Node) : bound));
    }
  }

  /** Looks through constants and type assertions. */
  resolve(node: Node | undefined, depth = 0): Node | undefined {
    if (
      node?.type === 'TSAsExpression' ||
      node?.type === 'TSSatisfiesExpression' ||
      node?.type === 'TSNonNullExpression'
    )
      return this.resolve(node.expression, depth);
    const value = node?.type === 'Identifier' && depth < 8 ? this.#values.get(node.name) : undefined;
    return value ? this.resolve(value, depth + 1) : node;
  }

  /** The value of one key of an object that is written out. */
  property(node: Node | undefined, key: string): Node | undefined {
    const object = this.resolve(node);
    const found =
      object?.type === 'ObjectExpression' && object.properties.find((each) => nameOf(each) === key);
    return found ? (found.type === 'ObjectProperty' ? (found.value as Node) : found) : undefined;
  }

  /** Follows each branch of an expression. `ofCall` gives the text of a call that it knows. */
  textsOf(given: Node | undefined, ofCall?: (call: Call) => string[] | undefined, depth = 0): Text[] {
    const node = this.resolve(given);
    if (!node) return [];
    const at = node.start ?? 0;
    const inner = (part: Node): Text[] => this.textsOf(part, ofCall, depth + 1);
    const join = (parts: Text[][]): Text[] =>
      parts.reduce((starts, ends) =>
        starts
          .flatMap((start) => ends.map((end) => ({ text: start.text + end.text, at: start.at })))
          .slice(0, mostTexts),
      );
    if (depth > 8) return [{ text: unknownText, at }];
    switch (node.type) {
      case 'StringLiteral':
        return [{ text: node.value, at }];
      case 'ConditionalExpression':
        return [...inner(node.consequent), ...inner(node.alternate)];
      case 'LogicalExpression':
        return [...(node.operator === '&&' ? [] : inner(node.left)), ...inner(node.right)];
      case 'BinaryExpression':
        return node.operator === '+'
          ? join([inner(node.left), inner(node.right)])
          : [{ text: unknownText, at }];
      case 'TemplateLiteral':
        return join(
          node.quasis.flatMap(({ value }, index) => [
            [{ text: value.cooked ?? '', at }],
            ...node.expressions.slice(index, index + 1).map((part) => inner(part as Node)),
          ]),
        );
      default:
        return ((isCall(node) && ofCall?.(node)) || [unknownText]).map((text) => ({ text, at }));
    }
  }
}
