import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { repoRoot, tempFolder } from '../../support/folders.js';

/** Compiles `files` as a site that depends on this package, and gives the lines of main.ts that fail. */
export function failingLines(files) {
  const config = {
    extends: join(repoRoot, 'tsconfig.json'),
    compilerOptions: { typeRoots: [join(repoRoot, 'node_modules/@types')] },
    include: ['*.ts'],
  };
  const folder = tempFolder({
    ...files,
    'package.json': '{"type":"module"}',
    'tsconfig.json': JSON.stringify(config),
  });
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(repoRoot, join(folder, 'node_modules/haxite'));
  const { stdout } = spawnSync(join(repoRoot, 'node_modules/.bin/tsc'), { cwd: folder, encoding: 'utf8' });
  return stdout
    .split('\n')
    .filter((line) => line.includes('error TS'))
    .map((line) => files['main.ts'].split('\n')[Number(/^main\.ts\((\d+)/.exec(line)?.[1]) - 1] ?? line);
}
