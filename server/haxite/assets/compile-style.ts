import postcss, { type AtRule, type Root } from 'postcss';
import type { Made } from './build-cache.js';
import { compileSass } from './compile-sass.js';
import { classesOf, placeOf } from './css-nodes.js';
import type { StyleFacts } from './manifest.js';
import { readStyle } from './read-style.js';
import { scopeModule, type ScopedModule } from './scope-module.js';
import { urlGap, type UrlReference } from './style-urls.js';

export interface StyleJob {
  root: string;
  file: string;
  moduleName: string | undefined;
  production: boolean;
}

export interface CompiledStyle {
  /** Holds a gap for each of `urls`, so a changed image needs no compiler. */
  css: string;
  /** CSS `@import` rules, which count only at the top of the joined stylesheet. */
  imports: string[];
  urls: UrlReference[];
  globalClasses: string[];
  module?: ScopedModule;
  facts?: StyleFacts;
}

/** Compiles one style file, and scopes it if it is a module. */
export async function compileStyle({
  root,
  file,
  moduleName,
  production,
}: StyleJob): Promise<Made<CompiledStyle>> {
  const { css, sourceMap, inputs } = compileSass(file, root, production);
  const tree = postcss.parse(css, { from: file, map: { prev: sourceMap } });
  const urls = takeUrls(tree);
  const imports: AtRule[] = [];
  tree.walkAtRules('import', (rule) => void imports.push(rule.remove()));
  const module = moduleName === undefined ? undefined : await scopeModule(tree, file, moduleName);
  const scoped = new Set(Object.values(module?.classes ?? {}).map((names) => names.split(' ')[0]));
  const globalClasses = [...classesOf(tree).keys()].filter((name) => !scoped.has(name));
  // A last statement such as `@layer a` needs its semicolon once another file follows it.
  tree.raws.semicolon = true;
  const value = {
    css: tree.toString(),
    imports: imports.map((rule) => `${rule.toString()};`),
    urls,
    globalClasses,
    module,
  };
  return { value: { ...value, facts: production ? undefined : readStyle(tree.prepend(imports)) }, inputs };
}

function takeUrls(tree: Root): UrlReference[] {
  const urls: UrlReference[] = [];
  // Strings are matched too, so that a "url(…)" inside one is passed over.
  const tokens = /\burl\(\s*(?:"([^"]*)"|'([^']*)'|([^\s"')]*))\s*\)|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/gi;
  tree.walkDecls((declaration) => {
    declaration.value = declaration.value.replace(
      tokens,
      (token, double?: string, single?: string, bare?: string) => {
        const url = double ?? single ?? bare;
        if (!url || /^([a-z][a-z\d+.-]*:|#|\/(?!assets\/))/i.test(url)) return token;
        return `url("${urlGap(urls.push({ url, ...placeOf(declaration) }) - 1)}")`;
      },
    );
  });
  return urls;
}
