import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { repoRoot, tempFolder } from '../support/folders.js';

/** The commit of version 0.1.0, which wrote format 1. */
const release = '1ff3473';

const releasedPaths = [
  'server/main.ts',
  'server/site',
  'views',
  'styles',
  'assets',
  'locales',
  'migrations',
  'public',
];

const git = (...args: string[]) => execFileSync('git', args, { cwd: repoRoot, maxBuffer: 2 ** 26 });

export const releasedFile = (path: string) => git('show', `${release}:${path}`).toString();

/** The site that the release's `haxite new` made: its files from git, and those that the command wrote. */
export function releasedSite() {
  const root = tempFolder();
  const input = git('archive', release, ...releasedPaths, 'test/site', 'scripts/install.js');
  execFileSync('tar', ['-x', '-C', root], { input });
  cpSync(join(import.meta.dirname, 'new-site'), root, { recursive: true });
  return root;
}
