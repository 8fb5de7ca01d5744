import { descendants, nameOf } from '../syntax/nodes.js';
import type { Expression, Name, Node, Statement } from '../syntax/nodes.js';
import { checkOnly, code, commas, echo, either, marked, property, quote, runOnly } from './code.js';
import type { Code } from './code.js';
import type { Translation } from './translation.js';

type Kind = 'root' | 'block' | 'macro' | 'caller' | 'loop';
const ownScope = new Set(['For', 'Macro', 'Caller', 'Block']);

/** The grammar is recursive, so each scope carries the way back into it. */
export interface Grammar {
  statement(node: Statement, scope: Scope): Code;
  expression(node: Expression, scope: Scope): Code;
  operand(node: Expression, scope: Scope): Code;
}

/** The property that holds a variable in a frame; the prefix keeps it clear of `Object.prototype`. */
export const slot = (name: string): string => property(`$${name}`);

/**
 * Nunjucks' rules for names, worked out ahead of time.
 *
 * Loop variables, parameters, macros and imports are JavaScript variables. What `set` assigns is a fixed property of
 * a small frame object, because the blocks and includes called from here can see it, and can even change it.
 */
export class Scope {
  readonly frame: string;
  /** The scope that has a JavaScript function of its own, and that function's variables. */
  readonly owner: Scope;
  readonly variables: string[] = [];
  /** The root or block that this is part of, and the bodies to check once all its names are known. */
  readonly home: Scope;
  readonly deferred: Code[] = [];
  /** Whether Nunjucks would show a `call` body the variables of the macro that runs it, as both share a function. */
  readonly entangled: boolean;
  /** The macros that share that function, and whether this is the body of a `call` to one of them. */
  readonly macros: Set<string>;
  cutOff = false;
  /** Where to forget variables that Nunjucks would declare afresh. See `translateLoop`. */
  resets: Code[] | undefined;
  readonly typed = new Map<string, string>();
  /** How a variable looks from another template, where that differs. */
  readonly outward = new Map<string, string>();
  readonly #lexical = new Map<string, string>();
  readonly #slots = new Set<string>();
  /** The names that tags bind here, each with the first place that does. */
  readonly #bound = new Map<string, Expression>();

