import { dirname, resolve } from 'node:path';
import { build, transform, type BuildFailure, type Message, type Plugin } from 'esbuild';
import { ProblemsError, type Problem } from '../problems/problem.js';
import { browserModule, type Bundle } from './browser-module.js';
import type { Made } from './build-cache.js';

const target = 'es2022';
const namespace = 'haxite';

export interface ScriptJob {
  root: string;
  file: string;
  runtime: string;
  conditions: string[];
  production: boolean;
}

/** Bundles one browser script with everything that it imports. */
export async function bundleScript(job: ScriptJob): Promise<Made<Bundle>> {
  const { root, file, production } = job;
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [file],
    bundle: true,
    write: false,
    metafile: true,
    format: 'esm',
    target,
    charset: 'utf8',
    conditions: job.conditions,
    define: { 'process.env.NODE_ENV': JSON.stringify(production ? 'production' : 'development') },
    sourcemap: production ? false : 'inline',
    logLevel: 'silent',
    plugins: [browserPlugin(job.runtime)],
  }).catch((error: Partial<BuildFailure>) => {
    if (!error.errors) throw error;
    throw new ProblemsError(error.errors.map((message) => problemOf(message, job)));
  });
  const { text } = outputFiles[0]!;
  const readable = text.replace(/^\/\/# sourceMappingURL=.*$/m, '');
  const code = production ? (await transform(text, { minify: true, format: 'esm', target })).code : text;
  const inputs = Object.keys(metafile.inputs).filter((input) => !input.startsWith(`${namespace}:`));
  return {
    value: { code, readable },
    inputs: [...inputs.map((input) => resolve(root, input)), resolve(root, 'tsconfig.json')],
  };
}

function browserPlugin(runtime: string): Plugin {
  return {
    name: 'haxite/browser',
    setup(bundler) {
      bundler.onResolve({ filter: /^haxite\/browser$/ }, () => ({ path: 'browser', namespace }));
      bundler.onLoad({ filter: /^browser$/, namespace }, () => ({
        contents: browserModule(runtime),
        resolveDir: dirname(runtime),
      }));
    },
  };
}

function problemOf({ location, text }: Message, { root, file }: ScriptJob): Problem {
  if (!location) return { file, line: 1, column: 1, message: text, severity: 'error' };
  // The bundler counts columns in bytes, from 0.
  const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length + 1;
  const message = text.startsWith('Could not resolve "node:')
    ? `${text}: a browser has no Node modules.`
    : text;
  return { file: resolve(root, location.file), line: location.line, column, message, severity: 'error' };
}
