import { spawnSync } from 'node:child_process';
import { symlinkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pullModels, type Database } from '../../../server/haxite/orm/index.js';
import { repoRoot, tempFolder } from '../../support/folders.js';

/** A project folder in which 'haxite' is this repository. */
export function project(files: Record<string, string> = {}) {
  const folder = tempFolder({ 'package.json': '{ "type": "module" }', ...files });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(repoRoot, join(folder, 'node_modules/haxite'));
  for (const name of ['@types', 'tsx'])
    symlinkSync(join(repoRoot, 'node_modules', name), join(folder, 'node_modules', name));
  return folder;
}

/** What the compiler says of the files in `folder`, or of those named. */
export function typeErrors(folder: string, include = ['**/*.ts']) {
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ extends: join(repoRoot, 'tsconfig.json'), include }),
  );
  const { stdout, stderr, status } = spawnSync(join(repoRoot, 'node_modules/.bin/tsc'), ['-p', folder], {
    encoding: 'utf8',
  });
  return status === 0 ? '' : `${stdout}${stderr}` || 'tsc failed';
}

export async function pullInto(folder: string, database: Database) {
  const pulled = await pullModels(database, { folder, models: [], sets: [] });
  const models: Record<string, any> = {};
  for (const { file } of pulled.files) Object.assign(models, await import(file));
  return { ...pulled, models };
}

/** The least that makes a folder a site. */
export const siteFiles = {
  'server/site/index.ts': `
    import { defineSite } from 'haxite';
    export default defineSite({ folder: import.meta.dirname, routes: class Site {} });`,
};
