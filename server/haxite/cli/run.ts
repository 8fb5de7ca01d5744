import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findProject, type Project } from '../app/project.js';
import { SiteError } from '../problems/problem.js';
import { ensureAdmin, withApp } from './with-app.js';

/** A script must import the same models as the app, so both come from the sources, or both from the build. */
function locate(file: string): [Project, string] {
  const path = resolve(file);
  const here = findProject();
  const inside = relative(here.root, path);
  const [top] = inside.split(sep);
  if (top === 'dist') return [findProject(dirname(path)), path];
  if (!here.built) return [here, path];
  if (top === 'server') return [here, join(here.dist, inside.replace(/\.ts$/, '.js'))];
  if (!/\.[cm]?ts$/.test(path)) return [here, path];
  throw new SiteError(
    `${file} is not in the build. Keep scripts under server/, or write this one in JavaScript.`,
  );
}

/** `haxite run`: imports a script with the app open, and calls its default export if that is a function. */
export async function run(file: string, args: string[]): Promise<void> {
  const [project, path] = locate(file);
  if (!existsSync(path)) throw new SiteError(`There is no script at ${path}.`);
  await withApp(project, async (app) => {
    await ensureAdmin(app);
    const script = (await import(pathToFileURL(path).href)) as { default?: unknown };
    if (typeof script.default === 'function') await script.default(app, args);
  });
}
