import { realpathSync } from 'node:fs';
import { candidates } from '../names.js';
import { listSources } from '../sources.js';
import type { ReadOptions } from '../syntax/parse.js';
import { analyse } from './analyse.js';
import type { Analysis } from './analyse.js';

let languageNames: Intl.DisplayNames | undefined;

/** Tells `about.fr.njk` from `feed.xml.njk`. */
function isLanguage(subtag: string): boolean {
  languageNames ??= new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });
  return languageNames.of(subtag) !== undefined;
}

/** Every template of a site, and how they relate. */
export class TemplateSet {
  /** The `.njk` files, and any other that one of them names. */
  readonly templates = new Map<string, Analysis>();
  readonly files: Map<string, string>;
  /** The declared templates that a file of the same name in an earlier root hides. */
  readonly hidden = new Map<string, Analysis>();

  constructor(roots: readonly string[], options: ReadOptions) {
    this.files = listSources(roots);
    const wanted = new Set([...this.files.keys()].filter((name) => name.endsWith('.njk')));
    for (const name of wanted) {
      const analysis = analyse(name, this.files.get(name) ?? name, options);
      this.templates.set(name, analysis);
      for (const reference of analysis.translated?.facts.references ?? []) {
        const found = this.#fileFor(reference.name);
        if (found !== undefined) wanted.add(found);
      }
    }
    for (const [name, file] of listSources(roots.toReversed())) {
      const shown = this.templates.get(name)?.file;
      if (shown === undefined || shown === file || realpathSync(shown) === realpathSync(file)) continue;
      const original = analyse(name, file, options);
      if (original.declaration.data.length > 0) this.hidden.set(name, original);
    }
  }

  find(name: string): Analysis | undefined {
    return this.templates.get(this.#fileFor(name) ?? '');
  }

  /** For a language variant such as `about.fr.njk`, the template that it stands in for. */
  baseOf({ name }: Analysis): Analysis | undefined {
    const [, stem, language] = /^(.+)\.([a-z]{2,3})(?:-[A-Za-z\d]+)*\.njk$/.exec(name) ?? [];
    return language && isLanguage(language) ? this.templates.get(`${stem}.njk`) : undefined;
  }

  /** Whether its data is known: it says so itself, or the template that it stands in for does. */
  isDeclared(template: Analysis): boolean {
    const sources = [template, this.baseOf(template), this.hidden.get(template.name)];
    return sources.some((source) => source?.declaration.data.length);
  }

  isChecked(template: Analysis): boolean {
    return template.translated !== undefined && this.isDeclared(template);
  }

  /** The blocks of a template and of its parents, unless one of those cannot be known. */
  blocksOf(template: Analysis): string[] | undefined {
    const lineage = new Set<Analysis | undefined>([template]);
    const names = new Set<string>();
    for (const each of lineage) {
      const facts = each?.translated?.facts;
      if (!facts) return undefined;
      for (const { name } of facts.blocks) names.add(name.value);
      if (facts.extending) lineage.add(facts.parent && this.find(facts.parent.name));
    }
    return [...names];
  }

  #fileFor(name: string): string | undefined {
    return candidates(name, '').find((file) => this.files.has(file));
  }
}
