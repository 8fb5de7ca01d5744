import type { Environment } from './environment.js';
import { SafeString } from './operations.js';
import type { Frame } from './operations.js';
import type { Template } from './template.js';

export type Values = Record<string, unknown>;
export type OnBlock = (name: string, html: string) => void;
export type Page = Template<Context>;

/** The templates as one language sees them. */
export interface Edition {
  readonly lang: string;
  readonly environment: Environment;
  find(name: string): Page | undefined;
  get(name: string): Page;
  /** Like `get`, but a language variant that extends its own name gets the next more general file. */
  parentOf(name: string, child: Page): Page;
}

export const noValues: Values = Object.freeze({});
const deepestInheritance = 100;

/** One template being rendered, with its parents. Compiled templates know it as `c`, and filters as `this`. */
export class Context {
  /** What top-level tags have assigned. Includes share it until either side writes. */
  variables: Values | null = null;
  /** The names to export, when this is an import. */
  exported: string[] | null = null;
  /** An import `with context` assigns to the importer's variables of the same name. */
  leaks = false;
  /** Is told of each block of the page as it is rendered. */
  onBlock: OnBlock | undefined;
  #ownsVariables = false;
  readonly #lineage: Page[];

  constructor(
    private readonly edition: Edition,
    template: Page,
    readonly data: Values,
    readonly shared: Values,
  ) {
    this.#lineage = [template];
  }

  get env(): Environment {
    return this.edition.environment;
  }

  get lang(): string {
    return this.edition.lang;
  }

  /** Reads a variable, for filters and globals written for Nunjucks. */
  lookup(name: string): unknown {
    if (this.variables && `$${name}` in this.variables) return this.variables[`$${name}`];
    return name in this.data
      ? this.data[name]
      : name in this.shared
        ? this.shared[name]
        : this.env.globals[name];
  }

  /** All the variables, for filters and globals written for Nunjucks. */
  get ctx(): Values {
    const assigned = Object.entries(this.variables ?? {}).map(([key, value]) => [key.slice(1), value]);
    const own = { ...this.data, ...(Object.fromEntries(assigned) as Values) };
    return new Proxy(own, { get: (_, name) => (typeof name === 'string' ? this.lookup(name) : undefined) });
  }

  own(): Values {
    if (this.#ownsVariables && this.variables) return this.variables;
    this.#ownsVariables = true;
    return (this.variables = this.variables ? { ...this.variables } : {});
  }

  include(name: string, frame: Frame, optional: boolean): string {
    const template = optional ? this.edition.find(name) : this.edition.get(name);
    return template ? template.root(this.#branch(template), { up: frame }) : '';
  }

  /** Runs a template for its macros and variables. With a frame, it sees all that the importer sees. */
  import(name: string, frame: Frame | null): Values {
    const template = this.edition.get(name);
    const context = frame
      ? this.#branch(template)
      : new Context(this.edition, template, noValues, this.shared);
    const names: string[] = (context.exported = []);
    context.leaks = frame !== null;
    template.root(context, { up: frame });
    const module: Values = {};
    for (const key of names) module[key] = context.variables?.[slotOf(key)];
    return module;
  }

  extend(name: string, child: Page): Page {
    const parent = this.edition.parentOf(name, child);
    if (this.#lineage.push(parent) > deepestInheritance)
      throw new Error(`"${name}" ends up extending itself.`);
    return parent;
  }

  block(name: string, frame: Frame): string {
    for (const template of this.#lineage) {
      const block = template.blocks.get(name);
      if (!block) continue;
      const html = block(this, frame);
      this.onBlock?.(name, html);
      return html;
    }
    throw new Error(
      `The block "${name}" is not defined; Nunjucks does not look inside {% set %} or {% switch %}.`,
    );
  }

  super(name: string, child: Page, frame: Frame): unknown {
    for (const template of this.#lineage.slice(this.#lineage.indexOf(child) + 1)) {
      const block = template.blocks.get(name);
      if (block) return new SafeString(block(this, frame));
    }
    throw new Error(`super() has nothing to give, as no parent has a block "${name}".`);
  }

  #branch(template: Page): Context {
    const context = new Context(this.edition, template, this.data, this.shared);
    context.variables = this.variables;
    this.#ownsVariables = false;
    return context;
  }
}

// A key that is built anew each time would have to be hashed anew each time.
const slots = new Map<string, string>();

function slotOf(name: string): string {
  let key = slots.get(name);
  if (key === undefined) slots.set(name, (key = `$${name}`));
  return key;
}
