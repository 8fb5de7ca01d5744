import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Project } from '../../app/project.js';
import type { Manifest } from '../../assets/index.js';
import { ProblemsError, SiteError, type Problem } from '../../problems/problem.js';
import type { Catalogue } from '../../texts/index.js';
import { stampOf, StepCache, writeIfChanged } from './cache.js';
import { filesIn, listInputs, type Inputs } from './inputs.js';
import { loadProblems } from './places.js';
import { readSite, type LoadFailure, type SiteFacts } from './site-facts.js';
import type { TranslatedViews, ViewFacts } from './view-step.js';

class LoadError extends Error {
  constructor(readonly failure: LoadFailure) {
    super(failure.message);
  }
}

/**
 * Learns a site's routes, texts, styles and templates, and writes their types.
 * Each part's code is imported only when its step has to run, which keeps a repeated check quick.
 */
export class Survey {
  /** What stopped a part from being read. That part keeps the types that it had. */
  readonly problems: Problem[] = [];
  /** Why the site's code crashed as it loaded; the compiler often has a better account of it. */
  readonly crashes: Problem[] = [];
  readonly inputs: Inputs;
  readonly cache: StepCache;
  /** Absent when the part could not be read. */
  site?: SiteFacts;
  manifest?: Manifest;
  hasTexts = false;
  views!: ViewFacts;
  viewFiles: string[] = [];
  private settings!: Pick<SiteFacts, 'defaultLanguage' | 'views'>;
  private loadedCatalogue?: Promise<Catalogue>;
  private translatedViews?: TranslatedViews;

  private constructor(readonly project: Project) {
    this.inputs = listInputs(project);
    this.cache = new StepCache(join(project.generated, 'check'), stampOf(this.inputs.framework));
  }

  static async of(project: Project): Promise<Survey> {
    if (project.built)
      throw new SiteError('This needs the sources and the development packages. Run "npm install".');
    const survey = new Survey(project);
    // The settings seldom change, so the other steps go ahead on the last ones while the site's code loads.
    const known = survey.cache.last<SiteFacts>('site');
    const guess = known ?? { defaultLanguage: 'en', views: { roots: project.views } };
    const [site] = await Promise.all([survey.readSite(), known && survey.readResources(known)]);
    const settingsOf = ({ defaultLanguage, views }: typeof guess): string =>
      JSON.stringify([defaultLanguage, views]);
    if (!known || settingsOf(site.facts ?? known) !== settingsOf(known))
      await survey.readResources(site.facts ?? guess);
    survey.problems.push(...site.problems);
    return survey;
  }

  get defaultLanguage(): string {
    return this.settings.defaultLanguage;
  }

  catalogue(): Promise<Catalogue> {
    const { defaultLanguage } = this;
    const { site, base } = this.project.locales;
    return (this.loadedCatalogue ??= this.cache.run(
      'catalogue',
      stampOf(this.inputs.locales, defaultLanguage),
      async () => {
        const { loadCatalogue } = await import('../../texts/index.js');
        return { value: await loadCatalogue(site, { defaultLanguage, base }) };
      },
    ));
  }

  async translated(): Promise<TranslatedViews> {
    const { translateViews } = await import('./view-step.js');
    return (this.translatedViews ??= translateViews(this.project, this.settings.views));
  }

  private async readSite(): Promise<{ facts?: SiteFacts; problems: Problem[] }> {
    const { project, inputs } = this;
    try {
      this.site = await this.cache.run('site', stampOf(inputs.code), async () => {
        const report = await readSite(project);
        if ('failure' in report) throw new LoadError(report.failure);
        const { routeTypes, modelTypes } = report.facts;
        return {
          value: report.facts,
          written: [this.write('routes', routeTypes), this.write('models', modelTypes)],
        };
      });
      return { facts: this.site, problems: [] };
    } catch (error) {
      if (!(error instanceof LoadError)) throw error;
      this.keepOrAllow('routes', 'Routes');
      const problems = loadProblems(project, inputs.code, error.failure);
      if (!error.failure.explained) this.crashes.push(...problems);
      return { problems };
    }
  }

  private async readResources(settings: Survey['settings']): Promise<void> {
    this.settings = settings;
    this.loadedCatalogue = this.translatedViews = undefined;
    this.problems.length = 0;
    const { project, inputs, cache, defaultLanguage } = this;

    const texts = cache.run('texts', stampOf(inputs.locales, defaultLanguage), async () => {
      const { textTypes } = await import('../../texts/index.js');
      return { value: true, written: [this.write('texts', textTypes(await this.catalogue()))] };
    });
    this.hasTexts = (await this.attempt(texts, inputs.locales[0] ?? project.locales.site)) ?? false;
    if (!this.hasTexts) this.keepOrAllow('texts', 'Texts');

    const stamp = stampOf([...inputs.assets, ...inputs.code]);
    this.manifest = await this.attempt(
      cache.run('assets', stamp, () => this.buildAssets()),
      project.assets,
    );
    if (!this.manifest) this.keepOrAllow('assets', 'Css', 'Assets');

    this.viewFiles = filesIn(...settings.views.roots);
    this.views = await cache.run('views', stampOf(this.viewFiles, settings.views), async () => {
      const { writeViewTypes } = await import('./view-step.js');
      return writeViewTypes(project, await this.translated());
    });
  }

  private async buildAssets(): Promise<{ value: Manifest; written: string[] }> {
    const [{ buildAssets }, { assetTypes }, { browserTexts }] = await Promise.all([
      import('../../assets/build.js'),
      import('../../assets/index.js'),
      import('../../texts/browser-texts.js'),
    ]);
    const { root, styles, assets, generated } = this.project;
    // Only names are wanted of this build, and they do not depend on the texts.
    const none = browserTexts({ defaultLanguage: 'en', languages: ['en'], texts: [], problems: [] });
    const outFolder = join(generated, 'check/assets');
    const value = await buildAssets({
      root,
      styles,
      assets,
      outFolder,
      production: false,
      browserTexts: none,
    });
    return { value, written: [this.write('assets', assetTypes(value))] };
  }

  private async attempt<T>(step: Promise<T>, file: string): Promise<T | undefined> {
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

  private pathOf(name: string): string {
    return join(this.project.generated, 'types', `${name}.d.ts`);
  }

  private write(name: string, text: string): string {
    writeIfChanged(this.pathOf(name), text);
    return this.pathOf(name);
  }

  /** With no types at all, one broken file would show as an error at every use of what it defines. */
  private keepOrAllow(name: string, ...interfaces: string[]): void {
    if (existsSync(this.pathOf(name))) return;
    // With `string` as the key, `keyof` would take in numbers too.
    const members = interfaces.map((each) => `  interface ${each} { [name: \`\${any}\`]: any }\n`).join('');
    this.write(name, `declare namespace Haxite {\n${members}}\n`);
  }
}
