import nunjucks from 'nunjucks';
import { ProblemsError, SiteError } from '../../problems/problem.js';
import { resolveName } from '../names.js';
import type { SyntaxOptions } from '../syntax/parse.js';
import type { OnBlock, Values } from './context.js';
import type { LanguageEdition } from './library.js';
import { formFunction } from './operations.js';

type Done = (error: Error | null, html: string | null) => void;

/** A compiled template's root, or one of its blocks. */
type Part = (
  env: unknown,
  context: { getBlock(name: string): Part },
  frame: unknown,
  runtime: unknown,
  done: Done,
) => void;
type Parts = { root: Part };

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

/** A template's own text cannot match, since its quotes are escaped. */
const callOfForm = /runtime\.callWrap\((runtime\.contextOrFrameLookup\(context, frame, "form"\)), "form"/g;

/** Renders the pages that cannot be compiled, with the same names, filters and shared values as the others. */
export class NunjucksRuntime {
  readonly #compiled = new Map<string, Parts>();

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

  renderAsync(
    edition: LanguageEdition,
    name: string,
    data: Values,
    shared: Values,
    onBlock?: OnBlock,
  ): Promise<string> {
    return new Promise((resolve, reject) => {
      const done: Done = (error, html) =>
        error ? reject(locate(error, edition, name)) : resolve(html ?? '');
      this.#environment(edition, shared, onBlock).render(name, data, done);
    });
  }

  /** Each render has its own environment, because globals are the only values that imported macros can see. */
  #environment(edition: LanguageEdition, shared: Values, onBlock?: OnBlock): nunjucks.Environment {
    const { trimBlocks, lstripBlocks, extensions = {}, asyncFilters = {} } = this.options;
    let loaded = 0;
    const loader = {
      isRelative: (name: string): boolean => /^\.\.?\//.test(name),
      resolve: (from: string, name: string): string => resolveName(name, from),
      getSource: (name: string): unknown => {
        const [file] = edition.files(name);
        if (!file) return undefined;
        const parts = this.#compile(edition, file);
        const isPage = loaded++ === 0;
        return {
          src: { type: 'code', obj: onBlock && isPage ? watched(parts, onBlock) : parts },
          path: file,
        };
      },
    };
    const environment = new nunjucks.Environment(loader as nunjucks.ILoader, { trimBlocks, lstripBlocks });
    const { filters, globals } = edition.environment;
    for (const [key, extension] of Object.entries(extensions)) environment.addExtension(key, extension);
    const isShared = (key: string | symbol): key is string => key in shared;
    return Object.assign(environment, {
      shared,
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

  #compile({ library }: LanguageEdition, file: string): Parts {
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
      const withForms = code.replaceAll(callOfForm, 'runtime.callWrap(formFunction($1, env.globals), "form"');
      // oxlint-disable-next-line no-implied-eval -- Nunjucks' compiler gives the text of a function
      this.#compiled.set(file, new Function('formFunction', withForms)(formFunction) as Parts);
    }
    return this.#compiled.get(file) as Parts;
  }
}

/** A page whose blocks are reported. Its parents share its context, and find every block through it. */
function watched(parts: Parts, onBlock: OnBlock): Parts {
  const root: Part = (env, context, ...rest) => {
    const find = context.getBlock.bind(context);
    context.getBlock =
      (name) =>
      (...given) => {
        const done = given[4];
        given[4] = (error, html) => (onBlock(name, html ?? ''), done(error, html));
        find(name)(...given);
      };
    parts.root(env, context, ...rest);
  };
  return { ...parts, root };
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
