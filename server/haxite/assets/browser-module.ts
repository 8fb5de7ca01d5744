import { extname, join } from 'node:path';
import type { BrowserRoute } from './call.js';
import type { Manifest } from './manifest.js';

/** How a bundled script uses the texts. */
export interface TextReads {
  code: string;
  /** The offsets in `code` at which a mention of `t` ends. */
  reads: number[];
  /** Whether it also looks texts up by id. */
  resolvesIds: boolean;
}

/** The texts for browser scripts, passed in because this part lies below the one that knows them. */
export interface BrowserTexts {
  /** The default first. */
  languages: readonly string[];
  /** The path of a module whose `openTexts(data)` gives `{ tree, resolve(id, args) }`. */
  runtime: string;
  /** Gives, for each language, the data of the texts that a script may read. */
  select(script: TextReads): (lang: string) => unknown;
}

// A script is bundled once, with these gaps in it, and they are filled for each language.
const textsGap = '__HAXITE_TEXTS__';
const cssGap = '__HAXITE_CSS__';
const routesGap = '__HAXITE_ROUTES__';

const callModule = join(import.meta.dirname, `call${extname(import.meta.filename)}`);

/**
 * The source of 'haxite/browser'. The bundler renames every import to the name declared here, and drops
 * what is not used, so the bundle itself tells what the script reads, under whatever alias.
 */
export function browserModule(runtime: string): string {
  return `
    import { openTexts } from ${JSON.stringify(runtime)};
    export { call, RequestError } from ${JSON.stringify(callModule)};
    const table = /* @__PURE__ */ (() => openTexts(${textsGap}))();
    const haxite$t = /* @__PURE__ */ (() => table.tree)();
    const haxite$css = /* @__PURE__ */ (() => ${cssGap})();
    function haxite$resolveText(id, args) { return table.resolve(id, args) ?? id; }
    export { haxite$t as t, haxite$css as css, haxite$resolveText as resolveText };`;
}

export interface Bundle {
  /** The code to serve, with its gaps. */
  code: string;
  /** The same code with its names intact. */
  readable: string;
}

/** Fills a bundle's gaps: one script if it reads no texts, else one for each language. */
export function fillBundle(
  bundle: Bundle,
  css: Manifest['css'],
  texts: BrowserTexts,
  routes: readonly BrowserRoute[],
): string | Map<string, string> {
  const { readable } = bundle;
  const code = fill(
    fill(bundle.code, cssGap, usedModules(readable, css)),
    routesGap,
    usedRoutes(readable, routes),
  );
  if (!code.includes(textsGap)) return code;
  const reads = [...readable.matchAll(/haxite\$t\b(?! = )/g)].map((found) => found.index + found[0].length);
  const dataOf = texts.select({
    code: readable,
    reads,
    resolvesIds: readable.includes('haxite$resolveText'),
  });
  return new Map(texts.languages.map((lang) => [lang, fill(code, textsGap, dataOf(lang))]));
}

/** Anyone can read a script, so it gets only the routes that it names, and those of the models that it holds. */
function usedRoutes(readable: string, routes: readonly BrowserRoute[]): BrowserRoute[] {
  const mentions = (text: string): boolean =>
    [JSON.stringify(text), `\`${text}\``].some((each) => readable.includes(each));
  return routes
    .filter(({ name, resource }) => mentions(name) || (resource && mentions(resource)))
    .map(({ name, method, path, pathParams, resource, isPrefixed }) => ({
      name,
      method,
      path,
      pathParams,
      resource,
      isPrefixed,
    }));
}

function usedModules(readable: string, css: Manifest['css']): Manifest['css'] {
  const mentions = readable.matchAll(/haxite\$css\b(?! = )(?:\.([\w$]+)(?![\w$\\]))?/g);
  const names = new Set([...mentions].map(([, name]) => name));
  return Object.fromEntries(Object.entries(css).filter(([name]) => names.has(name) || names.has(undefined)));
}

/** The data takes no more lines than its gap, so the source map stays true. */
function fill(code: string, gap: string, data: unknown): string {
  const json = JSON.stringify(data).replace(
    /[\u2028\u2029]/g,
    (end) => `\\u${end.charCodeAt(0).toString(16)}`,
  );
  return code.replace(gap, () => `(${json})`);
}
