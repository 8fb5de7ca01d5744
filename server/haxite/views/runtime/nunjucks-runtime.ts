import nunjucks from 'nunjucks';
import { ProblemsError, SiteError } from '../../problems/problem.js';
import { resolveName } from '../names.js';
import type { SyntaxOptions } from '../syntax/parse.js';
import type { Values } from './context.js';
import type { LanguageEdition } from './library.js';

type Done = (error: Error | null, html: string | null) => void;

const { compiler } = nunjucks as unknown as {
  compiler: {
    compile(
      source: string,
      asyncFilters: string[],
      extensions: unknown[],
      name: string,
      options: object,
    ): string;
  };
};

/** Renders the pages that cannot be compiled, with the same names, filters and shared values as the others. */
export class NunjucksRuntime {
  readonly #compiled = new Map<string, unknown>();

  constructor(private readonly options: SyntaxOptions) {}

  render(edition: LanguageEdition, name: string, data: Values, shared: Values): string {
    let html: string | null;
    try {
      html = this.#environment(edition, shared).render(name, data);
    } catch (error) {
      throw locate(error as Error, edition, name);
    }
    if (html === null)
      throw new SiteError(`"${name}" waits for an asynchronous filter or tag: use renderAsync.`);
    return html;
  }

  renderAsync(edition: LanguageEdition, name: string, data: Values, shared: Values): Promise<string> {
    return new Promise((resolve, reject) => {
      const done: Done = (error, html) =>
        error ? reject(locate(error, edition, name)) : resolve(html ?? '');
      this.#environment(edition, shared).render(name, data, done);
    });
  }

  /** Each render has its own environment, because globals are the only values that imported macros can see. */
  #environment(edition: LanguageEdition, shared: Values): nunjucks.Environment {
    const { trimBlocks, lstripBlocks, extensions = {}, asyncFilters = {} } = this.options;
    const loader = {
      isRelative: (name: string): boolean => /^\.\.?\//.test(name),
      resolve: (from: string, name: string): string => resolveName(name, from),
      getSource: (name: string): unknown => {
        const [file] = edition.files(name);
        return file && { src: { type: 'code', obj: this.#compile(edition, file) }, path: file };
      },
    };
    const environment = new nunjucks.Environment(loader as nunjucks.ILoader, { trimBlocks, lstripBlocks });
    const { filters, globals } = edition.environment;
    for (const [key, extension] of Object.entries(extensions)) environment.addExtension(key, extension);
    const isShared = (key: string | symbol): key is string => key in shared;
    return Object.assign(environment, {
      filters: { ...filters, ...asyncFilters },
      globals: new Proxy(globals, {
        has: (own, key) => isShared(key) || key in own,
        get: (own, key): unknown => {
          if (!isShared(key)) return Reflect.get(own, key);
          const value = shared[key];
          return typeof value === 'function' ? value.bind(shared) : value;
        },
      }),
    });
  }

  #compile({ library }: LanguageEdition, file: string): unknown {
    if (!this.#compiled.has(file)) {
      const { problem } = library.entry(file);
      if (problem) throw new ProblemsError([problem]);
      const { extensions = {}, asyncFilters = {} } = this.options;
      const source = library.files.source(file);
      const code = compiler.compile(
        source,
        Object.keys(asyncFilters),
        Object.values(extensions),
        file,
        this.options,
      );
      // oxlint-disable-next-line no-implied-eval -- Nunjucks' compiler gives the text of a function
      this.#compiled.set(file, new Function(code)());
    }
    return this.#compiled.get(file);
  }
}

/** Nunjucks puts the place in its message, and only knows the line of the latest call. */
function locate(cause: Error, edition: LanguageEdition, name: string): Error {
  if (cause instanceof ProblemsError) return cause;
  const places = [...cause.message.matchAll(/\(([^()\n]+)\)(?: \[Line (\d+)(?:, Column (\d+))?\])?\n/g)];
  const [, path = name, line = 0, column = 0] = places.at(-1) ?? [];
  const [file] = edition.files(path);
  const message = cause.message.split('\n').at(-1)?.trim() ?? '';
  const place = {
    file: file ? edition.library.entry(file).file : path,
    line: +line + 1,
    column: +column + 1,
  };
  return new ProblemsError([{ ...place, message, severity: 'error' }], { cause });
}
