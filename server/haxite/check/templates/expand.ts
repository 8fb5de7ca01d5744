// Runs a template with no data: through its parents, includes and macros, and into every branch.
import { descendants, startOf } from '../../views/syntax/nodes.js';
import type {
  Block,
  Caller,
  Expression,
  For,
  Macro,
  Statement,
  Switch,
  Text,
} from '../../views/syntax/nodes.js';
import { Evaluator, type Scope, type ValueType } from './evaluate.js';
import type { Globals } from './globals.js';
import type { Sources, Template } from './sources.js';
import { choice, joined, nothing, stringsOf, type Origin, type Value } from './values.js';

/** The blocks of one template and its parents, the child's first. */
type Blocks = Map<string, { block: Block; template: Template }[]>;

interface Frame extends Scope {
  blocks: Blocks;
  /** The block that `super()` gives. */
  inherited?: () => Value;
  /** Where `{% extends %}` notes the parent. */
  parents?: Value[];
}

/** A macro that calls others in loops could otherwise take for ever. */
const mostCalls = 5000;
const longestUnrolled = 30;

const plainName = (node: Expression): string => ('value' in node ? String(node.value) : '');

export class Expansion extends Evaluator {
  /** The templates that were read, and the names that found none. */
  readonly files = new Set<string>();
  /** The macros of the first template. */
  readonly macros: Value[] = [];
  readonly #active = new Set<object>();
  #runs = 0;

  constructor(
    private readonly sources: Sources,
    private readonly root: Template,
    globals: Globals,
    typeAt: (probe: string) => ValueType | undefined,
  ) {
    super(globals, typeAt);
  }

  /** Whether something was left out, for the sake of time. */
  get isCut(): boolean {
    return this.#runs > mostCalls;
  }

  output(): Value {
    return this.#render(this.root, new Map(), new Map());
  }

  /** Calls each macro of the first template with unknown arguments, for the branches that no page takes. */
  looseOutputs(): Value[] {
    const from = { file: this.root.file, offset: 0 };
    return this.macros
      .slice()
      .map((macro) => (macro.kind === 'macro' ? macro.call(looseArguments, from) : nothing));
  }

