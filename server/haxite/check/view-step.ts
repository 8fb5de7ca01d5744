import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../app/project.js';
import { structureProblems, viewTypes } from '../views/typing/index.js';
import type { Finding, TemplateSet, TypeFile } from '../views/typing/index.js';
import { writeIfChanged, type Outcome, type StepCache } from './cache.js';
import { filesIn, isInside, isOwn } from './inputs.js';
import type { SiteDescription } from './describe-site.js';
import { readTemplates } from './remembered-templates.js';

/** A template that the site's author edits. */
export interface OwnTemplate {
  name: string;
  /** For a language variant, the name of the template that it stands in for; otherwise its own. */
  baseName: string;
  file: string;
  isChecked: boolean;
}

export interface ViewAnalysis {
  own: OwnTemplate[];
  findings: Finding[];
  names: string[];
}

export interface TranslatedViews {
  set: TemplateSet;
  files: Map<string, TypeFile>;
}

export async function translateViews(
  { root, generated }: Project,
  options: SiteDescription['views'],
  cache: StepCache,
): Promise<TranslatedViews> {
  const set = await readTemplates(cache, options);
  const files = viewTypes(set, join(generated, 'types'), join(root, 'server/site/index.ts'));
  for (const file of files.values()) {
    const idle = file.template && options.idleFolder && isInside(options.idleFolder, file.template.file);
    if (idle) file.text = `// @ts-nocheck\n${file.text}`;
  }
  return { set, files };
}

/** Writes the templates' TypeScript, and finds all that needs no compiler. */
export function writeViewTypes(project: Project, { set, files }: TranslatedViews): Outcome<ViewAnalysis> {
  for (const [path, { text }] of files) writeIfChanged(path, text);
  for (const path of filesIn(...['views', 'hidden'].map((name) => join(project.generated, 'types', name)))) {
    if (!files.has(path) && path.endsWith('.ts')) rmSync(path, { force: true });
  }

  const own = [...set.templates.values()].filter(({ file }) => isOwn(project, file));
  const value = {
    findings: structureProblems(set, (file) => isOwn(project, file)),
    names: [...set.templates.values()]
      .filter((template) => !set.baseOf(template))
      .map(({ name }) => name.replace(/\.njk$/, '')),
    own: own.map((template) => ({
      name: template.name,
      baseName: (set.baseOf(template) ?? template).name,
      file: template.file,
      isChecked: set.isChecked(template),
    })),
  };
  return { value, written: [...files.keys()] };
}
