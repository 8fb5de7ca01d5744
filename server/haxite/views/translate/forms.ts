// What the translation knows of form(): how it is found, and which fields the body of its `call` gives a control.
import { descendants, spell, startOf, textOf } from '../syntax/nodes.js';
import type { Call, Caller, Expression, Node } from '../syntax/nodes.js';
import { code, either, quote, verdict } from './code.js';
import type { Code } from './code.js';
import type { Scope } from './scope.js';

export function isForm(callee: Expression, scope: Scope): boolean {
  return callee.typename === 'Symbol' && callee.value === 'form' && !scope.lexicalName('form');
}

export function formFunction(scope: Scope): Code {
  return code`h.formFunction(${scope.readIfAny('form')}, ${either('c.shared', '$')})`;
}

/** Whether this may be `form` or `f.rows`. Only the type of its result tells for sure. */
export function mayOpenFields(callee: Expression, scope: Scope): boolean {
  return isForm(callee, scope) || (callee.typename === 'LookupVal' && textOf(callee.val) === 'rows');
}

/** The fields that one node gives a control. Undefined stands for any of them. */
function namesIn(node: Node, fields: string): (string | undefined)[] {
  if (node.typename === 'Include') return [undefined];
  if (node.typename === 'TemplateData') {
    const written = [...node.value.matchAll(/\sname\s*=\s*(?:"([^"]*)("?)|'([^']*)('?)|([^\s"'>]+))/g)];
    return written.map(([, double, closed, single, alsoClosed, bare]) => {
      const name = closed || alsoClosed || bare ? (double ?? single ?? bare) : undefined;
      return name?.replaceAll('[]', '').replaceAll('[', '.').replaceAll(']', '');
    });
  }
  return usesOf(node, fields) ? [textOf(node.args.children[0])] : [];
}

function usesOf(node: Node, fields: string): node is Call {
  if (node.typename !== 'FunCall' || node.name.typename !== 'LookupVal') return false;
  return node.name.target.typename === 'Symbol' && node.name.target.value === fields;
}

/** The arguments that `form(name, { … })` fixes. */
function fixedBy({ name, args }: Call): (string | undefined)[] {
  const given = args.children[1];
  if (name.typename !== 'Symbol' || !given || given.typename === 'KeywordArgs') return [];
  const keys = descendants(given).flatMap((node) => (node.typename === 'Pair' ? [node.key] : []));
  return keys.length > 0 ? keys.map((key) => textOf(key) ?? spell(key)) : [undefined];
}

/** Has the compiler refuse a form with a required field that its body leaves out, where that can be known. */
export function withCoverage(check: Code, call: Call, body: Caller): Code {
  const [parameter] = body.args.children;
  const fields = parameter?.typename === 'Symbol' ? parameter.value : '';
  const nodes = descendants(body.body);
  const names = [...fixedBy(call), ...nodes.flatMap((node) => namesIn(node, fields))];
  const mentions = nodes.filter((node) => node.typename === 'Symbol' && node.value === fields);
  const isPassedOn = mentions.length > nodes.filter((node) => usesOf(node, fields)).length;
  if (isPassedOn || names.includes(undefined)) return check;
  const list = `[${(names as string[]).map(quote).join(', ')}]`;
  return code`h.cover(${check}, ${list}, ${verdict(startOf(call), spell(call))})`;
}
