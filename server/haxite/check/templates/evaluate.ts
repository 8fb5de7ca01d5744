// Works out the expressions of a template, as far as they can be known.
import {
  spell,
  startOf,
  type Call,
  type Caller,
  type Expression,
  type Filter,
  type Lookup,
} from '../../views/syntax/nodes.js';
import type { Macro, Statement } from '../../views/syntax/nodes.js';
import { callGlobal, globalAt, type Globals } from './globals.js';
import type { Template } from './sources.js';
import { asSafe, choice, eachOption, joined, nothing, plainOf, textAt } from './values.js';
import type { Arguments, Origin, Unknown, Value } from './values.js';

/** What the compiler knows of a printed value. */
export interface ValueType {
  /** The members of a union of strings. */
  strings?: string[];
  mayBeAbsent?: boolean;
}

export interface Scope {
  template: Template;
  variables: Map<string, Value>;
  run: number;
}

/** A test whose outcome is not known. */
interface Test {
  key: string;
  isNegated: boolean;
}

/** These give text that has no tags, unless they are given tags. */
const plainFilters =
  /^(abs|capitalize|center|date|dump|e|escape|first|float|forceescape|int|join|json|last|length|lower|money|number|relative|replace|round|series|string|striptags|sum|title|truncate|upper|urlencode|urlize|wordcount|nl2br)$/;

export abstract class Evaluator {
  /** The strings that `lang` is compared with. */
  readonly languages: { tag: string; from: Origin }[] = [];
  /** The names that are read from `errors`. */
  readonly errorReads: { name: string; from: Origin }[] = [];
  #keys = 0;

  constructor(
    private readonly globals: Globals,
    private readonly typeAt: (probe: string) => ValueType | undefined,
  ) {}

  protected abstract capture(body: Statement, scope: Scope): Value;
  protected abstract macro(node: Macro | Caller, scope: Scope): Value;

  protected newKey(): string {
    return `#${++this.#keys}`;
  }

  protected unknown(from: Origin, isMarkup = false, key = this.newKey()): Unknown {
    return { kind: 'unknown', from, isMarkup, key };
  }

  protected evaluate(node: Expression, scope: Scope): Value {
    const { template } = scope;
    const from = template.originOf(startOf(node));
    const inner = (part: Expression): Value => this.evaluate(part, scope);
    switch (node.typename) {
      case 'Literal':
        if (typeof node.value === 'string')
          return { ...textAt(node.value, { ...from, offset: from.offset + 1 }), isCopy: true };
        return node.value instanceof RegExp
          ? this.unknown(from)
          : { kind: 'constant', value: node.value, from };
      case 'Symbol': {
        const global: Unknown = { ...this.unknown(from, template.takesHtml, node.value), path: node.value };
        return this.#read(scope.variables.get(node.value) ?? global, from, template.originOf(node));
      }
      case 'LookupVal':
        return this.#lookUp(node, scope, from);
      case 'Group':
        return node.children.map(inner).at(-1) ?? nothing;
      case 'Array': {
        const items = node.children.map(inner);
        return template.mutates ? this.unknown(from) : { kind: 'list', items };
      }
      case 'Dict':
      case 'KeywordArgs': {
        const entries = node.children.map(
          ({ key, value }) => ['value' in key ? String(key.value) : '', inner(value)] as const,
        );
        return { kind: 'dict', entries: new Map(entries) };
      }
      case 'InlineIf':
        return this.branch(
          this.test(node.cond, scope),
          () => inner(node.body),
          () => (node.else_ ? inner(node.else_) : nothing),
        );
      case 'Or':
        return this.branch(
          this.test(node.left, scope),
          () => this.#present(inner(node.left)),
          () => inner(node.right),
        );
      case 'And':
        return this.branch(
          this.test(node.left, scope),
          () => inner(node.right),
          () => this.unknown(from),
        );
      case 'Add':
      case 'Concat': {
        const parts = [inner(node.left), inner(node.right)];
        return node.typename === 'Concat' || parts.some(isText) ? joined(parts) : this.unknown(from);
      }
      case 'FunCall':
        return this.#call(node, scope, from);
      case 'Filter':
        return this.#filter(node, scope, from);
      case 'Capture':
        return this.capture(node.body, scope);
      case 'Caller':
        return this.macro(node, scope);
      case 'Compare':
      case 'In':
      case 'Not': {
        const outcome = (value: boolean) => (): Value => ({ kind: 'constant', value, from });
        return this.branch(this.test(node, scope), outcome(true), outcome(false));
      }
      default:
        return this.unknown(from);
    }
  }

