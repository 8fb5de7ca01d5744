import { readParameters } from '../syntax/declaration.js';
import type { Parameter } from '../syntax/declaration.js';
import { descendants, nameOf } from '../syntax/nodes.js';
import type { Caller, Expression, Macro, Node, Position } from '../syntax/nodes.js';
import { didYouMean } from '../../problems/suggest.js';
import { checkOnly, code, commas, either, marked, quote, runOnly } from './code.js';
import type { Code } from './code.js';
import { functionBody, slot } from './scope.js';
import type { Scope } from './scope.js';
import type { Translation } from './translation.js';

const mayBeSkipped = new Set(['If', 'InlineIf', 'Switch', 'And', 'Or', 'Macro']);

interface Formal {
  name: string;
  at: Position;
  fallback?: Expression;
}

function formalsOf(node: Macro | Caller): Formal[] {
  return node.args.children.flatMap((argument): Formal[] =>
    argument.typename === 'KeywordArgs' || argument.typename === 'Dict'
      ? argument.children.map((pair) => ({ name: nameOf(pair.key), at: pair, fallback: pair.value }))
      : [{ name: nameOf(argument), at: argument }],
  );
}

/** Translates the body of a macro or a `call`. In the checked reading, `typeOf` gives each parameter's value. */
function translateFunction(
  node: Macro | Caller,
  around: Scope,
  typeOf: (name: string, index: number) => Code,
  cutOff = false,
): Code {
  const scope = around.inner(node.typename === 'Macro' ? 'macro' : 'caller', node.body);
  scope.cutOff = cutOff;
  const formals = formalsOf(node);
  const [required, optional] = [formals.filter((f) => !f.fallback), formals.filter((f) => f.fallback)];
  const own = (name: string): string => scope.frame + slot(name);

  const outerCaller = scope.kind === 'caller' ? around.typedName('caller') : undefined;
  const caller = checkOnly(code`let ${scope.hold('caller')} = ${outerCaller ?? typeOf('caller', -1)};\n`);
  const ids = required.map(({ name }) => scope.bind(name, scope.template.unique(name)));
  const parameters = formals.map(({ name, at, fallback }, index) => {
    const given = typeOf(name, index);
    const value = fallback && scope.expression(fallback);
    const typed = marked(at, 'local', name, scope.hold(name));
    if (!value) return either(`${own(name)} = ${ids[index]};\n`, code`let ${typed} = ${given};\n`);
    return either(
      code`${own(name)} = Object.hasOwn(named, ${quote(name)}) ? named[${quote(name)}] : ${value};\n`,
      code`let ${typed} = h.fallback(${given}, ${marked(at, 'argument', name, value, node.name.value)});\n`,
    );
  });
  const body = [
    scope.open(),
    runOnly(`if (Object.hasOwn(named, "caller")) ${own('caller')} = named.caller;\n`),
    caller,
    parameters,
    checkOnly(`void [${formals.map(({ name }) => scope.typedName(name)).join()}];\n`),
    scope.declare(),
    scope.statement(node.body),
    runOnly(scope.entangled ? 'here = before;\n' : ''),
  ];
  const names = [required, optional].map((group) => JSON.stringify(group.map(({ name }) => name)));
  return [
    either(`h.macro(${names.join(', ')}, (${[...ids, 'named'].join(', ')}) => {\n`, '(() => {\n'),
    runOnly(scope.entangled ? 'const before = here;\n' : ''),
    functionBody(scope, body, 'new h.SafeString(out)'),
    // TypeScript carries what it knows of each variable into a function only if it is called at once.
    either('})', '})()'),
  ];
}

export function translateCaller(node: Caller, scope: Scope, given: Code, callee = ''): Code {
  return translateFunction(
    node,
    scope,
    (_, index) => (index < 0 ? 'undefined' : code`(${given})[${String(index)}]`),
    scope.macros.has(callee),
  );
}

