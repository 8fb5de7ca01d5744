import { existsSync } from 'node:fs';
import { cp, mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { build as esbuild, type BuildOptions } from 'esbuild';
import { loadSite } from '../app/load-site.js';
import { builtPaths, makeAssets, readCatalogue, viewOptions } from '../app/pages.js';
import { findProject, frameworkFolder, type Project } from '../app/project.js';
import { findProblems } from '../check/find-problems.js';
import { listFiles } from '../disk/list-files.js';
import { formatProblem, SiteError } from '../problems/problem.js';
import { compileViews } from '../views/index.js';

async function step(name: string, work: () => Promise<unknown>): Promise<void> {
  const started = performance.now();
  console.log(`${name}…`);
  await work();
  console.log(`  done in ${((performance.now() - started) / 1000).toFixed(1)} s`);
}

async function check(project: Project, strict: boolean): Promise<void> {
  const problems = await findProblems(project, { strict });
  for (const problem of problems) console.error(formatProblem(problem, project.root));
  if (problems.some(({ severity }) => severity === 'error'))
    throw new SiteError('Nothing was built: mend the errors above.');
}

/** File by file, so that modules load in the same order as in development, and models are found the same way. */
async function emitCode({ root, dist }: Project): Promise<void> {
  const files: string[] = [];
  for (const folder of ['server', 'migrations']) {
    for (const name of listFiles(join(root, folder))) {
      const file = join(root, folder, name);
      if (file.startsWith(join(frameworkFolder, '/')) || /\.(d|test)\.ts$/.test(name)) continue;
      if (name.endsWith('.ts')) files.push(file);
      else await cp(file, join(dist, folder, name));
    }
  }
  const options: BuildOptions = {
    outbase: root,
    outdir: dist,
    platform: 'node',
    format: 'esm',
    target: 'node20.19',
    keepNames: true,
    sourcemap: true,
    sourcesContent: false,
  };
  const main = join(root, 'server/main.ts');
  await esbuild({ ...options, entryPoints: files.filter((file) => file !== main) });
  // As in development, .env is loaded before any of the site's files runs.
  if (files.includes(main))
    await esbuild({ ...options, entryPoints: [main], banner: { js: 'import "haxite/env";' } });
}

/** Writes dist/, with no check. */
export async function writeBuild(project: Project): Promise<void> {
  const paths = builtPaths(project);
  const { site, routes } = await loadSite(project);
  const catalogue = await readCatalogue(project, site);
  await rm(project.dist, { recursive: true, force: true });
  await mkdir(project.dist);
  await step('Compiling code, templates and texts', async () => {
    await emitCode(project);
    await compileViews(viewOptions(project, site), paths.views);
    await writeFile(paths.texts, JSON.stringify(catalogue));
  });
  await step('Building styles, scripts and static files', async () => {
    await makeAssets(project, { site, routes }, catalogue, true);
    await rm(join(paths.assets, 'cache'), { recursive: true, force: true });
    if (existsSync(project.public))
      await cp(project.public, join(project.dist, 'public'), { recursive: true });
  });
}

export async function build({ strict = false }: { strict?: boolean }): Promise<void> {
  const project = findProject();
  await step('Checking', () => check(project, strict));
  await writeBuild(project);
  console.log('The site is built in dist/. Serve it with "npm start".');
}
