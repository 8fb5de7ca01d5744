import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { candidates, templateFile } from '../names.js';
import { listSources } from '../sources.js';
import type { ReadOptions } from '../syntax/parse.js';
import type { Reference } from '../translate/translation.js';
import { analyse } from './analyse.js';
import type { Analysis } from './analyse.js';

let languageNames: Intl.DisplayNames | undefined;

/** Tells `about.fr.njk` from `feed.xml.njk`. */
function isLanguage(subtag: string): boolean {
  languageNames ??= new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
  return languageNames.of(subtag) !== undefined;
}

function baseNameOf(name: string): string | undefined {
  const [, stem, language, extension] = /^(.+)\.([a-z]{2,3})(?:-[A-Za-z\d]+)*(\.\w+)$/.exec(name) ?? [];
  return language && isLanguage(language) ? `${stem}${extension}` : undefined;
}

/** Every template of a site, and how they relate. */
export class TemplateSet {
  /** The `.njk` files, any other that one of them names, and the site's own templates of other extensions. */
  readonly templates = new Map<string, Analysis>();
  readonly files: Map<string, string>;
  /** The declared templates that a file of the same name in an earlier root hides. */
  readonly hidden = new Map<string, Analysis>();
  /** The templates that are not `.njk`, and that no `.njk` file leads to. */
  readonly unnamed = new Set<string>();
  /** Whether some template extends one whose name is computed. */
  readonly extendsComputed: boolean;
  readonly #uses = new Map<string, Set<Reference['kind']>>();
  readonly #variants = new Map<string, string[]>();
  readonly #fileNames = new Map<string, string | undefined>();

  /** The first root is the site's own. `read` may remember what it has analysed. */
  constructor(
    readonly roots: readonly string[],
    readonly options: ReadOptions,
    read: typeof analyse = analyse,
  ) {
    this.files = listSources(roots);
    const names = [...this.files.keys()];
    const add = (wanted: Set<string>): string[] => {
      for (const name of wanted) {
        const analysis = read(name, this.files.get(name) ?? name, options);
        this.templates.set(name, analysis);
        for (const { name: used, kind } of analysis.outline?.references ?? []) {
          const found = this.#fileFor(used);
          if (found === undefined) continue;
          if (!this.templates.has(found)) wanted.add(found);
          const isSelf = found === name || found === baseNameOf(name);
          if (!isSelf) this.#uses.set(found, (this.#uses.get(found) ?? new Set()).add(kind));
        }
      }
      return [...wanted];
    };
    add(new Set(names.filter((name) => name.endsWith('.njk'))));
    const isOwn = (name: string): boolean => this.files.get(name) === resolve(roots[0] ?? '', name);
    const others = names.filter(
      (name) => !this.templates.has(name) && templateFile.test(name) && isOwn(name),
    );
    for (const name of add(new Set(others))) this.unnamed.add(name);

    for (const template of this.templates.values()) {
      const base = this.baseOf(template)?.name;
      if (base) this.#variants.set(base, [...(this.#variants.get(base) ?? []), template.name]);
    }
    this.extendsComputed = [...this.templates.values()].some(
      ({ outline }) => outline?.extending && !outline.parent,
    );
    for (const [name, file] of listSources(roots.toReversed())) {
      const shown = this.templates.get(name)?.file;
      if (shown === undefined || shown === file || realpathSync(shown) === realpathSync(file)) continue;
      const original = read(name, file, options);
      if (original.declaration.data.length > 0) this.hidden.set(name, original);
    }
  }

  find(name: string): Analysis | undefined {
    return this.templates.get(this.#fileFor(name) ?? '');
  }

  /** For a language variant such as `about.fr.njk`, the template that it stands in for. */
  baseOf({ name }: Analysis): Analysis | undefined {
    return this.templates.get(baseNameOf(name) ?? '');
  }

  /** Whether handlers can render it by name. */
  isView(template: Analysis): boolean {
    return !this.baseOf(template) && (template.name.endsWith('.njk') || this.isDeclared(template));
  }

  /** Whether another template names it: with this tag, or with any. */
  isPart(template: Analysis, kind?: Reference['kind']): boolean {
    const kinds = this.#uses.get((this.baseOf(template) ?? template).name);
    return kinds !== undefined && (!kind || kinds.has(kind));
  }

  /** A template, and all those that go on to see its variables, in any language. */
  sharingFrom(template: Analysis): Analysis[] {
    const reached = new Set<Analysis | undefined>([template]);
    for (const each of reached) {
      for (const name of this.#variants.get(each?.name ?? '') ?? []) reached.add(this.templates.get(name));
      for (const { name, shares } of each?.outline?.references ?? [])
        if (shares) reached.add(this.find(name));
    }
    return [...reached].filter((each) => each !== undefined);
  }

  /** Whether its data is known: it says so itself, or the template that it stands in for does. */
  isDeclared(template: Analysis): boolean {
    const sources = [template, this.baseOf(template), this.hidden.get(template.name)];
    return sources.some((source) => source?.declaration.data.length);
  }

  isChecked(template: Analysis): boolean {
    return template.outline !== undefined && this.isDeclared(template);
  }

  /** The blocks of a template and of its parents, unless one of those cannot be known. */
  blocksOf(template: Analysis): string[] | undefined {
    const lineage = new Set<Analysis | undefined>([template]);
    const names = new Set<string>();
    for (const each of lineage) {
      const facts = each?.outline;
      if (!facts) return undefined;
      for (const { value } of facts.blocks) names.add(value);
      if (facts.extending) lineage.add(facts.parent && this.find(facts.parent.name));
    }
    return [...names];
  }

  #fileFor(name: string): string | undefined {
    if (!this.#fileNames.has(name))
      this.#fileNames.set(
        name,
        candidates(name, '').find((file) => this.files.has(file)),
      );
    return this.#fileNames.get(name);
  }
}