export function translateMacro(node: Macro, scope: Scope): Code {
  const name = nameOf(node.name);
  const formals = formalsOf(node);
  const declared = declaredParameters(node, formals, scope.template);
  const typeOf = (parameter: string, side: 'Given' | 'Taken' = 'Given'): Code => {
    const type = declared.get(parameter)?.type;
    const written = type && marked(type, 'verbatim', type.text, type.text);
    if (written) return /=>|\bextends\b/.test(type.text) ? code`(${written})` : written;
    if (parameter === 'caller') return '((...args: any[]) => Haxite.Html)';
    const kind = kindOfDefault(formals.find((formal) => formal.name === parameter));
    return kind ? `h$.${side}<${kind}>` : 'any';
  };
  const isOptional = (formal: Formal): boolean => !!formal.fallback || !!declared.get(formal.name)?.optional;

  const body = translateFunction(node, scope, (parameter) => {
    const missing = declared.get(parameter)?.optional ? ' | undefined' : '';
    return code`h.value<${typeOf(parameter, 'Taken')}${missing}>()`;
  });
  scope.home.deferred.push(checkOnly(body, ';\n'));

  // Arguments may be left out from the end only, whatever the declaration says of earlier ones.
  const needed = formals.findLastIndex((formal) => !isOptional(formal)) + 1;
  const positional = formals.map((formal, index) => {
    const id = formal.name.replace(/^\d|\W/g, '_');
    const missing = isOptional(formal) ? ' | undefined' : '';
    return code`${id}$${String(index)}${index < needed ? '' : '?'}: ${typeOf(formal.name)}${missing}`;
  });
  const signatures = (self: string[]): Code => [
    code`(${commas([...self, ...positional])}): Haxite.Html; `,
    formals.map((_, count) => {
      const rest = formals
        .slice(count)
        .map(
          (f) =>
            code`${marked(f.at, 'local', f.name, quote(f.name))}${isOptional(f) ? '?' : ''}: ${typeOf(f.name)}`,
        );
      const parameters = commas([...self, ...positional.slice(0, count), code`named?: { ${commas(rest)} }`]);
      return code`named${String(count)}(${parameters}): Haxite.Html; `;
    }),
  ];
  // The type of `this` refuses a call without a body where one is needed, and one with a body that would be lost.
  const use = useOfBody(node);
  const plain = signatures(use === 'needed' ? ['this: h$.NeedsBody'] : []);
  const withBody = {
    needed: code`"~withBody": { ${signatures([])}}`,
    unused: '"~withBody": h$.DropsBody',
    optional: '',
  }[use];
  const type = code`{ ${plain}body: ${typeOf('caller')}; ${declared.has('caller') ? '' : '"~untyped": true; '}${withBody} }`;

  const id = scope.bind(name);
  return [
    either(code`${id} = ${body};\n`, code`${scope.typedName(name) ?? id} = h.value<${type}>();\n`),
    publish(scope, name, id, !name.startsWith('_')),
  ];
}

/** A default that is a text, a number or a boolean says what its parameter is. */
function kindOfDefault(formal: Formal | undefined): string | undefined {
  const kind = formal?.fallback?.typename === 'Literal' ? typeof formal.fallback.value : 'object';
  return kind === 'object' ? undefined : kind;
}

function useOfBody(macro: Macro): 'needed' | 'optional' | 'unused' {
  const nodes = descendants(macro, (node) => node !== macro && node.typename === 'Macro');
  const isCaller = (node: Node): boolean => node.typename === 'Symbol' && node.value === 'caller';
  // The parser gives each `call` two names "caller" of its own.
  const names = nodes.filter((node) => node.typename === 'Pair' && isCaller(node.key)).length * 2;
  const mentions = nodes.filter(isCaller).length - names;
  if (mentions <= 0) return nodes.some((node) => node.typename === 'Include') ? 'optional' : 'unused';
  const isCalled = (node: Node): boolean => node.typename === 'FunCall' && isCaller(node.name);
  // A macro that tests something first may know when it has a body.
  const certain = descendants(macro.body, (node) => mayBeSkipped.has(node.typename));
  return certain.some(isCalled) ? 'needed' : 'optional';
}

/** Makes a macro or an import visible to other functions. */
export function publish(scope: Scope, name: string, id: string, exported: boolean): Code {
  if (scope.nested) return runOnly(`${scope.frame}${slot(name)} = ${id};\n`);
  return runOnly(`c.own()${slot(name)} = ${id};\n`, exported ? `c.exported?.push(${quote(name)});\n` : '');
}

/** Reads the `@params` comment nearest above a macro, and remarks on where the two disagree. */
function declaredParameters(node: Macro, formals: Formal[], template: Translation): Map<string, Parameter> {
  const { params } = template.declaration;
  const above = params.filter((list) => (list.lineno - node.lineno || list.colno - node.colno) < 0);
  const list = params.splice(0, above.length).at(-1);
  const macro = node.name.value;
  const declared = new Map<string, Parameter>();
  if (!list) {
    const message = `The arguments of "${macro}" are not checked. Put {# @params ${formals[0]?.name}: … #} before it.`;
    if (!formals.every(kindOfDefault)) template.remark(node.name, message, true);
    return declared;
  }
  const names = formals.map(({ name }) => name);
  for (const entry of readParameters(list)) {
    if (!('name' in entry)) template.remark(entry, `Write "${entry.text}" as "name: type".`);
    else if (entry.name === 'caller' || names.includes(entry.name)) declared.set(entry.name, entry);
    else
      template.remark(entry, `"${macro}" has no parameter "${entry.name}".${didYouMean(entry.name, names)}`);
  }
  for (const formal of formals) {
    const { name, at } = formal;
    if (!declared.has(name) && !kindOfDefault(formal))
      template.remark(at, `"${name}" is missing from the @params of "${macro}".`);
  }
  return declared;
}
