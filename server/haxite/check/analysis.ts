import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../app/project.js';
import type { Manifest } from '../assets/index.js';
import { ProblemsError, SiteError, type Problem } from '../problems/problem.js';
import type { Catalogue } from '../texts/index.js';
import { stampOf, StepCache, writeIfChanged } from './cache.js';
import { filesIn, listInputs, type Inputs } from './inputs.js';
import { loadProblems } from './places.js';
import { describeSite, type LoadFailure, type SiteDescription } from './describe-site.js';
import type { TranslatedViews, ViewAnalysis } from './view-step.js';

type Settings = Pick<SiteDescription, 'defaultLanguage' | 'folders' | 'views'>;

/** For a site whose code has never loaded. */
async function usualSettings(project: Project): Promise<Settings> {
  const folders = (await import('../app/parts.js')).foldersOf(project, {});
  return { defaultLanguage: 'en', folders, views: { roots: folders.views } };
}

class LoadError extends Error {
  constructor(readonly failure: LoadFailure) {
    super(failure.message);
  }
}

/**
 * Learns a site's routes, texts, styles and templates, and writes their types.
 * Each step's code is imported only when it has to run, which keeps a repeated check quick.
 */
export class SiteAnalysis {
  /** What stopped a step. Its files keep the types that they had. */
  readonly problems: Problem[] = [];
  /** Why the site's code crashed as it loaded; the compiler often has a better account of it. */
  readonly crashes: Problem[] = [];
  readonly inputs: Inputs;
  readonly cache: StepCache;
  /** Absent when its step failed. */
  site?: SiteDescription;
  manifest?: Manifest;
  hasTexts = false;
  views!: ViewAnalysis;
  viewFiles: string[] = [];
  localeFiles: string[] = [];
  #settings!: Settings;
  #loadedCatalogue?: Promise<Catalogue>;
  #translatedViews?: Promise<TranslatedViews>;

  private constructor(readonly project: Project) {
    this.inputs = listInputs(project);
    this.cache = new StepCache(join(project.generated, 'check'), stampOf(this.inputs.framework));
  }

  static of(project: Project): Promise<SiteAnalysis> {
    return SiteAnalysis.use(project, (analysis) => Promise.resolve(analysis));
  }

