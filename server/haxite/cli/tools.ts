import { SiteError } from '../problems/problem.js';

/** The packages that developing, checking, testing and building need, and a running site does not. */
export const developmentTools = [
  '@parcel/watcher',
  '@types/node',
  'esbuild',
  'postcss',
  'postcss-modules',
  'sass',
  'tsx',
  'typed-css-modules',
  'typescript',
  'vitest',
];

/** Gives a plain message for the failure to import a development tool, or else the error as it is. */
export function explainMissingTool(error: unknown): unknown {
  const name = /^Cannot find (?:package|module) '([^']+)'/.exec(
    error instanceof Error ? error.message : '',
  )?.[1];
  if (name === undefined || !developmentTools.includes(name)) return error;
  return new SiteError(
    `This command needs "${name}", which is not installed here. It belongs in the site’s devDependencies: ` +
      'run "npm install --include=dev".',
  );
}
