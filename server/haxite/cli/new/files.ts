import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { developmentTools } from '../tools.js';

/** The package's own site, which a new site starts as. Each is also in the `files` of package.json. */
export const copiedPaths = [
  'server/main.ts',
  'server/site',
  'views',
  'styles',
  'assets',
  'locales',
  'migrations',
  'public',
  'test/site',
  'scripts/install.js',
  'Dockerfile',
  '.dockerignore',
  'compose.yaml',
  'deploy',
];

/** What the site's own code imports, besides Haxite, what its image field needs, and what compose.yaml needs. */
const libraries = ['bullmq', 'sharp', 'zod'];

interface Manifest {
  engines: object;
  scripts: Record<string, string>;
  dependencies: Record<string, string>;
  devDependencies: Record<string, string>;
  allowScripts: Record<string, boolean>;
}

const pick = (from: Record<string, string>, names: string[]): Record<string, string | undefined> =>
  Object.fromEntries(names.map((name) => [name, from[name]]));

const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`;

function manifestFor(own: Manifest, name: string, haxite: string): object {
  return {
    name,
    private: true,
    type: 'module',
    engines: own.engines,
    scripts: {
      ...pick(own.scripts, ['predev', 'pretest', 'test', 'start']),
      dev: 'haxite dev',
      check: 'haxite check --strict',
      build: 'haxite build --strict',
    },
    dependencies: { haxite, ...pick({ ...own.devDependencies, ...own.dependencies }, libraries) },
    devDependencies: pick(own.devDependencies, developmentTools),
    allowScripts: { ...own.allowScripts, ...(/^git|\.git(#|$)/.test(haxite) && { [haxite]: true }) },
  };
}

const vitestConfig = `import { haxite } from 'haxite/vitest';
import { defineConfig } from 'vitest/config';

export default defineConfig({ plugins: [haxite()] });
`;

/** Has an editor check templates. In the site's own tsconfig.json, a content mapper would stop a plain `tsc`. */
export const viewsConfig = {
  extends: '../tsconfig.json',
  contentMappers: [{ package: 'haxite' }],
  include: ['.', '../server', '../.haxite/types/*.d.ts', '../.haxite/editor/*.d.ts'],
  exclude: ['../.haxite/types/views.d.ts'],
};

const readme = (name: string): string => `# ${name}

A site built with Haxite. Its manual is in \`node_modules/haxite/docs/\`.

| Command | What it does |
| --- | --- |
| \`npm run dev\` | Serves the site at http://127.0.0.1:3000 and follows your edits. The first start prints the admin's password. |
| \`npm test\` | Runs the tests in \`test/\`. |
| \`npm run check\` | Finds missing texts, variables, links, classes and migrations. |
| \`npm run build\`, \`npm start\` | Builds for production, and serves the build. |
| \`npx haxite --help\` | Lists the other commands. |
`;

/** The files in which a site differs from the package that holds it, by path. */
export function writtenFiles(packageRoot: string, name: string, haxite: string): Record<string, string> {
  const read = (file: string): unknown => JSON.parse(readFileSync(join(packageRoot, file), 'utf8'));
  const tsconfig = read('tsconfig.json') as { compilerOptions: { customConditions?: string[] } };
  // That condition leads to the framework's sources, which a site does not have.
  delete tsconfig.compilerOptions.customConditions;
  return {
    'package.json': asJson(manifestFor(read('package.json') as Manifest, name, haxite)),
    'tsconfig.json': asJson(tsconfig),
    'views/tsconfig.json': asJson(viewsConfig),
    'vitest.config.ts': vitestConfig,
    // npm leaves this file out of a package.
    '.gitignore': 'node_modules/\n.haxite/\n/dist/\n/data/\n.env\n',
    'README.md': readme(name),
  };
}
