import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findProject } from '../../../server/haxite/app/project.js';
import { findProblems } from '../../../server/haxite/cli/check.js';
import { formatProblem } from '../../../server/haxite/problems/problem.js';
import { repoRoot, tempFolder } from '../../support/folders.js';

const SITE_FILES = [
  'server/site',
  'views',
  'styles',
  'assets',
  'locales',
  'public',
  'migrations',
  'tsconfig.json',
];

/** Gives a site this checkout's Haxite and libraries. */
export function linkPackages(root: string) {
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(repoRoot, join(root, 'node_modules/haxite'));
  for (const name of readdirSync(join(repoRoot, 'node_modules')).filter((each) => each[0] !== '.')) {
    symlinkSync(join(repoRoot, 'node_modules', name), join(root, 'node_modules', name));
  }
}

/** A copy of this repository's site, which finds Haxite and the libraries in its node_modules. */
export function copySite() {
  const root = tempFolder({ 'package.json': '{ "type": "module" }' });
  for (const path of SITE_FILES.filter((each) => existsSync(join(repoRoot, each)))) {
    cpSync(join(repoRoot, path), join(root, path), { recursive: true });
  }
  linkPackages(root);
  return {
    root,
    write(files) {
      for (const [path, text] of Object.entries(files)) {
        mkdirSync(dirname(join(root, path)), { recursive: true });
        writeFileSync(join(root, path), text);
      }
    },
    /** The lines that `haxite check` would print. */
    async check(options = { strict: true }) {
      return (await findProblems(findProject(root), options)).map((problem) => formatProblem(problem, root));
    },
  };
}
