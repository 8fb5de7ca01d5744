// What one file of the site's code says about pages, as data for the cache.
import { readFileSync } from 'node:fs';
import { descendantsOf, isCall, isMember, nameOf, Syntax, type Call, type Node } from '../../pages/syntax.js';
import { isKnown } from '../../pages/unknown.js';
import { placesIn, type Place } from '../../problems/places.js';
import { messagesIn, type Message } from './messages.js';
import { partUsesIn, type PartUse } from './part-uses.js';
import { readSetup, type Setup } from './setup.js';

/** What a route's method does, itself or through the functions of its file. */
export interface Handler {
  /** `Class.method`. */
  source: string;
  views: string[];
  /** Where it reads `c.member` with no earlier look at `c.user`. */
  member?: Place;
  invalid: (Place & { field: string })[];
  setsPolicy: boolean;
}

export interface Redirect extends Place {
  /** Each `c.url()` in it is the JSON of a route's name and its arguments' names, between two `routeMark`s. */
  text: string;
  mayLeave: boolean;
  keepsMethod: boolean;
}

export interface CodeFacts {
  handlers: Handler[];
  redirects: Redirect[];
  messages: (Place & Omit<Message, 'at'>)[];
  languages: (Place & { tag: string })[];
  /** The templates that it renders outside a request, as for a mail. */
  mails: string[];
  partUses: PartUse[];
  /** The guards that it defines and that never look at the user. */
  blindGuards: string[];
  /** Where it sets a Content-Security-Policy outside any handler. */
  policy?: Place;
  signInPath?: Place;
  setup?: Setup;
}

export const routeMark = '\uFDD3';
const policyHeader = /^content-security-policy$|helmet$/i;

class CodeReader {
  readonly syntax: Syntax;
  readonly #places: (offset: number) => Place;
  /** The names under which the file has a request's context. */
  readonly #contexts = new Set(['c', 'ctx']);

  constructor(file: string) {
    const source = readFileSync(file, 'utf8');
    this.syntax = new Syntax(file, source);
    this.#places = placesIn(file, source);
    for (const node of this.syntax.nodes) {
      if (node.type === 'Identifier' && isContextType(node)) this.#contexts.add(node.name);
    }
  }

  placeOf(at: Node | number): Place {
    return this.#places(typeof at === 'number' ? at : (at.start ?? 0));
  }

  /** For `c.name`, gives `name`. */
  memberOfContext(node: Node | undefined): string | undefined {
    if (isMember(node))
      return this.#contexts.has(nameOf(node.object as Node) ?? '') ? nameOf(node) : undefined;
    const pattern = node?.type === 'ObjectProperty' ? this.syntax.parents.get(node) : undefined;
    if (pattern?.type !== 'ObjectPattern') return undefined;
    const holder = this.syntax.parents.get(pattern);
    const isOfContext =
      holder?.type === 'VariableDeclarator' && this.#contexts.has(nameOf(holder.init) ?? '');
    return isOfContext || isContextType(pattern) ? nameOf(node) : undefined;
  }

  known(node: Node | undefined): { text: string; at: number }[] {
    return this.syntax.textsOf(node).filter(({ text }) => isKnown(text));
  }

  /** The nodes of a method, and of the functions and methods of this file that it calls, in the order of the calls. */
  reach(start: Node, methods: readonly Node[], seen = new Set<Node>()): Node[] {
    if (seen.has(start)) return [];
    seen.add(start);
    const own = descendantsOf(start).sort((a, b) => (a.start ?? 0) - (b.start ?? 0));
    return own.flatMap((node) => {
      if (!isCall(node)) return [node];
      const { callee } = node;
      const isOwnMethod = isMember(callee) && callee.object.type === 'ThisExpression';
      const target = isOwnMethod
        ? methods.find((each) => nameOf(each) === nameOf(callee))
        : this.syntax.resolve(callee);
      return target && (isOwnMethod || 'params' in target)
        ? [node, ...this.reach(target, methods, seen)]
        : [node];
    });
  }

  handler(source: string, nodes: Node[]): Handler {
    const calls = (name: string): Call[] =>
      nodes.filter(isCall).filter(({ callee }) => this.memberOfContext(callee) === name);
    const first = nodes.find((node) => this.memberOfContext(node) === 'member' || looksAtUser(node, this));
    const fields = calls('invalid').flatMap(({ arguments: [given] }) => {
      const value = this.syntax.resolve(given);
      if (value?.type !== 'ObjectExpression') return this.known(value);
      return value.properties.map((each) => ({ text: nameOf(each) ?? '', at: each.start ?? 0 }));
    });
    return {
      source,
      views: calls('render').flatMap(({ arguments: [name] }) => this.known(name).map(({ text }) => text)),
      member:
        first && nameOf(first) === 'member'
          ? this.placeOf(isMember(first) ? first.property : first)
          : undefined,
      invalid: fields.map(({ text, at }) => ({ ...this.placeOf(at), field: text })),
      setsPolicy: nodes.some(namesPolicy),
    };
  }

  redirects({ arguments: [address, options] }: Call): Redirect[] {
    const { syntax } = this;
    const ofUrl = ({ callee, arguments: [name, args] }: Call): string[] | undefined => {
      if (this.memberOfContext(callee) !== 'url' || this.known(name).length === 0) return undefined;
      const value = syntax.resolve(args);
      const keys =
        value?.type === 'ObjectExpression'
          ? value.properties.map((each) => nameOf(each) ?? '')
          : value
            ? ['']
            : [];
      return this.known(name).map(({ text }) => routeMark + JSON.stringify([text, keys]) + routeMark);
    };
    const settings = syntax.resolve(options);
    const isPlain = !settings || (settings.type === 'ObjectExpression' && settings.properties.every(nameOf));
    const status = syntax.resolve(syntax.property(options, 'status'));
    return syntax.textsOf(address, ofUrl).map(({ text, at }) => ({
      ...this.placeOf(at),
      text,
      mayLeave: !isPlain || syntax.property(options, 'external') !== undefined,
      keepsMethod:
        !isPlain || (status !== undefined && !(status.type === 'NumericLiteral' && status.value < 307)),
    }));
  }

