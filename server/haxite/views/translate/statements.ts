import { nameOf, startOf, TemplateSyntaxError } from '../syntax/nodes.js';
import type { Assignment, Expression, Statement, Switch, Text } from '../syntax/nodes.js';
import { code, either, marked, quote, runOnly } from './code.js';
import type { Code } from './code.js';
import { translateBlock, translateExtends, translateImport, translateInclude } from './composition.js';
import { translateOperand, translateRows } from './expressions.js';
import { translateLoop } from './loops.js';
import { translateMacro } from './macros.js';
import { emptiness } from './operators.js';
import { slot } from './scope.js';
import type { Scope } from './scope.js';
import { track } from './translation.js';

export function translateStatement(node: Statement, scope: Scope): Code {
  switch (node.typename) {
    case 'Root':
    case 'NodeList':
      return node.children.map((child) => translateStatement(child, scope));
    case 'Output':
      return node.children.map((child) => output(child, scope));
    case 'If': {
      const condition = translateOperand(node.cond, scope);
      const body = branch(node.body, scope);
      const otherwise = node.else_ ? code` else {\n${branch(node.else_, scope)}}` : '';
      return code`${track(startOf(node.cond))}${emptiness(node.cond, scope, ';\n')}if (${condition}) {\n${body}}${otherwise}\n`;
    }
    case 'Switch':
      return choice(node, scope);
    case 'Set':
      return assignment(node, scope);
    case 'For':
      return translateLoop(node, scope);
    case 'Macro':
      return translateMacro(node, scope);
    case 'Block':
      return translateBlock(node, scope);
    case 'Super': {
      const block = node.blockName;
      scope.template.overrides.push({ ...block, typename: 'Block', name: block, body: node });
      const id = scope.bind(node.symbol.value, scope.variable('inherited'));
      return [track(block), runOnly(`${id} = c.super(${quote(block.value)}, self, ${scope.frame});\n`)];
    }
    case 'Extends':
      return translateExtends(node, scope);
    case 'Include':
      return translateInclude(node, scope);
    case 'Import':
    case 'FromImport':
      return translateImport(node, scope);
  }
}

function output(node: Expression | Text, scope: Scope): Code {
  if (node.typename === 'TemplateData') return runOnly(node.value && `out += ${quote(node.value)};\n`);
  return code`${track(startOf(node))}out += h.print(${translateOperand(node, scope)});\n`;
}

function branch(node: Statement, scope: Scope): Code {
  const { resets } = scope;
  const body = translateStatement(node, scope);
  scope.resets = resets;
  return body;
}

function choice(node: Switch, scope: Scope): Code {
  const subject = translateOperand(node.expr, scope);
  const cases = node.cases.map(({ cond, body }) => {
    const label = translateOperand(cond, scope);
    // An empty case falls through to the next.
    return body.children.length
      ? code`case ${label}: {\n${branch(body, scope)}break; }\n`
      : code`case ${label}:\n`;
  });
  const otherwise = node.default ? code`default: {\n${branch(node.default, scope)}}\n` : '';
  return code`${track(startOf(node.expr))}switch (${subject}) {\n${cases}${otherwise}}\n`;
}

function assignment(node: Assignment, scope: Scope): Code {
  const source = node.value ?? node.body;
  if (!source) throw new TemplateSyntaxError('This {% set %} has no value.', node);
  const { resets } = scope;
  const value = translateRows(source, scope) ?? scope.expression(source);
  scope.resets = resets;

  const names = node.targets.map(nameOf);
  const stores = names.map((name) => {
    const lexical = scope.lexicalName(name);
    return [lexical ? `${lexical} = o; ` : '', store(name, scope), '\n'];
  });
  const typed = node.targets.map((target) => {
    const name = nameOf(target);
    return [marked(target, 'local', name, scope.typedName(name) ?? ''), ' = '];
  });
  return [track(startOf(source)), either('o = ', typed), value, ';\n', runOnly(stores)];
}

function store(name: string, scope: Scope): string {
  if (scope.kind === 'root') {
    const exported = name.startsWith('_') ? '' : ` c.exported?.push(${quote(name)});`;
    const own = `if (c.leaks) h.assign(frame, ${quote(`$${name}`)}, o); else frame${slot(name)} = o;`;
    return `${own} c.own()${slot(name)} = o;${exported}`;
  }
  // Only a loop writes through to a variable of the same name around it.
  const own = scope.frame + slot(name);
  if (scope.kind !== 'loop') return `${own} = o;`;
  return `if (${own} !== undefined) ${own} = o; else h.assign(${scope.frame}, ${quote(`$${name}`)}, o);`;
}
