/** A place in a template. As in Nunjucks' parser, both numbers count from 0. */
export interface Position {
  lineno: number;
  colno: number;
}

type Shape<Name extends string, Fields = unknown> = Position & { typename: Name } & Fields;

export type Name = Shape<'Symbol', { value: string }>;
export type Literal = Shape<'Literal', { value: string | number | boolean | RegExp | null }>;
export type Pair = Shape<'Pair', { key: Expression; value: Expression }>;
export type Dict = Shape<'Dict' | 'KeywordArgs', { children: Pair[] }>;
export type Arguments = Shape<'NodeList', { children: Expression[] }>;
export type Lookup = Shape<'LookupVal', { target: Expression; val: Expression }>;
export type Call = Shape<'FunCall', { name: Expression; args: Arguments }>;
export type Filter = Shape<'Filter', { name: Name; args: Arguments }>;
export type Test = Shape<'Is', { left: Expression; right: Expression }>;
export type Capture = Shape<'Capture', { body: Statement }>;
export type Caller = Shape<'Caller', { name: Name; args: Arguments; body: Statement }>;
type Operator = 'Or' | 'And' | 'Add' | 'Sub' | 'Mul' | 'Div' | 'Mod' | 'Concat' | 'FloorDiv' | 'Pow' | 'In';
export type Binary = Shape<Operator, { left: Expression; right: Expression }>;
export type Comparison = Shape<'Compare', { expr: Expression; ops: { type: string; expr: Expression }[] }>;

export type Expression =
  | Name
  | Literal
  | Dict
  | Lookup
  | Call
  | Filter
  | Test
  | Capture
  | Caller
  | Shape<'Group' | 'Array', { children: Expression[] }>
  | Shape<'InlineIf', { cond: Expression; body: Expression; else_: Expression | null }>
  | Shape<'Not' | 'Neg' | 'Pos', { target: Expression }>
  | Binary
  | Comparison;

export type Text = Shape<'TemplateData', { value: string }>;
export type Sequence = Shape<'Root' | 'NodeList', { children: Statement[] }>;
export type For = Shape<
  'For',
  { arr: Expression; name: Expression; body: Statement; else_: Statement | null }
>;
export type Macro = Shape<'Macro', { name: Name; args: Arguments; body: Statement }>;
export type Block = Shape<'Block', { name: Name; body: Statement }>;
export type Assignment = Shape<'Set', { targets: Expression[]; value: Expression | null; body?: Capture }>;
export type Extends = Shape<'Extends', { template: Expression }>;
export type Include = Shape<'Include', { template: Expression; ignoreMissing: boolean | null }>;
export type Import = Shape<
  'Import',
  { template: Expression; target: Expression; withContext: boolean | null }
>;
export type FromImport = Shape<
  'FromImport',
  { template: Expression; names: { children: (Name | Pair)[] }; withContext: boolean | null }
>;
export type Switch = Shape<
  'Switch',
  { expr: Expression; cases: { cond: Expression; body: Sequence }[]; default: Statement | null }
>;

export type Statement =
  | Sequence
  | For
  | Macro
  | Block
  | Assignment
  | Extends
  | Include
  | Import
  | FromImport
  | Switch
  | Shape<'Output', { children: (Expression | Text)[] }>
  | Shape<'If', { cond: Expression; body: Statement; else_: Statement | null }>
  | Shape<'Super', { blockName: Name; symbol: Name }>;

type Uncompiled = Shape<'AsyncEach' | 'AsyncAll' | 'IfAsync'>;

export type Node = Statement | Expression | Text | Pair | Uncompiled;

/** A mistake that stops a template from being translated. */
export class TemplateSyntaxError extends Error {
  constructor(
    message: string,
    readonly position: Position,
  ) {
    super(message);
  }
}

/** The nodes directly inside `node`. */
export function childrenOf(node: Node): Node[] {
  const found: Node[] = [];
  const add = (value: unknown): void => {
    if (Array.isArray(value)) value.forEach(add);
    else if (typeof value === 'object' && value !== null && 'typename' in value) found.push(value as Node);
  };
  Object.values(node).forEach(add);
  return found;
}

/** Lists `node` and all that it holds, without looking inside the nodes for which `opaque` is true. */
export function descendants(node: Node, opaque?: (inner: Node) => boolean): Node[] {
  const found: Node[] = [];
  const visit = (inner: Node): void => {
    found.push(inner);
    if (!opaque?.(inner)) childrenOf(inner).forEach(visit);
  };
  visit(node);
  return found;
}

export const textOf = (node: Node | undefined): string | undefined =>
  node?.typename === 'Literal' && typeof node.value === 'string' ? node.value : undefined;

/** Spells a variable, or a chain of look-ups from one. Any other expression has no path. */
export function pathOf(node: Expression | undefined): string | undefined {
  const isPath = (part: Expression | undefined): boolean =>
    part?.typename === 'Symbol' ||
    (part?.typename === 'LookupVal' &&
      isPath(part.target) &&
      (part.val?.typename === 'Literal' || isPath(part.val)));
  return node && isPath(node) ? spell(node) : undefined;
}

/** Gives the name that a tag binds, such as the `x` of `{% set x = 1 %}`. */
export function nameOf(node: Expression): string {
  if (node.typename === 'Symbol') return node.value;
  if (node.typename === 'Literal' && typeof node.value === 'string') return node.value;
  throw new TemplateSyntaxError('A plain name is needed here.', startOf(node));
}

/** Where an expression begins: the parser places calls, filters and look-ups at their punctuation. */
export function startOf(node: Expression): Position {
  if (node.typename === 'LookupVal') return startOf(node.target);
  if (node.typename === 'FunCall') return startOf(node.name);
  if (node.typename === 'Filter') return startOf(node.args.children[0] ?? node.name);
  if (node.typename === 'Compare') return startOf(node.expr);
  if (node.typename === 'InlineIf') return startOf(node.body);
  return 'left' in node ? startOf(node.left) : node;
}

/** Spells an expression briefly, for messages. */
export function spell(node: Expression): string {
  switch (node.typename) {
    case 'Symbol':
      return node.value;
    case 'Literal':
      return typeof node.value === 'string' ? `'${node.value}'` : String(node.value);
    case 'FunCall':
      return `${spell(node.name)}(…)`;
    case 'Filter':
      return `${spell(node.args.children[0] ?? node.name)} | ${node.name.value}`;
    case 'LookupVal': {
      const key = node.val ? spell(node.val) : '';
      return (
        spell(node.target) + (/^'[\p{L}_$][\p{L}\d_$]*'$/u.test(key) ? `.${key.slice(1, -1)}` : `[${key}]`)
      );
    }
    default:
      return '…';
  }
}
