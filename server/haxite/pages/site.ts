// What the rules know of a site, gathered from its routes, its built styles and the files that it serves.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../app/project.js';
import type { Manifest, StyleFacts } from '../assets/index.js';
import { readCss } from '../assets/read-style.js';
import { listFiles } from '../disk/list-files.js';
import { Addresses } from './addresses.js';
import { readScript, type ScriptFacts } from './read-script.js';
import type { RouteFacts } from './route-facts.js';
import { moduleNames, sheetOf, type Styles } from './styles.js';

export interface Site {
  addresses: Addresses;
  styles: Styles;
  scripts: { classes: Set<string>; ids: string[] };
  /** An absolute address that starts with this is on the site. */
  origin?: string;
  /** Whether the site's code has this word anywhere. */
  mentions?: (word: string) => boolean;
}

/** A stylesheet or a script that is read from its file. */
export interface SourceFile {
  file: string;
  /** Its name in assets/, or else the path that serves it. */
  asset?: string;
  path?: string;
}

export type FileFacts = SourceFile & { style?: StyleFacts; script?: ScriptFacts };

export interface SiteSources {
  routes: readonly RouteFacts[];
  /** The languages that an address may start with. */
  prefixes: readonly string[];
  manifest: Manifest;
  files: readonly FileFacts[];
  /** The paths that serve an asset. */
  pathsOf(this: void, asset: string): string[];
}

/** The files of assets/ and public/. */
export function listServed({ assets, public: served }: Project): SourceFile[] {
  const inPublic = (prefix: string): SourceFile[] =>
    listFiles(join(served, prefix), () => false).map((name) => ({
      file: join(served, prefix, name),
      path: prefix + name,
    }));
  return [
    ...listFiles(assets).map((asset) => ({ file: join(assets, asset), asset })),
    ...inPublic('/'),
    ...inPublic('/.well-known/'),
  ];
}

export function readServed(source: SourceFile): FileFacts {
  const { file } = source;
  if (file.endsWith('.css')) return { ...source, style: readCss(file, readFileSync(file, 'utf8')) };
  const isScript = /(?<!\.d|\.test|\.spec)\.m?[jt]sx?$/.test(file) && (source.asset ?? !file.endsWith('.ts'));
  return isScript ? { ...source, script: readScript(file, readFileSync(file, 'utf8')) } : source;
}

export function siteOf({ routes, prefixes, manifest, files, pathsOf }: SiteSources): Site {
  const sheets: Styles['sheets'] = new Map();
  const built = Object.keys(manifest.files).filter((name) => name.endsWith('.css'));
  for (const name of built)
    for (const path of pathsOf(name)) sheets.set(path, sheetOf(name, manifest.styles?.[name] ?? []));
  for (const { asset, path = '', style } of files) {
    if (style)
      for (const each of asset ? pathsOf(asset) : [path]) sheets.set(each, sheetOf(asset ?? path, [style]));
  }
  const styledIds = Object.values(manifest.styles ?? {}).flatMap((sheet) => sheet.flatMap(({ ids }) => ids));
  const scripts = files.flatMap(({ script }) => script ?? []);
  return {
    addresses: new Addresses(
      routes,
      [...files.flatMap(({ path }) => path ?? []), ...Object.keys(manifest.files).flatMap(pathsOf)],
      prefixes,
    ),
    styles: { sheets, ...moduleNames(manifest, new Set(styledIds)) },
    scripts: {
      classes: new Set(
        scripts.flatMap(({ classes, added }) => [...classes, ...added.map(({ name }) => name)]),
      ),
      ids: scripts.flatMap(({ ids }) => ids),
    },
  };
}
