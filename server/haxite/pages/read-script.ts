// What a browser script has to do with the pages: the classes and ids that it knows, and the addresses that it asks.
import { placesIn, type Place } from '../problems/places.js';
import { isCall, isMember, nameOf, Syntax, type Node, type Text } from './syntax.js';
import { isKnown } from './unknown.js';

export interface ScriptFacts {
  /** The classes that it looks for, removes or writes. */
  classes: string[];
  /** The classes that it adds to an element. */
  added: (Place & { name: string })[];
  /** The ids that it gives to elements. */
  ids: string[];
  variables: string[];
  /** With no method, any will do. `directive` is the one of the Content-Security-Policy that governs it. */
  requests: (Place & { text: string; method?: string; directive?: string })[];
  imports: (Place & { text: string })[];
}

const classInSelector = /\.(-?[\p{L}_][\p{L}\d_-]*)/gu;
const attributeInHtml = /\b(class|id)\s*=\s*["']([^"']*)/g;
const wordsIn = (text: string): string[] => text.split(/\s+/).filter((word) => word && isKnown(word));

export function readScript(file: string, source: string): ScriptFacts {
  const syntax = new Syntax(file, source);
  const placeOf = placesIn(file, source);
  const facts: ScriptFacts = { classes: [], added: [], ids: [], variables: [], requests: [], imports: [] };
  const texts = (node: Node | undefined): Text[] => syntax.textsOf(node);
  const words = (node: Node | undefined): string[] => {
    const value = syntax.resolve(node);
    if (value?.type === 'SpreadElement') return words(value.argument);
    if (value?.type === 'ArrayExpression') return value.elements.flatMap((item) => words(item ?? undefined));
    if (value?.type === 'ObjectExpression')
      return value.properties.flatMap((each) =>
        each.type === 'ObjectProperty' ? words(each.value as Node) : [],
      );
    if (isMember(value))
      return words(syntax.property(value.object as Node, nameOf(value) ?? '') ?? (value.object as Node));
    return texts(value).flatMap(({ text }) => wordsIn(text));
  };
  const request = (node: Node | undefined, method: string | undefined, directive?: string): void => {
    for (const { text, at } of texts(node)) facts.requests.push({ ...placeOf(at), text, method, directive });
  };

  /** A name such as `className` or `activeClass` says what its value is. */
  function assign(name = '', value: Node | undefined): void {
    if (/class|^cls$/i.test(name)) facts.classes.push(...words(value));
    if (name === 'id')
      facts.ids.push(
        ...texts(value)
          .map(({ text }) => text)
          .filter((text) => isKnown(text[0] ?? '')),
      );
  }

  function readText(text: string): void {
    for (const [, name = ''] of text.matchAll(classInSelector)) facts.classes.push(name);
    for (const [, name, value = ''] of text.matchAll(attributeInHtml))
      facts[name === 'id' ? 'ids' : 'classes'].push(...wordsIn(value));
    facts.variables.push(...(text.match(/--[\w-]+/g) ?? []));
    // A minified library has lost the names that would tell its classes from its other words.
    if (/\.min\.m?js$/.test(file)) facts.classes.push(...wordsIn(text));
  }

  for (const node of syntax.nodes) {
    if (node.type === 'StringLiteral') readText(node.value);
    else if (node.type === 'TemplateLiteral') readText(node.quasis.map(({ value }) => value.raw).join(' '));
    else if (node.type === 'ObjectProperty') assign(nameOf(node), node.value as Node);
    else if (node.type === 'VariableDeclarator' && nameOf(node.id) !== 'id')
      assign(nameOf(node.id), node.init ?? undefined);
    else if (node.type === 'AssignmentExpression') {
      const target = node.left as Node;
      assign(nameOf(target), node.right);
      const owner = isMember(target) && nameOf(target) === 'href' ? (target.object as Node) : target;
      if (nameOf(owner) === 'location' && isMember(target)) request(node.right, 'GET');
    } else if ('source' in node && typeof node.source === 'object' && node.source?.type === 'StringLiteral')
      facts.imports.push({ ...placeOf(node.source.start ?? 0), text: node.source.value });
    if (!isCall(node)) continue;

    const [name = '', [first, second]] = [nameOf(node.callee), node.arguments];
    const owner = isMember(node.callee) ? nameOf(node.callee.object as Node) : undefined;
    if (owner === 'classList' && name === 'add') {
      for (const argument of node.arguments)
        facts.added.push(...words(argument).map((word) => ({ ...placeOf(argument.start ?? 0), name: word })));
    } else if (owner === 'classList' || /class/i.test(name))
      facts.classes.push(...node.arguments.flatMap(words));
    else if (name === 'setAttribute') assign(nameOf(first), second);
    else if (name === 'fetch' && (owner === undefined || owner === 'window')) {
      const named = syntax.property(second, 'method');
      const options = syntax.resolve(second);
      const isPlain = !options || (options.type === 'ObjectExpression' && options.properties.every(nameOf));
      const [only, other] = named ? texts(named) : [{ text: 'GET' }];
      request(
        first,
        isPlain && only && !other && isKnown(only.text) ? only.text.toUpperCase() : undefined,
        'connect-src',
      );
    } else if (owner === 'location' && /^(assign|replace)$/.test(name)) request(first, 'GET');
    else if (name === 'EventSource') request(first, 'GET', 'connect-src');
    else if (name === 'sendBeacon') request(first, 'POST', 'connect-src');
  }
  return { ...facts, classes: [...new Set(facts.classes)] };
}
