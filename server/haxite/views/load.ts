import { compileFile } from './compile.js';
import type { Additions } from './runtime/environment.js';
import type { TemplateFiles } from './runtime/library.js';
import { listSources, readSource } from './sources.js';
import type { SyntaxOptions } from './syntax/parse.js';
import { createViews } from './views.js';
import type { Views } from './views.js';

/** The options of `loadViews`. */
export interface ViewOptions extends Additions, SyntaxOptions {
  /** The folders that hold templates. The first that has a name wins. */
  roots: readonly string[];
}

export function openFolders(options: ViewOptions): TemplateFiles {
  const files = listSources(options.roots);
  const pathOf = (name: string): string => files.get(name) ?? name;
  return {
    names: new Set(files.keys()),
    compile: (name) => compileFile(name, pathOf(name), options),
    source: (name) => readSource(pathOf(name)),
  };
}

/**
 * Loads Nunjucks templates, each compiled once, when it is first rendered.
 * @example (await loadViews({ roots: ['views'] })).render('home.njk', { posts })
 */
export function loadViews(options: ViewOptions): Promise<Views> {
  return Promise.resolve(createViews(() => openFolders(options), options));
}
