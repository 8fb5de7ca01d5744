// What a template's author knows and the compiler would not. It changes the checked reading only.
import { childrenOf, nameOf, pathOf, textOf } from '../syntax/nodes.js';
import type { Expression, For, Node } from '../syntax/nodes.js';

/** The paths that the conditions around a node have shown to have a value, each with its least length. */
type Known = Map<string, number>;
type Fact = [path: string, leastLength: number];

const takesMissing = new Set(['default', 'd', 'length']);
const picksItem = new Set(['first', 'last', 'random']);
const takesName = new Set(['url', 'asset', 'form']);

export class Idioms {
  /** Look-ups whose object may be missing, because the template goes on to test the result. */
  readonly tolerated = new Set<Node>();
  /** Values that a condition has shown to be there, such as `items[0]` after `items.length > 0`. */
  readonly present = new Set<Node>();
  /** Expressions that name a template, a text or a route, so that their exact text matters. */
  readonly names = new Set<Node>();
  /** The variables that start as `[]`, and so take their type from what is added to them. */
  readonly gathered = new Set<string>();
  readonly #assigned: [name: string, value: Expression][] = [];
  readonly #unpacked = new Set<string>();

  constructor(root: Node) {
    this.#visit(root, new Map());
    for (const node of this.names) {
      if (node.typename === 'Group') this.#name(node.children.at(-1));
      if (node.typename === 'InlineIf') [node.body, node.else_].forEach((side) => this.#name(side));
      if (node.typename !== 'Symbol') continue;
      for (const [name, value] of this.#assigned) if (name === node.value) this.#name(value);
    }
  }

  /** Whether a name of `for a, b in …` is also set, which a narrower type for it could refuse. */
  get setsUnpacked(): boolean {
    return this.#assigned.some(([name]) => this.#unpacked.has(name));
  }

  #name(node: Expression | null | undefined): void {
    if (node) this.names.add(node);
  }

  #visit(node: Node, known: Known): void {
    const when = (condition: Expression, holds: boolean): Known =>
      new Map([...known, ...factsOf(condition, holds)]);
    if (known.size > 0 && isPresent(node, known)) this.present.add(node);
    switch (node.typename) {
      case 'If':
      case 'InlineIf':
        this.#tolerate(node.cond);
        this.#visit(node.cond, known);
        this.#visit(node.body, when(node.cond, true));
        if (node.else_) this.#visit(node.else_, when(node.cond, false));
        return;
      case 'And':
      case 'Or':
        this.#tolerate(node.left);
        this.#visit(node.left, known);
        return this.#visit(node.right, when(node.left, node.typename === 'And'));
      case 'Macro':
        known = new Map();
        break;
      case 'For': {
        const targets = node.name.typename === 'Array' ? node.name.children : [node.name];
        if (targets.length > 1) for (const target of targets) this.#unpacked.add(nameOf(target));
        this.#visit(node.arr, known);
        if (node.else_) this.#visit(node.else_, known);
        const inside = new Map(known);
        forget(inside, [...targets.map(nameOf), 'loop']);
        return this.#visit(node.body, new Map([...inside, ...itemsOfLoop(node)]));
      }
      case 'Set':
        for (const name of node.targets.map(nameOf)) {
          if (node.value) this.#assigned.push([name, node.value]);
          if (node.value?.typename === 'Array' && node.value.children.length === 0) this.gathered.add(name);
        }
        break;
      case 'Filter':
        if (takesMissing.has(node.name.value)) this.#tolerate(node.args.children[0]);
        break;
      case 'FunCall':
        if (takesName.has(pathOf(node.name) ?? '')) this.#name(node.args.children[0]);
        break;
      case 'LookupVal':
        if (textOf(node.val) === undefined) this.#name(node.val);
        break;
      case 'Include':
      case 'Extends':
        this.#name(node.template);
    }
    for (const child of childrenOf(node)) this.#visit(child, known);
    if (node.typename === 'Set') forget(known, node.targets.map(nameOf));
  }