  constructor(
    readonly template: Translation,
    readonly grammar: Grammar,
    readonly kind: Kind,
    bodies: Statement[],
    readonly around?: Scope,
  ) {
    this.frame = kind === 'root' ? 'frame' : template.unique('frame');
    this.owner = kind === 'loop' && around ? around.owner : this;
    this.home = kind === 'root' || kind === 'block' || !around ? this : around.home;
    this.resets = kind === 'loop' ? around?.resets : undefined;
    const nodes =
      this.home === this
        ? bodies.flatMap((body) => descendants(body, (node) => node.typename === 'Block'))
        : [];
    const macros = nodes.flatMap((node) => (node.typename === 'Macro' ? [nameOf(node.name)] : []));
    this.macros = this.home === this ? new Set(macros) : this.home.macros;
    this.entangled =
      this.home === this
        ? macros.length > 0 && nodes.some((node) => node.typename === 'Caller')
        : this.home.entangled;
    for (const node of bodies.flatMap(boundNames))
      if (!this.#bound.has(nameOf(node))) this.#bound.set(nameOf(node), node);
    if (kind !== 'root') for (const name of this.#bound.keys()) this.#slots.add(name);
  }

  inner(kind: Kind, ...bodies: Statement[]): Scope {
    return new Scope(this.template, this.grammar, kind, bodies, this);
  }

  statement(node: Statement): Code {
    return this.grammar.statement(node, this);
  }

  expression(node: Expression): Code {
    return this.grammar.expression(node, this);
  }

  operand(node: Expression): Code {
    return this.grammar.operand(node, this);
  }

  /** Whether macros and imports made here stay here, instead of belonging to the whole template. */
  get nested(): boolean {
    return this.kind === 'loop' || this.kind === 'caller';
  }

  /** Declares a variable of the running function. */
  variable(name: string): string {
    const id = this.template.unique(name);
    this.owner.variables.push(id);
    return id;
  }

  /** From here on, `name` means the JavaScript variable `id`. */
  bind(name: string, id: string = this.variable(name)): string {
    this.#lexical.set(name, id);
    return id;
  }

  /** Makes room for `name` in the frame, and gives its name in the checked reading. */
  hold(name: string): string {
    const id = this.template.unique(name);
    this.#slots.add(name);
    this.typed.set(name, id);
    return id;
  }

  lexicalName(name: string): string | undefined {
    return this.#lexical.get(name) ?? (this.nested ? this.around?.lexicalName(name) : undefined);
  }

  typedName(name: string): string | undefined {
    return this.typed.get(name) ?? this.#typedAround?.typedName(name);
  }

  /** Creates the frame. Call it after every `hold`. */
  open(): Code {
    const slots = [...this.#slots].map((name) => `, ${quote(`$${name}`)}: undefined`).join('');
    const frame = `const ${this.frame} = { up: ${this.#staticAround?.frame ?? this.#unknownFrames}${slots} };\n`;
    return runOnly(this.kind === 'root' ? '' : frame, this.entangled ? `here = ${this.frame};\n` : '');
  }

  /** Declares the names assigned here. They have no annotation, so TypeScript follows their type as it changes. */
  declare(): Code {
    return [...this.#bound].map(([name, at]) => {
      const outer = this.typedName(name);
      if (this.typed.has(name) || (outer && this.kind === 'loop')) return '';
      const id = this.template.unique(name);
      this.typed.set(name, id);
      return checkOnly(
        code`let ${marked(at, 'local', name, id)}; ${id} = ${outer ?? `h.initial($, ${quote(name)})`}; void ${id};\n`,
      );
    });
  }

  read(node: Name): Code {
    const name = node.value;
    const typed = this.typedName(name);
    if (!typed) this.template.reads.add(name);
    else if (!this.lexicalName(name) && this.#isCutOffFrom(name)) {
      const reason = `Nunjucks hides "${name}" from the body of a {% call %} whose macro is in the same file`;
      this.template.remark(node, `${reason}. Move the macro to another file.`);
    }
    // With the `!`, the compiler does not quote this code in its messages, which an editor shows as they are.
    const checked = marked(
      node,
      typed ? 'local' : 'variable',
      name,
      typed ?? `$!${property(name)}`,
      this.localNames().join(' '),
    );
    return either(this.lexicalName(name) ?? this.#find(name), checked);
  }

  /** Reads a variable that need not exist. */
  readIfAny(name: string): Code {
    return either(
      this.lexicalName(name) ?? this.#find(name),
      this.typedName(name) ?? `h.initial($, ${quote(name)})`,
    );
  }

  localNames(): string[] {
    return [...this.#visible().keys()];
  }

  /** The variables made by tags that are visible here, as the entries of an object. */
  locals(): Code[] {
    return [...this.#visible()].map(([name, id]) => `${quote(name)}: ${id}`);
  }

  /** All that another template would see from here. Data is named again so that it keeps its narrowed type. */
  everything(): Code {
    const narrowed = [...this.template.reads]
      .filter((name) => !this.typedName(name))
      .map((name) => echo(`${quote(name)}: $${property(name)}`));
    return code`h.visible($, { ${commas([...narrowed, ...this.locals()])} })`;
  }

  #isCutOffFrom(name: string): boolean {
    if (this.typed.has(name) && name !== 'caller') return false;
    if (!this.cutOff) return this.nested && !!this.around && this.around.#isCutOffFrom(name);
    let holder = this.around;
    while (holder && !holder.typed.has(name)) holder = holder.#typedAround;
    return holder !== undefined && holder.kind !== 'root';
  }

  #visible(): Map<string, string> {
    const around = this.#typedAround;
    const entries = around ? around.#visible() : new Map<string, string>();
    for (const [name, id] of this.typed) entries.set(name, this.outward.get(name) ?? id);
    return entries;
  }

  #find(name: string): string {
    const around = this.#staticAround;
    const further = around
      ? around.#find(name)
      : `${this.template.reader(name)}(c, ${this.#unknownFramesLater})`;
    const own = this.frame + slot(name);
    return this.#slots.has(name) ? `(${own} !== undefined ? ${own} : ${further})` : further;
  }

  get #staticAround(): Scope | undefined {
    return this.kind === 'loop' || (this.kind === 'caller' && !this.entangled) ? this.around : undefined;
  }

  get #typedAround(): Scope | undefined {
    return this.kind === 'macro' ? this.home : this.around;
  }

  /** The frames that other templates or functions made, as this scope opens. */
  get #unknownFrames(): string {
    return this.kind === 'macro' ? 'null' : this.kind === 'caller' ? 'here' : 'frame';
  }

  get #unknownFramesLater(): string {
    return this.kind === 'caller' ? `${this.frame}.up` : this.#unknownFrames;
  }
}

/** The names that `set`, `macro` and `import` bind directly in `body`. */
function boundNames(body: Statement): Expression[] {
  return descendants(body, (node) => ownScope.has(node.typename)).flatMap((node: Node) => {
    if (node.typename === 'Set') return node.targets;
    if (node.typename === 'Macro') return [node.name];
    if (node.typename === 'Import') return [node.target];
    if (node.typename !== 'FromImport') return [];
    return node.names.children.map((name) => (name.typename === 'Pair' ? name.value : name));
  });
}

/** The body of a function that builds a string, and that gives any error its place in the template. */
export function functionBody(scope: Scope, body: Code, result: string): Code {
  const variables = ['out = ""', 'at = 0', 'o', ...scope.variables].join(', ');
  return [
    runOnly(`var ${variables};\ntry {\n`),
    body,
    runOnly(`return ${result};\n} catch (error) { throw self.locate(error, at); }\n`),
  ];
}
