import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as sass from 'sass';
import { ProblemsError } from '../problems/problem.js';

export interface CompiledSass {
  css: string;
  sourceMap: object;
  inputs: string[];
}

/** Compiles a .scss or .css file. `@use` also looks in the site's node_modules. */
export function compileSass(file: string, root: string, production: boolean): CompiledSass {
  try {
    const { css, sourceMap, loadedUrls } = sass.compile(file, {
      style: production ? 'compressed' : 'expanded',
      sourceMap: true,
      charset: false,
      quietDeps: true,
      loadPaths: [join(root, 'node_modules')],
      importers: [new sass.NodePackageImporter(root)],
    });
    const inputs = loadedUrls.filter(({ protocol }) => protocol === 'file:').map((url) => fileURLToPath(url));
    return { css, sourceMap: sourceMap!, inputs };
  } catch (error) {
    if (!(error instanceof sass.Exception)) throw error;
    const { url, start } = error.span;
    const place = { file: url?.protocol === 'file:' ? fileURLToPath(url.href) : file, line: start.line + 1 };
    throw new ProblemsError([
      { ...place, column: start.column + 1, message: error.sassMessage, severity: 'error' },
    ]);
  }
}
