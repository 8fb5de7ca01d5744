// Nunjucks writes operators out without brackets and leaves their precedence to JavaScript, so this does too.
import { pathOf, spell, startOf, textOf } from '../syntax/nodes.js';
import type { Binary, Comparison, Expression } from '../syntax/nodes.js';
import { checkOnly, code, echo, either, marked, quote, verdict } from './code.js';
import type { Code } from './code.js';
import type { Scope } from './scope.js';

const infix = { Or: '||', And: '&&', Add: '+', Sub: '-', Mul: '*', Div: '/', Mod: '%' };
const isJoin = (node: Expression): node is Binary => node.typename === 'Add' || node.typename === 'Concat';
const isInfix = (node: Expression): boolean => node.typename in infix || isJoin(node);

/** Passes a value through a function of `h` that only the compiler sees. */
function through(name: string, node: Expression, value: Code): Code {
  return marked(startOf(node), 'value', spell(node), [checkOnly(`h.${name}(`), value, checkOnly(')')]);
}

export function translateBinary(node: Binary, scope: Scope): Code {
  const { typename: kind } = node;
  if (isJoin(node) && scope.template.idioms.names.has(node)) {
    const name = exactName(node, scope);
    if (name) return name;
  }
  const isValue = kind in infix;
  const [left = '', right = ''] = [node.left, node.right].map((side) => {
    const value = isValue ? scope.expression(side) : scope.operand(side);
    if (kind === 'Concat') return through('print', side, through('joined', side, value));
    if (side.typename === 'Literal' || isInfix(side)) return value;
    if (kind === 'Add') return through('added', side, value);
    return kind === 'Sub' ? through('subtracted', side, value) : value;
  });
  switch (kind) {
    case 'In':
      return membership(node, left, right);
    case 'FloorDiv':
      return code`Math.floor(${left} / ${right})`;
    case 'Pow':
      return code`Math.pow(${left}, ${right})`;
    case 'Concat':
      return code`${left} + "" + ${right}`;
    default:
      return code`${left} ${infix[kind as keyof typeof infix]} ${right}`;
  }
}

/** The compiler reads `'status_' + status` as a template literal, whose type is each text that it can be. */
function exactName(node: Binary, scope: Scope): Code | undefined {
  const partsOf = (side: Expression): Expression[] =>
    isJoin(side) ? [...partsOf(side.left), ...partsOf(side.right)] : [side];
  const parts = partsOf(node);
  // Without a text among the first two, they may be numbers, which would be added.
  const isText = parts.slice(0, 2).some((part) => textOf(part) !== undefined);
  if (parts.some(isInfix) || !(isText || (node.typename === 'Concat' && node.left.typename !== 'Add')))
    return undefined;
  const holes = parts.map((part) => ['${h.added(', scope.operand(part), ')}']);
  scope.template.idioms.names.delete(node);
  return either(translateBinary(node, scope), ['(`', holes, '` as const)']);
}

function membership(node: Binary, item: Code, container: Code): Code {
  const test = code`h.contains(${item}, ${container})`;
  const key = textOf(node.left);
  if (key === undefined || !pathOf(node.right)) return test;
  return either(test, code`(${test}, h.has(${echo(container)}, ${quote(key)}))`);
}

export function translateComparison(node: Comparison, scope: Scope): Code {
  const left = scope.operand(node.expr);
  const rest = node.ops.map(({ type, expr }) => code` ${type} ${scope.operand(expr)}`);
  const [only, another] = node.ops;
  const mayBeNumber = (side: Expression): boolean =>
    side.typename !== 'Literal' || /^-?[\d.]+$/.test(String(side.value));
  const isLoose = only && !another && /^[=!]=$/.test(only.type) && !scope.template.negated.has(node);
  if (!isLoose || ![node.expr, only.expr].every(mayBeNumber)) return [left, rest];
  // `==` finds "1" equal to 1, which TypeScript refuses. The second comparison is only there to narrow types.
  const judged = code`void (${through('loosely', node.expr, left)}${rest})`;
  return either([left, rest], code`(${judged},\n// @ts-ignore\n${echo([left, rest])}\n)`);
}

/** Has the compiler refuse a test of a list that is always there: an empty one is true too. */
export function emptiness(condition: Expression, scope: Scope, end: string): Code {
  if (condition.typename === 'Not') return emptiness(condition.target, scope, end);
  if (condition.typename === 'And' || condition.typename === 'Or')
    return emptiness(condition.left, scope, end);
  const path = pathOf(condition);
  if (!path) return '';
  return checkOnly(
    code`h.tested(${echo(scope.operand(condition))}, ${verdict(startOf(condition), path)})${end}`,
  );
}
