import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { repoRoot, tempFolder } from '../support/folders.js';

export const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** Runs a command to its end, outside the test run's own settings. */
export function run(command: string, args: string[], cwd: string, env = {}) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|NODE_ENV)/.test(name));
  const options = {
    cwd,
    encoding: 'utf8',
    env: { ...Object.fromEntries(inherited), NO_COLOR: '1', ...env },
  } as const;
  const { status, stdout, stderr } = spawnSync(command, args, options);
  return { status, output: stdout + stderr };
}

/** Runs `npm pack` on a copy of the checkout, whose own lib/ may be in use. Gives the tarball's path. */
export function pack() {
  const copy = tempFolder();
  const left = ['node_modules', '.git', '.haxite', 'lib', 'dist', 'data', 'bench'];
  for (const name of readdirSync(repoRoot).filter((each) => !left.includes(each)))
    cpSync(join(repoRoot, name), join(copy, name), { recursive: true });
  symlinkSync(join(repoRoot, 'node_modules'), join(copy, 'node_modules'));
  const name = execFileSync('npm', ['pack', '--silent'], { cwd: copy, encoding: 'utf8' }).trim();
  return join(copy, name);
}

/**
 * Installs a tarball without the registry, linking this checkout's copy of each package that is declared.
 * So an import that nobody declares fails here, as it would in a real install.
 */
export function install(tarball: string, folder: string, packages: string[] = []) {
  const link = (name: string, under: string) => {
    mkdirSync(dirname(join(under, 'node_modules', name)), { recursive: true });
    symlinkSync(join(repoRoot, 'node_modules', name), join(under, 'node_modules', name));
  };
  const haxite = join(folder, 'node_modules/haxite');
  mkdirSync(haxite, { recursive: true });
  execFileSync('tar', ['-xzf', tarball, '-C', haxite, '--strip-components=1']);
  for (const name of Object.keys(readJson(haxite, 'package.json').dependencies)) link(name, haxite);
  for (const name of packages.filter((each) => each !== 'haxite')) link(name, folder);

  mkdirSync(join(folder, 'node_modules/.bin'));
  symlinkSync('../haxite/bin/haxite.js', join(folder, 'node_modules/.bin/haxite'));
  symlinkSync('../vitest/vitest.mjs', join(folder, 'node_modules/.bin/vitest'));
}