  #render(template: Template, variables: Scope['variables'], given: Blocks): Value {
    const from = { file: template.file, offset: 0 };
    if (template.obstacle) return this.#unreadable(template);
    return this.#once(template, from, () => {
      const blocks = new Map(given);
      for (const block of template.blocks)
        blocks.set(block.name.value, [...(blocks.get(block.name.value) ?? []), { block, template }]);
      const parents: Value[] = [];
      const frame: Frame = { template, variables, blocks, parents, run: this.#runs };
      const output = this.#statement(template.root, frame);
      if (parents.length === 0) return output;
      const names = choice(this.newKey(), parents);
      const whole = this.#eachTemplate(names, frame, from, (parent) =>
        this.#render(parent, new Map(frame.variables), blocks),
      );
      if (stringsOf(names)?.every((name) => this.#load(name, frame))) return whole;
      // Where the parent is not known, the blocks are still on the page.
      return joined([whole, ...template.blocks.map((block) => this.#block(block.name.value, 0, frame))]);
    });
  }

  /** A template with tags of an extension is read as HTML between its tags. */
  #unreadable({ source, file }: Template): Value {
    const parts = [...source.matchAll(/\{#[^]*?#\}|\{%[^]*?%\}|\{\{[^]*?\}\}|((?:[^{]|\{(?![#%{]))+)/g)];
    return joined(
      parts.map(({ 1: text, index: offset }): Value => {
        const from = { file, offset };
        return text ? { kind: 'text', text, from, isSafe: true, isCopy: true } : this.unknown(from, true);
      }),
    );
  }

  /** What calls itself is followed once. */
  #once(subject: object, from: Origin, work: () => Value): Value {
    if (this.#active.has(subject) || ++this.#runs > mostCalls) return this.unknown(from, true);
    this.#active.add(subject);
    const value = work();
    this.#active.delete(subject);
    return value;
  }

  #load(written: string, { template }: Scope): Template | undefined {
    const found = this.sources.find(written, template.name);
    if (found) this.files.add(found[1]);
    return found && this.sources.read(...found);
  }

  #eachTemplate(names: Value, scope: Scope, from: Origin, use: (template: Template) => Value): Value {
    const templates = stringsOf(names)?.map((name) => this.#load(name, scope)) ?? [undefined];
    return choice(
      names.kind === 'choice' && names.options.length === templates.length ? names.key : this.newKey(),
      templates.map((template) => (template ? use(template) : this.unknown(from, true))),
    );
  }

  #block(name: string, depth: number, frame: Frame): Value {
    const { block, template } = frame.blocks.get(name)?.[depth] ?? {};
    if (!block || !template) return nothing;
    return this.#once(block, template.originOf(block), () =>
      this.#statement(block.body, {
        template,
        blocks: frame.blocks,
        variables: new Map(frame.variables),
        inherited: () => this.#block(name, depth + 1, frame),
        run: this.#runs,
      }),
    );
  }

  protected capture(body: Statement, scope: Scope): Value {
    return this.#statement(body, { ...(scope as Frame), run: ++this.#runs });
  }

  protected macro(node: Macro | Caller, scope: Scope): Value {
    const parameters = node.args.children.flatMap((each) =>
      each.typename === 'KeywordArgs'
        ? each.children.map(({ key, value }) => ({
            name: plainName(key),
            fallback: value as Expression | undefined,
          }))
        : [{ name: plainName(each), fallback: undefined }],
    );
    return {
      kind: 'macro',
      call: (args, from) =>
        this.#once(node, from, () => {
          const frame: Frame = { ...(scope as Frame), variables: new Map(scope.variables), run: this.#runs };
          const isLoose = args === looseArguments;
          const absent: Value = { kind: 'constant', value: undefined, from };
          for (const [index, { name, fallback }] of parameters.entries()) {
            const given = isLoose
              ? this.unknown(from, true)
              : (args.positional[index] ?? args.named.get(name));
            frame.variables.set(name, given ?? (fallback ? this.evaluate(fallback, frame) : absent));
          }
          if (node.typename === 'Macro')
            frame.variables.set(
              'caller',
              args.named.get('caller') ?? (isLoose ? this.unknown(from, true) : absent),
            );
          return this.#statement(node.body, frame);
        }),
    };
  }

  #print(node: Expression | Text, frame: Frame): Value {
    const { template, run } = frame;
    const from = template.originOf(node);
    // `{{ 'h-card' }}` is how a template says that a name is not to be checked.
    if (node.typename === 'Literal' && /^[\w\s-]*\w[\w\s-]*$/.test(String(node.value)))
      return this.unknown(from);
    if (node.typename !== 'TemplateData') return this.evaluate(node, frame);
    const offset = template.source.indexOf(node.value, Math.max(0, from.offset - 2));
    // What `{% raw %}` holds is for another template engine.
    if (/\b(raw|verbatim)\s*-?%\}$/.test(template.source.slice(Math.max(0, offset - 20), offset)))
      return this.unknown(from, true);
    const at = { ...from, offset: offset < 0 ? from.offset : offset };
    return { kind: 'text', text: node.value, from: at, isSafe: true, isCopy: true, run };
  }

  /** Runs each branch on its own variables, and then makes a choice of each variable that they set. */
  #either(
    test: Parameters<Evaluator['branch']>[0],
    frame: Frame,
    yes: (frame: Frame) => Value,
    no: (frame: Frame) => Value,
  ): Value {
    if (typeof test === 'boolean') return test ? yes(frame) : no(frame);
    const before = frame.variables;
    const [one, other] = [new Map(before), new Map(before)];
    const output = this.branch(
      test,
      () => yes({ ...frame, variables: one }),
      () => no({ ...frame, variables: other }),
    );
    for (const name of new Set([...one.keys(), ...other.keys()])) {
      const valueIn = (variables: Scope['variables']) => (): Value =>
        variables.get(name) ?? this.unknown({ file: frame.template.file, offset: 0 });
      if (one.get(name) !== other.get(name))
        before.set(name, this.branch(test, valueIn(one), valueIn(other)));
    }
    return output;
  }

  #switch(node: Switch, frame: Frame): Value {
    const subject = this.evaluate(node.expr, frame);
    const from =
      (index: number) =>
      (inner: Frame): Value => {
        const found = node.cases[index];
        if (!found) return this.#statement(node.default, inner);
        // An empty case falls through to the next.
        const body =
          node.cases.slice(index).find((each) => each.body.children.length > 0)?.body ?? node.default;
        const test = this.equals(subject, this.evaluate(found.cond, inner));
        return this.#either(test, inner, (own) => this.#statement(body, own), from(index + 1));
      };
    return from(0)(frame);
  }

  #loop(node: For, frame: Frame): Value {
    const from = frame.template.originOf(startOf(node.arr));
    const list = this.evaluate(node.arr, frame);
    // A variable that the loop sets may have the value of any round.
    for (const inner of descendants(node.body)) {
      const names = inner.typename === 'Set' ? inner.targets.map(plainName) : [];
      for (const name of names)
        if (frame.variables.has(name)) frame.variables.set(name, this.unknown(from, true));
    }
    const isMarkup = frame.template.takesHtml;
    const round = (item: Value): Value => {
      const variables = new Map(frame.variables).set('loop', this.unknown(from));
      if (node.name.typename !== 'Array') variables.set(plainName(node.name), item);
      else {
        for (const [index, name] of node.name.children.entries())
          variables.set(
            plainName(name),
            (item.kind === 'list' && item.items[index]) || this.unknown(from, isMarkup),
          );
      }
      return this.#statement(node.body, { ...frame, variables });
    };
    const items =
      list.kind === 'dict'
        ? [...list.entries].map(([text, value]): Value => ({
            kind: 'list',
            items: [{ kind: 'text', text, from, isSafe: false, isCopy: false }, value],
          }))
        : list.kind === 'list' && list.items;
    if (items && items.length > 0 && items.length <= longestUnrolled) return joined(items.map(round));
    return choice(this.newKey(), [round(this.unknown(from, isMarkup)), this.#statement(node.else_, frame)]);
  }

  #exportsOf(name: Expression, frame: Frame, withContext: boolean | null): Value {
    const from = frame.template.originOf(startOf(name));
    return this.#eachTemplate(this.evaluate(name, frame), frame, from, (template) => {
      if (template.obstacle || this.#active.has(template)) return this.unknown(from, true);
      const entries = new Map(withContext ? frame.variables : []);
      this.#render(template, entries, new Map());
      return { kind: 'dict', entries };
    });
  }

  #statement(node: Statement | null, frame: Frame): Value {
    const { template, variables } = frame;
    switch (node?.typename) {
      case 'Root':
      case 'NodeList':
        return joined(node.children.map((child) => this.#statement(child, frame)));
      case 'Output':
        return joined(node.children.map((child) => this.#print(child, frame)));
      case 'If':
        return this.#either(
          this.test(node.cond, frame),
          frame,
          (inner) => this.#statement(node.body, inner),
          (inner) => this.#statement(node.else_, inner),
        );
      case 'Switch':
        return this.#switch(node, frame);
      case 'For':
        return this.#loop(node, frame);
      case 'Block':
        return frame.parents?.length ? nothing : this.#block(node.name.value, 0, frame);
      case 'Include':
        return this.#eachTemplate(
          this.evaluate(node.template, frame),
          frame,
          template.originOf(node),
          (other) => this.#render(other, new Map(variables), new Map()),
        );
      case 'Set': {
        const source = node.value ?? node.body;
        const value = source ? this.evaluate(source, frame) : nothing;
        for (const target of node.targets) variables.set(plainName(target), value);
        break;
      }
      case 'Macro': {
        const macro = this.macro(node, frame);
        variables.set(node.name.value, macro);
        if (template === this.root) this.macros.push(macro);
        break;
      }
      case 'Super':
        variables.set(node.symbol.value, frame.inherited?.() ?? nothing);
        break;
      case 'Extends':
        frame.parents?.push(this.evaluate(node.template, frame));
        break;
      case 'Import':
        variables.set(plainName(node.target), this.#exportsOf(node.template, frame, node.withContext));
        break;
      case 'FromImport': {
        const exports = this.#exportsOf(node.template, frame, node.withContext);
        for (const each of node.names.children) {
          const [name, alias] = each.typename === 'Pair' ? [each.key, each.value] : [each, each];
          const found = exports.kind === 'dict' ? exports.entries.get(plainName(name)) : undefined;
          variables.set(plainName(alias), found ?? this.unknown(template.originOf(each), true));
        }
        break;
      }
      default:
    }
    return nothing;
  }
}

const looseArguments = { positional: [], named: new Map<string, Value>() };
