import { readFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { SiteError } from '../problems/problem.js';
import { didYouMean } from '../problems/suggest.js';
import { ifAbsent } from './files.js';
import { urlOf, type Manifest } from './manifest.js';

declare global {
  namespace Haxite {
    /** The classes of each style module, filled by the generated types. */
    interface Css {}
    /** The names that `asset()` takes, filled by the generated types. */
    interface Assets {}
  }
}

export interface Assets {
  /** The folder to serve at `/assets/`. */
  readonly folder: string;
  readonly css: Haxite.Css;
  /** The address of an asset; `lang` chooses among the bundles of a script with texts. */
  readonly url: (name: string, lang?: string) => string;
}

/** Loads what `buildAssets` left in a folder. */
export async function loadAssets(outFolder: string): Promise<Assets> {
  const file = join(outFolder, 'manifest.json');
  const json = await readFile(file, 'utf8').catch(ifAbsent);
  if (json === undefined)
    throw new SiteError(`The assets are not built: ${file} is missing. Run "npm run build".`);
  return assetsFrom(JSON.parse(json) as Manifest, outFolder);
}

/** Makes assets of a manifest that is already at hand. */
export function assetsFrom(manifest: Manifest, outFolder: string): Assets {
  const urls = new Map<string, { usual: string; byLanguage?: Map<string | undefined, string> }>();
  for (const [name, built] of Object.entries(manifest.files)) {
    if (typeof built === 'string') {
      urls.set(name, { usual: urlOf(built) });
      continue;
    }
    const byLanguage = new Map(Object.entries(built).map(([lang, file]) => [lang, urlOf(file)]));
    urls.set(name, { usual: [...byLanguage.values()][0]!, byLanguage });
  }
  return {
    folder: resolve(outFolder, 'public'),
    css: manifest.css as unknown as Haxite.Css,
    url(name, lang) {
      const found = urls.get(name);
      if (!found) throw new Error(`There is no asset "${name}".${didYouMean(name, urls.keys())}`);
      return found.byLanguage?.get(lang) ?? found.usual;
    },
  };
}
