import { nameOf, spell, startOf, TemplateSyntaxError } from '../syntax/nodes.js';
import type { Call, Dict, Expression, Filter, Literal, Lookup, Name, Test } from '../syntax/nodes.js';
import { checkOnly, code, commas, either, marked, property, quote, runOnly } from './code.js';
import type { Code } from './code.js';
import { formFunction, isForm, mayOpenFields, withCoverage } from './forms.js';
import { translateCaller } from './macros.js';
import type { Scope } from './scope.js';
import { place } from './translation.js';

// Nunjucks writes operators out without brackets and leaves their precedence to JavaScript, so this does too.
const infixOperators = { Or: '||', And: '&&', Add: '+', Sub: '-', Mul: '*', Div: '/', Mod: '%' };
const prefixOperators = { Not: '!', Neg: '- ', Pos: '+ ' };

/** The tests that narrow a type, written so that TypeScript sees it. */
const narrowingTests = new Map<string, (value: Code) => Code>([
  ['defined', (value) => code`((${value}) !== undefined)`],
  ['undefined', (value) => code`((${value}) === undefined)`],
  ['null', (value) => code`((${value}) === null)`],
  ['string', (value) => code`(typeof (${value}) === "string")`],
  ['number', (value) => code`(typeof (${value}) === "number")`],
  ['truthy', (value) => code`(!!(${value}))`],
  ['falsy', (value) => code`(!(${value}))`],
]);

export function translateExpression(node: Expression, scope: Scope): Code {
  return marked(startOf(node), 'value', spell(node), unmarked(node, scope));
}

/** For a value that is used on the spot, so that a method need not be bound to its object. */
export function translateOperand(node: Expression, scope: Scope): Code {
  if (node.typename !== 'LookupVal') return translateExpression(node, scope);
  return marked(startOf(node), 'value', spell(node), [objectOf(node, scope), key(node, scope)]);
}

function unmarked(node: Expression, scope: Scope, owner?: string): Code {
  const value = (inner: Expression): Code => translateExpression(inner, scope);
  const operand = (inner: Expression): Code => translateOperand(inner, scope);
  switch (node.typename) {
    case 'Literal':
      return literal(node);
    case 'Symbol':
      return symbol(node, scope);
    case 'Group':
      if (node.children.length === 0) throw new TemplateSyntaxError('These brackets are empty.', node);
      return code`(${commas(node.children.map(value))})`;
    case 'Array':
      return node.children.length ? code`[${commas(node.children.map(value))}]` : either('[]', 'h.list()');
    case 'Dict':
      return node.children.length ? dict(node, scope, owner) : either('{}', 'h.dict()');
    case 'KeywordArgs':
      return [runOnly('h.keywords('), dict(node, scope, owner), runOnly(')')];
    case 'LookupVal':
      return [
        runOnly('h.member(o = '),
        objectOf(node, scope),
        runOnly(', o'),
        key(node, scope),
        runOnly(')'),
      ];
    case 'FunCall':
      return call(node, scope);
    case 'Filter':
      return filter(node, scope);
    case 'Is':
      return test(node, scope);
    case 'Caller':
      return translateCaller(node, scope, '[] as any[]');
    case 'Capture':
      return code`(() => { let out = "";\n${scope.statement(node.body)}return out; })()`;
    case 'InlineIf':
      return code`(${operand(node.cond)} ? ${value(node.body)} : ${node.else_ ? value(node.else_) : literal({ ...node, typename: 'Literal', value: '' })})`;
    case 'Not':
    case 'Neg':
    case 'Pos':
      return [prefixOperators[node.typename], operand(node.target)];
    case 'Compare':
      return [operand(node.expr), node.ops.map((op) => code` ${op.type} ${operand(op.expr)}`)];
    case 'In':
      return code`h.contains(${operand(node.left)}, ${operand(node.right)})`;
    case 'FloorDiv':
      return code`Math.floor(${operand(node.left)} / ${operand(node.right)})`;
    case 'Pow':
      return code`Math.pow(${operand(node.left)}, ${operand(node.right)})`;
    case 'Concat': {
      const text = (side: Expression): Code => [checkOnly('h.print('), operand(side), checkOnly(')')];
      return code`${text(node.left)} + "" + ${text(node.right)}`;
    }
    default:
      return code`${value(node.left)} ${infixOperators[node.typename]} ${value(node.right)}`;
  }
}

function literal({ value }: Literal): Code {
  // A string keeps its exact type, so that a route's name may pass through a variable or a list.
  return typeof value === 'string' ? either(quote(value), `(${quote(value)} as const)`) : String(value);
}

function symbol(node: Name, scope: Scope): Code {
  // Nunjucks replaces super() by a variable of the outermost block, which inner blocks and macros cannot see.
  if (/^hole_\d+$/.test(node.value)) {
    const id = scope.lexicalName(node.value);
    if (!id) scope.template.remark(node, 'Nunjucks leaves super() empty in a nested block or a macro.');
    return either(id ?? 'undefined', 'h.html()');
  }
  return node.value === 'undefined' ? either(scope.read(node), 'undefined') : scope.read(node);
}

