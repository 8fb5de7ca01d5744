import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { formatProblem, ProblemsError, type Problem } from '../problems/problem.js';
import { fillBundle, type BrowserTexts } from './browser-module.js';
import { BuildCache } from './build-cache.js';
import { buildStyles } from './build-styles.js';
import type { BrowserRoute } from './call.js';
import { hashOf, writeAtomically, ifAbsent } from './files.js';
import { listFiles } from '../disk/list-files.js';
import type { Manifest } from './manifest.js';
import { PublicFolder } from './public-folder.js';

const sourceCode = /\.[cm]?tsx?$|(^|\/)tsconfig\.json$/;
const entryScript = /^[^/_][^/]*(?<!\.d|\.test|\.spec)\.ts$/;

export interface BuildOptions {
  root: string;
  /** Style folders by stylesheet name, the site's first: `{ site: 'styles' }` makes `site.css`. */
  styles: Record<string, string>;
  /** The folder of browser scripts and static files. */
  assets: string;
  outFolder: string;
  /** Minifies and precompresses. */
  production: boolean;
  browserTexts: BrowserTexts;
  /** The routes that scripts may call. */
  routes?: readonly BrowserRoute[];
}

/** Builds styles, scripts and static files into `outFolder`. On a mistake the last good build stays whole. */
export async function buildAssets(options: BuildOptions): Promise<Manifest> {
  const { production, browserTexts } = options;
  const root = resolve(options.root);
  const folder = resolve(root, options.assets);
  const outFolder = resolve(root, options.outFolder);
  const cacheFolder = join(outFolder, 'cache');
  const cache = new BuildCache(cacheFolder, await builderVersion());
  const output = new PublicFolder(join(outFolder, 'public'), cacheFolder, production);
  const problems = new Map<string, Problem>();
  const attempt = (step: () => Promise<void>): Promise<void> =>
    step().catch((error: unknown) => {
      if (!(error instanceof ProblemsError)) throw error;
      // A mistake in a shared file is met once for each file that uses it.
      for (const problem of error.problems) problems.set(formatProblem(problem), problem);
    });

  const names = listFiles(folder);
  const staticFiles = { folder, files: new Map<string, string>() };
  for (const name of names.filter((other) => !sourceCode.test(other))) {
    staticFiles.files.set(name, await output.add(name, await readFile(join(folder, name))));
  }
  const files = new Map<string, Manifest['files'][string]>(staticFiles.files);
  const addBuilt = async (name: string, content: string | Map<string, string>): Promise<void> => {
    if (files.has(name)) {
      const message = `The build makes an asset named ${name} too. Rename this file.`;
      throw new ProblemsError([{ file: join(folder, name), line: 1, column: 1, message, severity: 'error' }]);
    }
    files.set(
      name,
      typeof content === 'string' ? await output.add(name, content) : await addEach(output, name, content),
    );
  };

  const styles = Object.fromEntries(
    Object.entries(options.styles).map(([name, at]) => [name, resolve(root, at)]),
  );
  const { sheets, ...classes } = await buildStyles({ root, styles, production, cache, staticFiles, attempt });
  for (const [name, sheet] of sheets) await attempt(() => addBuilt(name, sheet));

  for (const name of names.filter((other) => entryScript.test(other))) {
    await attempt(async () => {
      const job = {
        root,
        file: join(folder, name),
        runtime: browserTexts.runtime,
        conditions: conditions(),
        production,
      };
      const bundle = await cache.get(job.file, job, async () =>
        (await import('./bundle-script.js')).bundleScript(job),
      );
      await addBuilt(
        name.replace(/\.ts$/, '.js'),
        fillBundle(bundle, classes.css, browserTexts, options.routes ?? []),
      );
    });
  }
  if (problems.size > 0) throw new ProblemsError([...problems.values()]);

  const manifest: Manifest = { files: Object.fromEntries(files), ...classes };
  const manifestFile = join(outFolder, 'manifest.json');
  const json = JSON.stringify(manifest);
  if (json !== (await readFile(manifestFile, 'utf8').catch(ifAbsent)))
    await writeAtomically(manifestFile, json, cacheFolder);
  await output.removeStale();
  await cache.prune();
  return manifest;
}

async function addEach(
  output: PublicFolder,
  name: string,
  scripts: Map<string, string>,
): Promise<Record<string, string>> {
  const files: Record<string, string> = {};
  for (const [lang, code] of scripts)
    files[lang] = await output.add(name.replace(/\.js$/, `.${lang}.js`), code);
  return files;
}

/** Browser scripts take 'haxite/…' from the sources whenever the framework itself runs from them. */
function conditions(): string[] {
  const flags = [...process.execArgv, process.env.NODE_OPTIONS ?? ''].join(' ');
  return import.meta.filename.endsWith('.ts') || flags.includes('haxite-source')
    ? ['haxite-source', 'module']
    : ['module'];
}

/** Changes with this part's code and with Sass, so an upgrade never reuses old results. */
async function builderVersion(): Promise<string> {
  const own = listFiles(import.meta.dirname).map((name) => join(import.meta.dirname, name));
  const sass = join(createRequire(import.meta.url).resolve('sass'), '../package.json');
  return hashOf(Buffer.concat(await Promise.all([...own, sass].map((file) => readFile(file)))));
}
