import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { SiteError } from '../problems/problem.js';

/** Where a site's files are. */
export interface Project {
  root: string;
  /** Whether the code that runs is the build in dist/. */
  built: boolean;
  /** The folder that holds server/ and migrations/: the root, or dist/ when built. */
  code: string;
  dist: string;
  /** .haxite/, for what is generated during development. */
  generated: string;
  assets: string;
  /** Files that are served as they are, at the root of the site. */
  public: string;
}

export const frameworkFolder = dirname(import.meta.dirname);

function findRoot(folder: string): string {
  for (let at = folder; ; at = dirname(at)) {
    if (
      existsSync(join(at, 'package.json')) &&
      ['server', 'dist/server'].some((code) => existsSync(join(at, code)))
    )
      return at;
    if (at === dirname(at)) {
      throw new SiteError(
        `${folder} is not inside a Haxite site. Go to a site's folder, or make one with "haxite new".`,
      );
    }
  }
}

/** A production install has no compiler, so there the command line works on the build. */
function canRunSource(root: string): boolean {
  try {
    createRequire(import.meta.url).resolve('tsx');
    return existsSync(join(root, 'server/site/index.ts'));
  } catch {
    return false;
  }
}

/** Finds the project around a folder of its code, or around the working directory. */
export function findProject(folder?: string): Project {
  const start = resolve(folder ?? '.');
  const root = findRoot(start);
  const dist = join(root, 'dist');
  const built =
    folder === undefined
      ? existsSync(dist) && !canRunSource(root)
      : relative(root, start).split(sep)[0] === 'dist';
  const code = built ? dist : root;
  return {
    root,
    built,
    code,
    dist,
    generated: join(root, '.haxite'),
    assets: join(root, 'assets'),
    public: join(code, 'public'),
  };
}
