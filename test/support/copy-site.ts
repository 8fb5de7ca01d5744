import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findProject } from '../../lib/app/project.js';
import { findProblems } from '../../lib/check/find-problems.js';
import { formatProblem } from '../../lib/problems/problem.js';
import { tempFolder } from './folders.js';
import { copyStarter } from './starter.js';

/** A copy of this repository's site, to edit and check. */
export function copySite() {
  const root = tempFolder();
  copyStarter(root);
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
