import { ProblemsError, SiteError } from '../../problems/problem.js';
import { didYouMean } from '../../problems/suggest.js';
import type { Compiled } from '../compile.js';
import { candidates, viewName } from '../names.js';
import type { Edition, Page } from './context.js';
import type { Environment } from './environment.js';
import { NeedsNunjucks, Template } from './template.js';

/** Where templates come from: the site's folders, or a build. */
export interface TemplateFiles {
  names: ReadonlySet<string>;
  compile(name: string): Compiled;
  source(name: string): string;
}

/** Names can come from visitors, and many spellings can mean one file, so what is remembered is bounded. */
const mostRemembered = 10_000;

/** Compiles each template once, when it is first needed. */
export class Library {
  readonly #compiled = new Map<string, Compiled>();
  readonly #pages = new Map<string, Page>();
  readonly #editions = new Map<string, LanguageEdition>();

  constructor(
    readonly files: TemplateFiles,
    readonly environment: Environment,
  ) {}

  edition(lang: string): LanguageEdition {
    return this.#editions.get(lang) ?? remember(this.#editions, lang, new LanguageEdition(this, lang));
  }

  entry(file: string): Compiled {
    return this.#compiled.get(file) ?? remember(this.#compiled, file, this.files.compile(file));
  }

  page(name: string): Page {
    const known = this.#pages.get(name);
    if (known) return known;
    const { file, code, problem } = this.entry(name);
    if (problem) throw new ProblemsError([problem]);
    if (code === undefined) throw new NeedsNunjucks();
    const page: Page = new Template(name, file, code, this.environment);
    this.#pages.set(name, page);
    return page;
  }
}

export class LanguageEdition implements Edition {
  readonly environment: Environment;
  readonly #found = new Map<string, Page>();
  readonly #exists = new Map<string, boolean>();
  readonly #onNunjucks = new Map<string, boolean>();

  constructor(
    readonly library: Library,
    readonly lang: string,
  ) {
    this.environment = library.environment;
  }

  has(name: string): boolean {
    return this.#exists.get(name) ?? remember(this.#exists, name, this.files(name).length > 0);
  }

  /** The files that `name` may mean, best first. */
  files(name: string): string[] {
    return candidates(name, this.lang).filter((file) => this.library.files.names.has(file));
  }

  find(name: string): Page | undefined {
    const known = this.#found.get(name);
    if (known) return known;
    const [file] = this.files(name);
    return file === undefined ? undefined : remember(this.#found, name, this.library.page(file));
  }

  get(name: string): Page {
    const page = this.find(name);
    if (page) return page;
    const known = [...this.library.files.names].map((file) =>
      name.endsWith('.njk') ? file : viewName(file),
    );
    throw new SiteError(`There is no template "${name}".${didYouMean(name, known)}`);
  }

  parentOf(name: string, child: Page): Page {
    const best = this.get(name);
    if (best === child || (best.name !== name && viewName(best.name) !== name)) {
      const files = this.files(name);
      const next = files[files.indexOf(child.name) + 1];
      if (next !== undefined) return this.library.page(next);
    }
    return best;
  }

  /** Whether a page, or anything that it names, can only run on the Nunjucks runtime. */
  needsNunjucks(name: string): boolean {
    const known = this.#onNunjucks.get(name);
    if (known !== undefined) return known;
    const reached = new Set(this.files(name).slice(0, 1));
    for (const file of reached) {
      const { code, problem, uses } = this.library.entry(file);
      if (code === undefined && !problem) return remember(this.#onNunjucks, name, true);
      for (const used of uses) for (const next of this.files(used).slice(0, 1)) reached.add(next);
    }
    return remember(this.#onNunjucks, name, false);
  }

  /** Notes a page that reached such a template through a computed name. */
  moveToNunjucks(name: string): void {
    remember(this.#onNunjucks, name, true);
  }
}

function remember<T>(known: Map<string, T>, key: string, value: T): T {
  if (known.size >= mostRemembered) known.clear();
  known.set(key, value);
  return value;
}