  #tolerate(node: Expression | undefined): void {
    switch (node?.typename) {
      case 'LookupVal':
        this.tolerated.add(node);
        return this.#tolerate(node.target);
      case 'Not':
        return this.#tolerate(node.target);
      case 'Group':
        return this.#tolerate(node.children.at(-1));
      case 'And':
      case 'Or':
        return this.#tolerate(node.right);
      case 'Is':
        return this.#tolerate(node.left);
      case 'Compare': {
        const [{ type, expr } = { type: '' }] = node.ops;
        if (/^[=!]=/.test(type)) return [node.expr, expr].forEach((side) => this.#tolerate(side));
        // A missing value is never more than a number. It is never less either, which is seldom what `<` means.
        if (!type.startsWith('>') || numberOf(expr) === undefined || node.expr.typename !== 'LookupVal')
          return;
        this.present.add(node.expr);
        this.#tolerate(node.expr);
      }
    }
  }
}

function forget(known: Known, names: string[]): void {
  for (const path of known.keys())
    if (path.split(/[.[\]]/).some((part) => names.includes(part))) known.delete(path);
}

const numberOf = (node: Expression | undefined): number | undefined =>
  node?.typename === 'Literal' && typeof node.value === 'number' ? node.value : undefined;

/** The `items` of `items.length` or `items | length`. */
function measured(node: Expression): Expression | undefined {
  if (node.typename === 'Group' && node.children[0]) return measured(node.children[0]);
  if (node.typename === 'LookupVal' && textOf(node.val) === 'length') return node.target;
  return node.typename === 'Filter' && node.name.value === 'length' ? node.args.children[0] : undefined;
}

function isPresent(node: Node, known: Known): boolean {
  const lengthOf = (list: Expression | undefined): number => known.get(pathOf(list) ?? '') ?? 0;
  if (node.typename === 'Filter')
    return picksItem.has(node.name.value) && lengthOf(node.args.children[0]) > 0;
  if (node.typename !== 'Symbol' && node.typename !== 'LookupVal') return false;
  if (known.has(pathOf(node) ?? '')) return true;
  if (node.typename === 'Symbol' || !node.val) return false;
  const { target, val } = node;
  const isFromEnd = val.typename === 'Sub' && pathOf(measured(val.left)) === pathOf(target);
  const index = isFromEnd ? (numberOf(val.right) || Infinity) - 1 : numberOf(val);
  return index !== undefined && index < lengthOf(target);
}

/** That a value is there, and so all the objects on the way to it. */
function being(node: Expression | undefined, leastLength = 0): Fact[] {
  const path = pathOf(node);
  if (path === undefined) return [];
  return [...(node?.typename === 'LookupVal' ? being(node.target) : []), [path, leastLength]];
}

/** The item that a loop has got to is there: `items[loop.index0]`, or `items[i]` for `i in range(items.length)`. */
function itemsOfLoop({ arr, name }: For): Fact[] {
  const isRange = arr.typename === 'FunCall' && pathOf(arr.name) === 'range' && arr.args.children.length < 3;
  const stop = isRange ? arr.args.children.at(-1) : undefined;
  const [list, index] = stop ? [pathOf(measured(stop)), pathOf(name)] : [pathOf(arr), 'loop.index0'];
  return list ? [[`${list}[${index}]`, 0]] : [];
}

function factsOf(node: Expression, holds: boolean): Fact[] {
  switch (node.typename) {
    case 'Group':
      return node.children.slice(-1).flatMap((inner) => factsOf(inner, holds));
    case 'Not':
      // Nunjucks reads `not a > b` as `(not a) > b`.
      return node.target.typename === 'Compare' ? [] : factsOf(node.target, !holds);
    case 'And':
    case 'Or':
      if (holds !== (node.typename === 'And')) return [];
      return [...factsOf(node.left, holds), ...factsOf(node.right, holds)];
    case 'In':
      return holds ? being({ ...node, typename: 'LookupVal', target: node.right, val: node.left }) : [];
    case 'Compare': {
      const [{ type, expr } = { type: '' }] = node.ops;
      const least = leastOf(type, numberOf(expr) ?? NaN, holds);
      if (!(least > 0)) return [];
      const list = measured(node.expr);
      return list ? being(list, least) : being(node.expr);
    }
    default:
      return holds ? being(measured(node), 1) : [];
  }
}

/** The least that a count can be, once it has been compared with `bound`. */
function leastOf(operator: string, bound: number, holds: boolean): number {
  const [above, from, equal, unequal] = holds ? ['>', '>=', '==', '!='] : ['<=', '<', '!=', '=='];
  const plain = operator.slice(0, 2);
  if (plain === above) return bound + 1;
  if (plain === from || plain === equal) return bound;
  return plain === unequal && bound === 0 ? 1 : 0;
}