  /** The expressions that a node takes for a language. */
  languagesIn(node: Node): (Node | null | undefined)[] {
    const isLang = (side: Node): boolean => this.memberOfContext(side) === 'lang';
    if (node.type === 'BinaryExpression' && /^[=!]==?$/.test(node.operator))
      return isLang(node.left) ? [node.right] : isLang(node.right) ? [node.left] : [];
    if (node.type === 'SwitchStatement')
      return isLang(node.discriminant) ? node.cases.map(({ test }) => test) : [];
    if (!isCall(node) || !isMember(node.callee)) return [];
    const [owner, name, [first, , third]] = [node.callee.object as Node, nameOf(node.callee), node.arguments];
    if (this.memberOfContext(node.callee) === 'setLanguage' || (nameOf(owner) === 'texts' && name === 'get'))
      return [first];
    if (nameOf(owner) === 'app' && name === 'render') return [this.syntax.property(third, 'lang')];
    const list = name === 'includes' && first && isLang(first) ? this.syntax.resolve(owner) : undefined;
    return list?.type === 'ArrayExpression' ? list.elements : [];
  }
}

function isContextType(node: Node): boolean {
  const annotation = 'typeAnnotation' in node ? node.typeAnnotation : undefined;
  const type = annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : undefined;
  return (
    type?.type === 'TSTypeReference' &&
    type.typeName.type === 'Identifier' &&
    type.typeName.name === 'Context'
  );
}

const namesPolicy = (node: Node): boolean => node.type === 'StringLiteral' && policyHeader.test(node.value);

/** Testing `c.user`, or signing someone in, makes `c.member` safe. */
function looksAtUser(node: Node, reader: CodeReader): boolean {
  const ofSession = isMember(node) && nameOf(node.object as Node) === 'session';
  return reader.memberOfContext(node) === 'user' || (ofSession && /^(user|signIn)$/.test(nameOf(node) ?? ''));
}

export function readCode(file: string): CodeFacts {
  const reader = new CodeReader(file);
  const { syntax } = reader;
  const partUses = partUsesIn(syntax, (node) => reader.placeOf(node));
  const facts: CodeFacts = {
    handlers: [],
    redirects: [],
    messages: [],
    languages: [],
    mails: partUses.flatMap(({ call, names }) => (call === 'sendMail' ? names : [])),
    partUses,
    blindGuards: [],
  };
  const inHandlers = new Set<Node>();

  for (const node of syntax.nodes) {
    if (node.type === 'ClassDeclaration' || node.type === 'ClassExpression') {
      const holder = syntax.parents.get(node);
      const owner = node.id?.name ?? (holder?.type === 'VariableDeclarator' ? nameOf(holder.id) : 'default');
      for (const method of node.body.body) {
        if (method.type !== 'ClassMethod' || !method.decorators?.length) continue;
        const nodes = reader.reach(method, node.body.body);
        facts.handlers.push(reader.handler(`${owner}.${nameOf(method)}`, nodes));
        for (const each of nodes.filter(namesPolicy)) inHandlers.add(each);
      }
    }
    for (const { text, at } of reader.languagesIn(node).flatMap((each) => reader.known(each ?? undefined)))
      facts.languages.push({ ...reader.placeOf(at), tag: text });
    if (!isCall(node)) continue;

    const {
      callee,
      arguments: [first],
    } = node;
    const name = nameOf(callee);
    const ofContext = reader.memberOfContext(callee);
    for (const { at, ...message } of messagesIn(node, ofContext, syntax))
      facts.messages.push({ ...reader.placeOf(at), ...message });
    if (ofContext === 'redirect' || ofContext === 'back' || ofContext === 'resume')
      facts.redirects.push(...reader.redirects(node));
    else if (name === 'render' && !ofContext)
      facts.mails.push(...reader.known(first).map(({ text }) => text));
    else if (name === 'defineMetadata') {
      // A guard that hands its context on may have the user looked at elsewhere.
      const mayLook = (each: Node): boolean =>
        /^(user|member|session)$/.test(nameOf(each) ?? '') ||
        (isCall(each) && each.arguments.some((argument) => /^(c|ctx)$/.test(nameOf(argument) ?? '')));
      if (!reader.reach(node, []).some(mayLook))
        facts.blindGuards.push(...reader.known(syntax.property(first, 'name')).map(({ text }) => text));
    } else if (name === 'defineSite') {
      const [path, setup] = ['signInPath', 'setup'].map((key) => syntax.property(first, key));
      facts.signInPath = reader.placeOf(path ?? node);
      facts.setup = setup && readSetup(setup, syntax);
    }
  }
  const policy = syntax.nodes.find(
    (node) => namesPolicy(node) && !inHandlers.has(node) && !leavesPolicy(node, syntax),
  );
  return { ...facts, policy: policy && reader.placeOf(policy) };
}

/** Helmet can be told to leave the policy alone. */
function leavesPolicy(node: Node, { nodes }: Syntax): boolean {
  const isOff = (each: Node): boolean =>
    each.type === 'ObjectProperty' &&
    nameOf(each) === 'contentSecurityPolicy' &&
    each.value.type === 'BooleanLiteral' &&
    !each.value.value;
  return Boolean(nameOf(node)?.endsWith('helmet')) && nodes.some(isOff);
}
