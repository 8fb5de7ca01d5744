import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { stampOf } from '../check/cache.js';
import { isInside } from '../check/inputs.js';
import { analyse, type Analysis } from '../views/typing/analyse.js';
import { editorFolderOf, editorSettingsOf } from '../views/typing/generated-files.js';
import { TemplateSet, type ReadOptions } from '../views/typing/index.js';
import { templateProblems } from '../views/typing/structure.js';
import { editorLayout } from '../views/typing/view-types.js';
import { commentsOnly, Draft, mend } from './mend.js';
import { VirtualFile, type Transformed } from './virtual-file.js';
import { writeTemplate } from './write-template.js';

/** Opening a project transforms every template, and they need not each look at all the others again. */
const freshMs = 1000;

/** The templates of a site that is open in an editor. */
export class EditedSite {
  readonly #types: string;
  readonly #analyses = new Map<string, { stamp: string; analysis: Analysis }>();
  #known?: { set: TemplateSet; until: number };

  constructor(configFile: string) {
    let root = dirname(resolve(configFile));
    while (!existsSync(join(root, 'server/site')) && dirname(root) !== root) root = dirname(root);
    this.#types = join(root, '.haxite/types');
  }

  /** `haxite types` rewrites these files when templates come or go, and the compiler then transforms all anew. */
  configuration(): { configIdentity: string; watchedFiles: string[] } {
    const watchedFiles = [editorSettingsOf(this.#types), join(editorFolderOf(this.#types), 'views.d.ts')];
    return { configIdentity: stampOf(watchedFiles), watchedFiles };
  }

  transform(fileName: string, content: string): Transformed {
    try {
      return this.#transform(resolve(fileName), content);
    } catch (error) {
      // After five failures the compiler would stop using the mapper, until the editor is started again.
      return VirtualFile.saying(content, `Haxite cannot read this template: ${(error as Error).message}`);
    }
  }

  #transform(file: string, content: string): Transformed {
    const set = this.#templates();
    if (!set)
      return VirtualFile.saying(content, 'The types of this site are missing. Run "npx haxite types".');
    const root = set.roots.find((folder) => isInside(folder, file)) ?? dirname(file);
    const name = relative(root, file).replaceAll(sep, '/');
    const read = (draft: Draft): Analysis => analyse(name, file, set.options, draft.text);

    let draft = new Draft(content);
    const written = read(draft);
    let template = written;
    for (const repair of [mend, commentsOnly])
      if (template.problem) template = read((draft = repair(content)));
    (set.hidden.get(name)?.file === file ? set.hidden : set.templates).set(name, template);

    const isOwn = (path: string): boolean =>
      !path.split(sep).includes('node_modules') && isInside(dirname(dirname(this.#types)), path);
    const problems = written.problem ? [written.problem] : templateProblems(set, template, isOwn);
    const virtual = new VirtualFile(draft);
    const isJudged = isOwn(file) && !written.problem && set.isDeclared(template);
    writeTemplate(virtual, set, template, editorLayout(this.#types), isJudged);
    for (const problem of isOwn(file) ? problems : []) if (problem.file === file) virtual.report(problem);
    return virtual.result();
  }

  #templates(): TemplateSet | undefined {
    if (this.#known && Date.now() < this.#known.until) return this.#known.set;
    const file = editorSettingsOf(this.#types);
    if (!existsSync(file)) return undefined;
    const { roots, ...options } = JSON.parse(readFileSync(file, 'utf8')) as ReadOptions & { roots: string[] };
    const set = new TemplateSet(roots, options, (name, path) => {
      const stamp = stampOf([path], options);
      const known = this.#analyses.get(path);
      if (known?.stamp === stamp) return known.analysis;
      const analysis = analyse(name, path, options);
      this.#analyses.set(path, { stamp, analysis });
      return analysis;
    });
    this.#known = { set, until: Date.now() + freshMs };
    return set;
  }
}
