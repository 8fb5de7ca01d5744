import { join, posix, relative } from 'node:path';
import { ProblemsError } from '../problems/problem.js';
import type { BuildCache } from './build-cache.js';
import type { StyleJob } from './compile-style.js';
import { listFiles } from '../disk/list-files.js';
import type { Manifest } from './manifest.js';
import { fillUrls, type StaticFiles } from './style-urls.js';

const moduleSuffix = /\.module\.s?css$/;

export interface StylesJob {
  root: string;
  styles: Record<string, string>;
  production: boolean;
  cache: BuildCache;
  staticFiles: StaticFiles;
  /** Runs a step, and keeps its problems so that the other steps still report theirs. */
  attempt(this: void, step: () => Promise<void>): Promise<void>;
}

export interface BuiltStyles extends Omit<Manifest, 'files'> {
  /** CSS by asset name. */
  sheets: Map<string, string>;
}

/** Joins the style files of each folder into one stylesheet. */
export async function buildStyles(job: StylesJob): Promise<BuiltStyles> {
  const { root, production } = job;
  const built: BuiltStyles = { sheets: new Map(), css: {}, cssTypes: {}, globalClasses: [] };
  const moduleFiles = new Map<string, string>();

  for (const [bundle, folder] of Object.entries(job.styles)) {
    const names = listFiles(folder).filter((name) => /\.s?css$/.test(name));
    const imports = new Set<string>();
    const pieces: string[] = [];
    for (const name of inCascadeOrder(names)) {
      await job.attempt(async () => {
        const style: StyleJob = {
          root,
          file: join(folder, name),
          moduleName: moduleNameOf(name),
          production,
        };
        claimModuleName(style, moduleFiles);
        // A new partial can change what a `@use` finds, so the partials are among the settings.
        const compiled = await job.cache.get(style.file, [style, names.filter(isPartial)], async () => {
          const { compileStyle } = await import('./compile-style.js');
          return compileStyle(style);
        });
        pieces.push(fillUrls(compiled.css, compiled.urls, job.staticFiles));
        for (const rule of compiled.imports) imports.add(rule);
        built.globalClasses = built.globalClasses.concat(compiled.globalClasses);
        if (compiled.facts) ((built.styles ??= {})[`${bundle}.css`] ??= []).push(compiled.facts);
        if (!compiled.module) return;
        built.css[style.moduleName!] = compiled.module.classes;
        built.cssTypes[style.moduleName!] = compiled.module.types;
      });
    }
    const sheet = [...imports, ...pieces].filter(Boolean).join(production ? '' : '\n\n');
    built.sheets.set(`${bundle}.css`, /\P{ASCII}/u.test(sheet) ? `@charset "UTF-8";${sheet}` : sheet);
  }
  return { ...built, globalClasses: [...new Set(built.globalClasses)].sort() };
}

/** Modules come last, so that their classes win over general rules. */
function inCascadeOrder(names: string[]): string[] {
  const entries = names.filter((name) => !isPartial(name));
  return [
    ...entries.filter((name) => !moduleSuffix.test(name)),
    ...entries.filter((name) => moduleSuffix.test(name)),
  ];
}

function isPartial(name: string): boolean {
  return posix.basename(name).startsWith('_');
}

function moduleNameOf(name: string): string | undefined {
  if (!moduleSuffix.test(name)) return undefined;
  const stem = posix.basename(name).replace(moduleSuffix, '');
  return stem.replace(/[^\p{L}\p{N}]+(.?)/gu, (_, first: string) => first.toUpperCase());
}

function claimModuleName({ root, file, moduleName }: StyleJob, moduleFiles: Map<string, string>): void {
  if (moduleName === undefined) return;
  const earlier = moduleFiles.get(moduleName);
  if (earlier === undefined) return void moduleFiles.set(moduleName, file);
  // The site's folder is read first, and its file is the one that a person can rename.
  const message = `This module and ${relative(root, file)} would both be css.${moduleName}. Rename this one.`;
  throw new ProblemsError([{ file: earlier, line: 1, column: 1, message, severity: 'error' }]);
}