  protected branch(test: Test | boolean, yes: () => Value, no: () => Value): Value {
    if (typeof test === 'boolean') return test ? yes() : no();
    const options = [yes(), no()];
    return choice(test.key, test.isNegated ? options.reverse() : options);
  }

  protected test(node: Expression, scope: Scope): Test | boolean {
    const not = (test: Test | boolean): Test | boolean =>
      typeof test === 'boolean' ? !test : { ...test, isNegated: !test.isNegated };
    if (node.typename === 'Not') return not(this.test(node.target, scope));
    if (node.typename === 'Group' && node.children[0]) return this.test(node.children[0], scope);
    if (node.typename === 'And' || node.typename === 'Or') {
      const [left, right] = [this.test(node.left, scope), this.test(node.right, scope)];
      const decides = node.typename === 'Or';
      if (left === decides || right === decides) return decides;
      if (typeof left === 'boolean' || typeof right === 'boolean')
        return typeof left === 'boolean' ? right : left;
      return { key: JSON.stringify([node.typename, left, right]), isNegated: false };
    }
    const keyed = (...parts: (string | Value)[]): Test => ({ key: this.#keyOf(...parts), isNegated: false });
    if (node.typename === 'In') {
      const [subject, list] = [this.evaluate(node.left, scope), this.evaluate(node.right, scope)];
      if (list.kind !== 'list') return keyed(subject, 'in', list);
      const tests = list.items.map((item) => this.equals(subject, item));
      return tests.every((test) => typeof test === 'boolean')
        ? tests.includes(true)
        : keyed(subject, 'in', ...list.items);
    }
    if (node.typename === 'Is' && node.right.typename !== 'FunCall')
      return keyed(this.evaluate(node.left, scope), `is ${spell(node.right)}`);
    if (node.typename !== 'Compare') return this.#truthOf(this.evaluate(node, scope));
    const [first, second] = node.ops;
    if (!first || second) return keyed(this.newKey());
    const [left, right] = [this.evaluate(node.expr, scope), this.evaluate(first.expr, scope)];
    if (!/^[=!]=/.test(first.type)) return keyed(left, first.type, right);
    return first.type.startsWith('!') ? not(this.equals(left, right)) : this.equals(left, right);
  }

  #keyOf(...parts: (string | Value)[]): string {
    const ofValue = (value: Value): string =>
      'key' in value ? value.key : (JSON.stringify(plainOf(value)?.value) ?? this.newKey());
    return parts.map((part) => (typeof part === 'string' ? part : ofValue(part))).join(' ');
  }

  protected equals(left: Value, right: Value): Test | boolean {
    for (const [one, other] of [
      [left, right],
      [right, left],
    ]) {
      if (one?.kind === 'unknown' && one.path === 'lang' && other?.kind === 'text')
        this.languages.push({ tag: other.text, from: other.from });
    }
    const [one, other] = [plainOf(left), plainOf(right)];
    if (one && other && typeof one.value === typeof other.value) return one.value === other.value;
    return { key: this.#keyOf(left, '==', right), isNegated: false };
  }

  #truthOf(value: Value): Test | boolean {
    const plain = plainOf(value);
    if (plain) return Boolean(plain.value);
    if (value.kind === 'list' || value.kind === 'dict' || value.kind === 'macro') return true;
    if (value.kind === 'choice' && value.options.length === 2) {
      const [first, second] = value.options.map((option) => this.#truthOf(option));
      if (typeof first === 'boolean' && typeof second === 'boolean')
        return first === second ? first : { key: value.key, isNegated: second };
    }
    return { key: 'key' in value ? `${value.key}?` : this.newKey(), isNegated: false };
  }

  /** A value that has passed a test is not null, whatever its type says. */
  #present(value: Value): Value {
    return eachOption(value, (option) =>
      option.kind === 'unknown' ? { ...option, probe: undefined } : option,
    );
  }

  /** Each reading of a value has its own type, since a test around it may have narrowed that. */
  #read(value: Value, from: Origin, name: Origin): Value {
    const probe = `${name.offset} ${name.file}`;
    const type = this.typeAt(probe);
    return eachOption(value, (option) => {
      if (option.kind !== 'unknown') return option;
      const known = option.path === undefined ? undefined : globalAt(option.path, from, this.globals);
      if (known) return known;
      // The texts are no unions, and a module's missing class is the compiler's to report.
      if (/^(t|css)\./.test(option.path ?? '')) return { ...option, from, isMarkup: false, probe: undefined };
      const members = type?.strings?.map((text) => textAt(text, from));
      if (!members || option.path === 'lang') return { ...option, from, probe };
      return { kind: 'choice', key: `${option.key} ${type?.strings?.join()}`, options: members };
    });
  }

