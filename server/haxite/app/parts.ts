import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { accounts } from '../accounts/index.js';
import { admin } from '../admin/index.js';
import { forms } from '../forms/index.js';
import type { Part } from '../parts/part.js';
import { SiteError } from '../problems/problem.js';
import { stores } from '../stores/index.js';
import { frameworkFolder, type Project } from './project.js';
import type { SiteDefinition } from './site.js';

/** The parts that every site has, in the order of their migrations. */
export const builtInParts: readonly Part[] = [accounts, stores, admin, forms];

/** These already name migrations, a stylesheet or a line of /readyz. */
const reservedNames = ['site', 'haxite', 'database', 'status'];

/** The framework's parts, then the site's. */
export function partsOf({ parts: own = [] }: Pick<SiteDefinition, 'parts'>): Part[] {
  const parts = [...builtInParts];
  for (const [index, part] of own.entries()) {
    if (typeof part !== 'object' || typeof part?.name !== 'string')
      throw new SiteError(`The site's parts[${index}] is not a part. Give it what definePart() returns.`);
    const { name } = part;
    if (!/^[a-z][a-zA-Z\d]{0,19}$/.test(name))
      throw new SiteError(
        `A part's name has up to 20 letters and digits, in lower case first. "${name}" does not.`,
      );
    // Some databases and file systems do not tell names apart by case.
    const taken = [...reservedNames, ...parts.map((other) => other.name.toLowerCase())];
    if (taken.includes(name.toLowerCase()))
      throw new SiteError(
        `The part "${name}" is listed twice, or its name is taken. Each part needs its own.`,
      );
    parts.push(part);
  }
  return parts;
}

/** Where a site's texts, templates and styles come from. */
export interface Folders {
  locales: { site: string; base: string[] };
  /** The first that has a name wins. */
  views: string[];
  /** The folder behind each stylesheet. */
  styles: Record<string, string>;
}

export function foldersOf({ root }: Project, site: Pick<SiteDefinition, 'parts' | 'views'>): Folders {
  const ofParts = (kind: string): [name: string, path: string][] =>
    partsOf(site).flatMap(({ name, folder }) =>
      folder !== undefined && existsSync(join(folder, kind)) ? [[name, join(folder, kind)]] : [],
    );
  const paths = (kind: string): string[] => ofParts(kind).map(([, path]) => path);
  const ofCore = (path: string): string => join(frameworkFolder, path);
  const libraries = (site.views?.roots ?? []).map((folder) => resolve(root, folder));
  return {
    locales: {
      site: join(root, 'locales'),
      base: [ofCore('orm/locales'), ofCore('dispatch/locales'), ...paths('locales')],
    },
    views: [join(root, 'views'), ...libraries, ...paths('views'), ofCore('dispatch/views')],
    styles: { site: join(root, 'styles'), ...Object.fromEntries(ofParts('styles')) },
  };
}
