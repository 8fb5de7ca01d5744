import { nameOf, pathOf, spell, startOf, textOf, TemplateSyntaxError } from '../syntax/nodes.js';
import type { Call, Dict, Expression, Filter, Literal, Lookup, Name, Test } from '../syntax/nodes.js';
import { checkOnly, code, commas, echo, either, marked, property, quote, runOnly, verdict } from './code.js';
import type { Code } from './code.js';
import { checkErrorKey } from './field-errors.js';
import { formFunction, isForm, mayOpenFields, withCoverage } from './forms.js';
import { translateCaller } from './macros.js';
import { emptiness, translateBinary, translateComparison } from './operators.js';
import type { Scope } from './scope.js';
import { place } from './translation.js';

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
  return marked(startOf(node), 'value', spell(node), [
    objectOf(node, scope),
    key(node, scope),
    certainty(node, scope),
  ]);
}

/** For a list of lists that is written out, such as pairs: each place in a row keeps its own type. */
export function translateRows(node: Expression, scope: Scope): Code | undefined {
  if (node.typename !== 'Array' || node.children.length === 0 || scope.template.idioms.setsUnpacked)
    return undefined;
  const rows = node.children.flatMap((row) =>
    row.typename === 'Array' && row.children.length > 1 ? [row.children] : [],
  );
  if (rows.length < node.children.length || rows.flat().some((cell) => cell.typename === 'Dict'))
    return undefined;
  const written = rows.map((row) => [
    either('[', 'h.row('),
    commas(row.map((cell) => translateExpression(cell, scope))),
    either(']', ')'),
  ]);
  return code`[${commas(written)}]`;
}

const certainty = (node: Expression, scope: Scope): Code =>
  scope.template.idioms.present.has(node) ? checkOnly('!') : '';

function unmarked(node: Expression, scope: Scope, owner?: string): Code {
  const value = (inner: Expression): Code => translateExpression(inner, scope);
  const operand = (inner: Expression): Code => translateOperand(inner, scope);
  switch (node.typename) {
    case 'Literal':
      return literal(node);
    case 'Symbol':
      return [symbol(node, scope), certainty(node, scope)];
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
        certainty(node, scope),
        runOnly(')'),
      ];
    case 'FunCall':
      return call(node, scope);
    case 'Filter':
      return [filter(node, scope), certainty(node, scope)];
    case 'Is':
      return test(node, scope);
    case 'Caller':
      return translateCaller(node, scope, '[] as any[]');
    case 'Capture':
      return code`(() => { let out = "";\n${scope.statement(node.body)}return ${either('h.asValue(out)', 'out')}; })()`;
    case 'InlineIf':
      return code`(${emptiness(node.cond, scope, ', ')}${operand(node.cond)} ? ${value(node.body)} : ${node.else_ ? value(node.else_) : literal({ ...node, typename: 'Literal', value: '' })})`;
    case 'Not':
    case 'Neg':
    case 'Pos':
      scope.template.negated.add(node.target);
      return [prefixOperators[node.typename], operand(node.target)];
    case 'Compare':
      return translateComparison(node, scope);
    default:
      return translateBinary(node, scope);
  }
}

function literal(node: Literal): Code {
  const { value } = node;
  if (typeof value !== 'string') return String(value);
  // A string keeps its exact type, so that a route's name may pass through a variable or a list.
  return [checkOnly('('), marked(node, 'text', value, quote(value)), checkOnly(' as const)')];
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
    const value = translateExpression(pair.value, scope);
    // An address holds only text, so what a visitor sent can be passed on whatever the argument's type.
    const isSent = owner === 'url' && /^(params|lists)[.[]/.test(pathOf(pair.value) ?? '');
    const given = isSent ? either(value, code`h.passedOn(${value})`) : value;
    return code`${marked(pair.key, 'key', name, quote(name), owner)}: ${given}`;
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
  const optional = (text: string): Code => (scope.template.idioms.tolerated.has(node) ? text : runOnly(text));
  const name = textOf(val);
  if (name === undefined) return [optional('?.'), code`[${translateOperand(val, scope)}]`];
  checkErrorKey(node, scope);
  const access = property(name);
  return [
    optional(access.startsWith('.') ? '?' : '?.'),
    marked(val, 'property', name, access, spell(target)),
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
  const called = body ? marked(startOf(node), 'value', label, code`h.withBody(${target})`) : target;
  const check = named.length
    ? code`${called}.named${String(positional.length)}(${commas([...positional, names])})`
    : (gathering(callee, positional, scope) ?? code`${called}(${commas(positional)})`);
  const opensFields = body && mayOpenFields(callee, scope);
  const whole = marked(startOf(node), 'call', label, opensFields ? withCoverage(check, node, body) : check);
  const source = echo(opensFields ? [target, ', ', check] : target);
  const caller = body ? translateCaller(body, scope, code`h.callerArguments(${source})`, label) : '';
  const [parameter] = body?.args.children ?? [];
  const typed = parameter ? code`h.typesBody(${echo(target)}, ${verdict(startOf(parameter), label)}), ` : '';
  const runKeywords = body ? code`Object.assign(${names}, { caller: ${caller} })` : names;
  const runArguments = keywords ? [...positional, code`h.keywords(${runKeywords})`] : positional;
  return either(
    [run, runArguments.map((argument) => [', ', argument]), ')'],
    body ? code`(${typed}${caller}, ${whole})` : whole,
  );
}

/** Adding to a list that began as `[]` gives it the type of what is added. */
function gathering(callee: Expression, items: Code[], scope: Scope): Code | undefined {
  if (callee.typename !== 'LookupVal') return undefined;
  const { target } = callee;
  const name = target.typename === 'Symbol' ? target.value : '';
  const id = scope.template.idioms.gathered.has(name) ? scope.typedName(name) : undefined;
  const method = textOf(callee.val);
  if (method === 'concat' && (id || (target.typename === 'Array' && target.children.length === 0)))
    return code`h.concatenated(${commas([translateOperand(target, scope), ...items])})`;
  if (!id || (method !== 'push' && method !== 'unshift')) return undefined;
  return code`(${id} = h.pushed(${commas([translateOperand(target, scope), ...items])})).length`;
}

function filter(node: Filter, scope: Scope): Code {
  const name = node.name.value;
  const id = scope.template.constant(name, `env.getFilter(${quote(name)})`);
  const check = code`filters${marked(node.name, 'filter', name, property(name))}(`;
  const given = argumentList(node.args.children, scope, `the filter ${name}`);
  const values = commas(
    given.map((value, index) =>
      node.args.children[index]!.typename === 'FunCall'
        ? [runOnly('h.asValue('), value, runOnly(')')]
        : value,
    ),
  );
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