  /**
   * Gives the result of `work` on the analysed site. Importing the site's code is slow, and most edits change no
   * route, model or setting. So `work` goes ahead on the last description, and runs again if that was out of date.
   */
  static async use<T>(project: Project, work: (analysis: SiteAnalysis) => Promise<T>): Promise<T> {
    if (project.built)
      throw new SiteError('This needs the sources and the development packages. Run "npm install".');
    const analysis = new SiteAnalysis(project);
    const known = (analysis.site = analysis.cache.last<SiteDescription>('site'));
    const stateOf = (description: SiteDescription | undefined): string =>
      stampOf([analysis.#pathOf('routes'), analysis.#pathOf('models')], description);
    const before = stateOf(known);
    const describing = analysis.#describe();
    const reading = known && analysis.#readFiles(known);
    const early = reading?.then(() => work(analysis));
    const [site] = await Promise.all([describing, reading, early?.catch(() => undefined)]);
    if (early && stateOf(site.description) === before) return early;

    analysis.site = site.description;
    const settingsOf = ({ defaultLanguage, folders, views }: Settings): string =>
      JSON.stringify([defaultLanguage, folders, views]);
    if (!known || settingsOf(site.description ?? known) !== settingsOf(known))
      await analysis.#readFiles(site.description ?? known ?? (await usualSettings(project)));
    analysis.problems.push(...site.problems);
    return work(analysis);
  }

  get defaultLanguage(): string {
    return this.#settings.defaultLanguage;
  }

  catalogue(): Promise<Catalogue> {
    const { defaultLanguage } = this;
    const { site, base } = this.#settings.folders.locales;
    return (this.#loadedCatalogue ??= this.cache.run(
      'catalogue',
      stampOf(this.localeFiles, defaultLanguage),
      async () => {
        const { loadCatalogue } = await import('../texts/index.js');
        return { value: await loadCatalogue(site, { defaultLanguage, base }) };
      },
    ));
  }

  async translated(): Promise<TranslatedViews> {
    const { translateViews } = await import('./view-step.js');
    return (this.#translatedViews ??= translateViews(this.project, this.#settings.views, this.cache));
  }

  async #describe(): Promise<{ description?: SiteDescription; problems: Problem[] }> {
    const { project, inputs } = this;
    try {
      const description = await this.cache.run('site', stampOf(inputs.code), async () => {
        const report = await describeSite(project);
        if ('failure' in report) throw new LoadError(report.failure);
        const { routeTypes, modelTypes } = report.description;
        return {
          value: report.description,
          written: [this.#write('routes', routeTypes), this.#write('models', modelTypes)],
        };
      });
      return { description, problems: [] };
    } catch (error) {
      if (!(error instanceof LoadError)) throw error;
      this.#keepOrAllow('routes', 'Routes', 'Forms', 'Calls');
      const problems = loadProblems(project, inputs.code, error.failure);
      if (!error.failure.explained) this.crashes.push(...problems);
      return { problems };
    }
  }

  async #readFiles(settings: Settings): Promise<void> {
    this.#settings = settings;
    this.#loadedCatalogue = this.#translatedViews = undefined;
    this.problems.length = 0;
    const { project, inputs, cache, defaultLanguage } = this;

    const { locales, styles } = settings.folders;
    const ownLocales = filesIn(locales.site);
    this.localeFiles = [...ownLocales, ...filesIn(...locales.base)];
    const texts = cache.run('texts', stampOf(this.localeFiles, defaultLanguage), async () => {
      const { textTypes, textTypesMap } = await import('../texts/index.js');
      const map = textTypesMap(await this.catalogue(), join(project.generated, 'types'));
      writeIfChanged(`${this.#pathOf('texts')}.map`, map);
      return { value: true, written: [this.#write('texts', textTypes(await this.catalogue()))] };
    });
    this.hasTexts = (await this.#attempt(texts, ownLocales[0] ?? locales.site)) ?? false;
    if (!this.hasTexts) this.#keepOrAllow('texts', 'Texts');

    const stamp = stampOf([...inputs.assets, ...inputs.code, ...filesIn(...Object.values(styles))]);
    this.manifest = await this.#attempt(
      cache.run('assets', stamp, () => this.#buildAssets()),
      project.assets,
    );
    if (!this.manifest) this.#keepOrAllow('assets', 'Css', 'Assets');

    this.viewFiles = filesIn(...settings.views.roots);
    this.views = await cache.run('views', stampOf(this.viewFiles, settings.views), async () => {
      const { writeViewTypes } = await import('./view-step.js');
      return writeViewTypes(project, await this.translated());
    });
  }

  async #buildAssets(): Promise<{ value: Manifest; written: string[] }> {
    const [{ buildAssets }, { assetTypes }, { browserTexts }] = await Promise.all([
      import('../assets/build.js'),
      import('../assets/index.js'),
      import('../texts/browser-texts.js'),
    ]);
    const { root, assets, generated } = this.project;
    // Only names are wanted of this build, and they do not depend on the texts.
    const none = browserTexts({ defaultLanguage: 'en', languages: ['en'], texts: [], problems: [] });
    const outFolder = join(generated, 'check/assets');
    const value = await buildAssets({
      root,
      styles: this.#settings.folders.styles,
      assets,
      outFolder,
      production: false,
      browserTexts: none,
    });
    return { value, written: [this.#write('assets', assetTypes(value))] };
  }

  async #attempt<T>(step: Promise<T>, file: string): Promise<T | undefined> {
    try {
      return await step;
    } catch (error) {
      if (error instanceof ProblemsError) this.problems.push(...error.problems);
      else if (error instanceof SiteError)
        this.problems.push({ file, line: 1, column: 1, message: error.message, severity: 'error' });
      else throw error;
      return undefined;
    }
  }

  #pathOf(name: string): string {
    return join(this.project.generated, 'types', `${name}.d.ts`);
  }

  #write(name: string, text: string): string {
    writeIfChanged(this.#pathOf(name), text);
    return this.#pathOf(name);
  }

  /** With no types at all, one broken file would show as an error at every use of what it defines. */
  #keepOrAllow(name: string, ...interfaces: string[]): void {
    if (existsSync(this.#pathOf(name))) return;
    // With `string` as the key, `keyof` would take in numbers too.
    const members = interfaces.map((each) => `  interface ${each} { [name: \`\${any}\`]: any }\n`).join('');
    this.#write(name, `declare namespace Haxite {\n${members}}\n`);
  }
}
