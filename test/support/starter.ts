import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { repoRoot } from './paths.js';

export const sitePaths = [
  'server/main.ts',
  'server/site',
  'views',
  'styles',
  'assets',
  'locales',
  'migrations',
  'public',
];

/** Gives a site this checkout's Haxite and libraries. */
export function linkPackages(root: string) {
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(repoRoot, join(root, 'node_modules/haxite'));
  for (const name of readdirSync(join(repoRoot, 'node_modules')).filter((each) => each[0] !== '.'))
    symlinkSync(join(repoRoot, 'node_modules', name), join(root, 'node_modules', name));
}

/** Copies this repository's site into `root`, where it stands on the built package. */
export function copyStarter(root: string) {
  for (const path of sitePaths) cpSync(join(repoRoot, path), join(root, path), { recursive: true });
  const tsconfig = JSON.parse(readFileSync(join(repoRoot, 'tsconfig.json'), 'utf8'));
  delete tsconfig.compilerOptions.customConditions;
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify(tsconfig));
  writeFileSync(join(root, 'package.json'), '{ "type": "module" }');
  linkPackages(root);
}