function dict(node: Dict, scope: Scope, owner?: string): Code {
  const entries = node.children.map((pair) => {
    const name = nameOf(pair.key);
    return code`${marked(pair.key, 'key', name, quote(name), owner)}: ${translateExpression(pair.value, scope)}`;
  });
  return code`{ ${commas(entries)} }`;
}

function objectOf({ target }: Lookup, scope: Scope): Code {
  const object = translateOperand(target, scope);
  return target.typename === 'Literal' ? code`(${object})` : object;
}

function key(node: Lookup, scope: Scope): Code {
  const { val, target } = node;
  if (!val) throw new TemplateSyntaxError('These brackets are empty.', node);
  if (val.typename !== 'Literal' || typeof val.value !== 'string') {
    return [runOnly('?.'), code`[${translateOperand(val, scope)}]`];
  }
  const access = property(val.value);
  return [
    runOnly(access.startsWith('.') ? '?' : '?.'),
    marked(val, 'property', val.value, access, spell(target)),
  ];
}

function argumentList(nodes: Expression[], scope: Scope, owner: string): Code[] {
  return nodes.map((node) => {
    const at = node.typename === 'KeywordArgs' ? (node.children[0] ?? node) : startOf(node);
    return marked(at, 'argument', spell(node), unmarked(node, scope, owner), owner);
  });
}

function call(node: Call, scope: Scope): Code {
  const { name: callee } = node;
  const label = spell(callee);
  const checked = (inner: Code): Code =>
    code`h.callable(${inner}, ${quote(label)}, self, ${place(startOf(node))})`;
  const target = isForm(callee, scope) ? formFunction(scope) : translateOperand(callee, scope);

  let run = code`${checked(target)}.call(c`;
  if (callee.typename === 'LookupVal') {
    run = code`${checked(code`(o = ${objectOf(callee, scope)})${key(callee, scope)}`)}.call(o`;
  } else if (callee.typename === 'Symbol' && !scope.lexicalName(callee.value)) {
    run = code`(o = ${checked(target)}).call(o === c.shared${property(callee.value)} ? c.shared : c`;
  }

  const last = node.args.children.at(-1);
  const keywords = last?.typename === 'KeywordArgs' ? last : undefined;
  const positional = argumentList(node.args.children.slice(0, keywords ? -1 : undefined), scope, label);
  const pairs = keywords?.children ?? [];
  const named = pairs.filter((pair) => pair.value.typename !== 'Caller');
  const body = pairs.map((pair) => pair.value).find((value) => value.typename === 'Caller');
  const names = keywords
    ? marked(named[0] ?? node, 'argument', '…', dict({ ...keywords, children: named }, scope, label), label)
    : '';

  // A macro's type has one signature for each number of arguments that come before the named ones.
  const check = named.length
    ? code`${target}.named${String(positional.length)}(${commas([...positional, names])})`
    : code`${target}(${commas(positional)})`;
  const opensFields = body && mayOpenFields(callee, scope);
  const whole = marked(startOf(node), 'call', label, opensFields ? withCoverage(check, node, body) : check);
  const echo = marked(node, 'echo', label, opensFields ? [target, ', ', check] : target);
  const caller = body ? translateCaller(body, scope, code`h.callerArguments(${echo})`, label) : '';
  const runKeywords = body ? code`Object.assign(${names}, { caller: ${caller} })` : names;
  const runArguments = keywords ? [...positional, code`h.keywords(${runKeywords})`] : positional;
  return either(
    [run, runArguments.map((argument) => [', ', argument]), ')'],
    body ? code`(${caller}, ${whole})` : whole,
  );
}

function filter(node: Filter, scope: Scope): Code {
  const name = node.name.value;
  const id = scope.template.constant(name, `env.getFilter(${quote(name)})`);
  const check = code`filters${marked(node.name, 'filter', name, property(name))}(`;
  const values = commas(argumentList(node.args.children, scope, `the filter ${name}`));
  return marked(node.name, 'call', `the filter ${name}`, [either(`${id}.call(c, `, check), values, ')']);
}

function test({ left, right }: Test, scope: Scope): Code {
  const head = right.typename === 'FunCall' ? right.name : right;
  const name = head.typename === 'Literal' ? String(head.value) : nameOf(head);
  const extra = right.typename === 'FunCall' ? right.args.children : [];
  const narrowing = narrowingTests.get(name);
  if (narrowing && extra.length === 0) return narrowing(translateOperand(left, scope));

  const id = scope.template.constant(name, `env.getTest(${quote(name)})`);
  const check = code`h.tests${marked(head, 'test', name, property(name))}`;
  const values = commas(argumentList([left, ...extra], scope, `the test ${name}`));
  return marked(head, 'call', `the test ${name}`, code`${either(id, check)}(${values})`);
}