  #lookUp(node: Lookup, scope: Scope, from: Origin): Value {
    const { template } = scope;
    const isNamed = node.val?.typename === 'Literal';
    const keys = node.val ? this.evaluate(node.val, scope) : nothing;
    const found = eachOption(this.evaluate(node.target, scope), (target) =>
      eachOption(keys, (key): Value => {
        const name = plainOf(key) && String(plainOf(key)?.value);
        if (target.kind === 'dict' && name === undefined && target.entries.size > 0)
          return choice(this.newKey(), [...target.entries.values()]);
        if (name === undefined) return this.unknown(from, template.takesHtml);
        if (target.kind === 'dict') return target.entries.get(name) ?? this.unknown(from, true);
        if (target.kind === 'list') return target.items[Number(name)] ?? this.unknown(from);
        if (target.kind !== 'unknown') return this.unknown(from);
        if (target.path === 'errors') this.errorReads.push({ name, from: template.originOf(node.val) });
        return {
          ...target,
          key: `${target.key}.${name}`,
          path: target.path && `${target.path}.${name}`,
          probe: undefined,
        };
      }),
    );
    return this.#read(found, from, isNamed ? template.originOf(node.val) : { file: '', offset: 0 });
  }

  #arguments(nodes: Expression[], scope: Scope): Arguments {
    const positional = nodes.map((node) => this.evaluate(node, scope));
    const last = nodes.at(-1)?.typename === 'KeywordArgs' ? positional.pop() : undefined;
    return { positional, named: last?.kind === 'dict' ? last.entries : new Map() };
  }

  #call(node: Call, scope: Scope, from: Origin): Value {
    const args = this.#arguments(node.args.children, scope);
    return eachOption(this.evaluate(node.name, scope), (callee) => {
      if (callee.kind === 'macro') return callee.call(args, from);
      // A text with tags, which is given its arguments.
      if (callee.kind === 'text') return callee;
      const path = callee.kind === 'unknown' ? callee.path : undefined;
      const known = path === undefined ? undefined : callGlobal(path, args, from, this.globals);
      if (known) return known;
      const isOwn = path === 'url' || path === 'asset' || path?.startsWith('t.');
      const isMarkup =
        !isOwn && (node.name.typename === 'Symbol' || (callee.kind === 'unknown' && callee.isMarkup));
      const caller = args.named.get('caller');
      if (caller?.kind !== 'macro')
        return this.unknown(from, isMarkup, this.#keyOf(callee, '()', ...args.positional));
      const positional = [this.unknown(from, true)];
      return joined([this.unknown(from, true), caller.call({ positional, named: new Map() }, from)]);
    });
  }

  #filter({ name: { value: name }, args }: Filter, scope: Scope, from: Origin): Value {
    const [value = nothing, first] = this.#arguments(args.children, scope).positional;
    if (name === 'safe') return asSafe(value);
    if (name === 'trim' || name === 'indent') return value;
    if ((name === 'default' || name === 'd') && first)
      return this.branch(
        this.#truthOf(value),
        () => this.#present(value),
        () => first,
      );
    if (name === 'join' && value.kind === 'list' && first && args.children.length === 2)
      return joined(value.items.flatMap((item, index) => (index > 0 ? [first, item] : [item])));
    const key = 'key' in value && !first ? `${value.key}|${name}` : undefined;
    return this.unknown(from, !plainFilters.test(name), key);
  }
}

function isText(value: Value): boolean {
  return value.kind === 'choice'
    ? value.options.some(isText)
    : value.kind === 'text' || value.kind === 'joined';
}
