import { existsSync, readdirSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { frameworkFolder, type Project } from '../app/project.js';
import { listSources } from '../views/sources.js';

const codeFile = /\.([cm]?[jt]sx?|json)$/;
const styleFile = /\.(s?css|sass)$/;
/** Top-level folders that neither the site's code nor its styles draw on. */
const unrelatedFolders = [
  'node_modules',
  'dist',
  'lib',
  'data',
  'public',
  'views',
  'locales',
  'test',
  'bench',
  'docs',
];

/** The files that a check depends on, by kind. */
export interface Inputs {
  framework: string[];
  /** The site's TypeScript and what it may import. */
  code: string[];
  /** Styles, browser scripts and static files. */
  assets: string[];
  /** The files served at the root of the site, by path. */
  public: Map<string, string>;
}

export function filesIn(...folders: string[]): string[] {
  return folders.flatMap((folder) => [...listSources([folder]).values()]);
}

export function isInside(folder: string, file: string): boolean {
  const path = relative(folder, file);
  return path.split(sep)[0] !== '..' && !isAbsolute(path);
}

/** Whether the site's author edits this file, rather than a library's. */
export function isOwn({ root }: Pick<Project, 'root'>, file: string): boolean {
  const path = relative(root, file).split(sep);
  return !path.includes('node_modules') && (isInside(root, file) || !isInside(frameworkFolder, file));
}

export function listInputs(project: Project): Inputs {
  const { root } = project;
  const top = readdirSync(root, { withFileTypes: true }).filter(
    ({ name }) => !unrelatedFolders.includes(name) && name[0] !== '.',
  );
  const own = top.flatMap((entry) =>
    entry.isFile() ? [join(root, entry.name)] : filesIn(join(root, entry.name)),
  );
  const wellKnown = [...listSources([join(project.public, '.well-known')])];
  return {
    // npm rewrites this lock file whenever it installs anything.
    framework: [...filesIn(frameworkFolder), join(root, 'node_modules/.package-lock.json')],
    code: [...own.filter((file) => codeFile.test(file)), ...[join(root, '.env')].filter(existsSync)],
    assets: own.filter((file) => styleFile.test(file) || isInside(project.assets, file)),
    public: new Map([
      ...listSources([project.public]),
      ...wellKnown.map(([name, file]) => [`.well-known/${name}`, file] as const),
    ]),
  };
}
